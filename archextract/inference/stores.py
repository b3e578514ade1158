"""Where attributes are assigned, and where containers change after their display."""

from typing import NamedTuple

from archextract.flow.guards import ADDING, REMOVING
from archextract.inference.nodes import File
from archextract.ir import operations as op
from archextract.ir.operations import NOTHING
from archextract.ir.queries import definition, literal, made_from, root
from archextract.linking.model.definitions import ClassInfo, ClassValue, Instance, Unit
from archextract.linking.model.values import ModuleValue

_MERGING = frozenset({"update", "extend", "extendleft"})
_NAMESPACES = ("locals", "vars")
_CHANGING = ADDING | REMOVING | _MERGING | {"setdefault"}


class AttributeStore(NamedTuple):
    file: File
    store: op.SetAttribute
    classes: tuple[ClassInfo, ...]
    """Empty where the target is not known to be the project's."""


class Change(NamedTuple):
    site: op.Site
    key: int = NOTHING
    value: int = NOTHING
    merged: int = NOTHING
    removes: bool = False


class Stores:
    def __init__(self, files: list[File]) -> None:
        self.attributes: dict[str, list[AttributeStore]] = {}
        self.foreign_names: set[str] = set()
        """The attributes that are assigned on something that is no known instance."""
        self.lent_names: set[str] = set()
        """Those that are assigned on anything but a method's own receiver."""
        self.probed_names: set[str] = set()
        """Those that `hasattr`, or `getattr` with a default, asks for."""
        self.open_owners: set[object] = set()
        """The classes and modules that get attributes by computed names."""
        self.open_files: set[Unit] = set()
        """Those that hand out their own table of names."""
        self._changes: dict[int, list[Change]] = {}
        self._held_changes: dict[tuple[File, str], list[Change]] = {}
        self._holders: dict[int, str] = {}
        """The attribute that a display is assigned to."""
        for file in files:
            self._read(file)

    def changes(self, file: File, site: int) -> list[Change]:
        """Those that the display's own file makes. Others go unseen."""
        held = self._held_changes.get((file, self._holders.get(site, "")), [])
        return self._changes.get(site, []) + held

    def is_held(self, site: int) -> bool:
        return site in self._holders

    def _read(self, file: File) -> None:
        operations = file.operations
        for site in operations:
            kind = type(site)
            if kind is op.Invoke:
                callee = operations[site.callee]
                if type(callee) is op.Attribute and callee.name in _CHANGING:
                    self._change(file, callee.source, _change_by(site, callee.name))
                elif (
                    type(callee) is op.Free
                    and callee.name in _NAMESPACES
                    and not (site.arguments or site.function)
                ):
                    self.open_files.add(file.unit)
                elif site.mode == "builtin" and site.arguments:
                    self._builtin(file, getattr(callee, "name", ""), site.arguments)
            elif kind is op.Attribute:
                if site.name == "__dict__":
                    self._open(file, site.source)
            elif kind is op.SetAttribute:
                self._attribute(file, site)
            elif kind is op.SetItem:
                self._change(file, site.target, Change(site, site.index, site.value))
            elif kind is op.Item and site.deletes:
                self._change(file, site.source, Change(site, site.index, removes=True))
            elif kind is op.Touch and site.protocol == "setattr":
                self._open(file, site.source)
        for cls in file.unit.classes:
            for name, variable in cls.shape.members.items():
                self._hold(file, name, variable)

    def _builtin(self, file: File, name: str, arguments: tuple[int, ...]) -> None:
        if name == "vars":
            self._open(file, arguments[0])
        elif len(arguments) == {"hasattr": 2, "getattr": 3}.get(name):
            self.probed_names.add(str(literal(file.code, arguments[1])))

    def _open(self, file: File, variable: int) -> None:
        for value in file.cells[variable].values:
            if type(value) is Instance or type(value) is ClassValue:
                self.open_owners.add(value.cls)
            elif type(value) is ModuleValue:
                self.open_owners.add(value)

    def _attribute(self, file: File, store: op.SetAttribute) -> None:
        owners = file.cells[store.target].values
        classes = tuple([v.cls for v in owners if type(v) is Instance or type(v) is ClassValue])
        self.attributes.setdefault(store.name, []).append(AttributeStore(file, store, classes))
        if not classes:
            self.foreign_names.add(store.name)
        signature = file.code.signatures[store.function]
        if not (
            classes and signature.receiver and file.code.terms[store.target] == signature.first
        ):
            self.lent_names.add(store.name)
        self._hold(file, store.name, store.value)

    def _hold(self, file: File, name: str, variable: int) -> None:
        if type(made := display_of(file, root(file.code, variable))) is op.Collection:
            self._holders[file.base + made.variable] = name

    def _change(self, file: File, target: int, change: Change) -> None:
        made = definition(file.code, target)
        joined = made_from(file.code, made.variable) if type(made) is op.Phi else ()
        for each in [file.operations[variable] for variable in joined] or [made]:
            if type(each) is op.Attribute:
                self._held_changes.setdefault((file, each.name), []).append(change)
            elif type(each := display_of(file, each)) is op.Collection:
                self._changes.setdefault(file.base + each.variable, []).append(change)


def display_of(file: File, made: op.Operation) -> op.Operation:
    """For `dict(a=1)`, the display that it stands for."""
    is_dict = type(made) is op.Invoke and getattr(file.operations[made.model], "form", "") == "dict"
    return file.operations[made.model] if is_dict else made  # type: ignore[union-attr]


def _change_by(call: op.Invoke, method: str) -> Change:
    first, *_, last = (call.arguments or (NOTHING,)) * 2
    if method in REMOVING:
        return Change(call, first, removes=True)
    if method in _MERGING:
        return Change(call, merged=first or op.NONE)
    return Change(call, first if method == "setdefault" else NOTHING, last)
