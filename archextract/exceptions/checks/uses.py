"""Uses of a value that its kind cannot serve: attributes, calls, subscripts, loops, operators."""

from archextract.exceptions.checks.bad_values import BadValues, kind_name
from archextract.exceptions.checks.members import Members
from archextract.exceptions.checks.scene import Failure, Scene
from archextract.inference.kinds import CLASS, MODULE, NONE, NONES, OBJECT, OUTSIDE, Kind, seen
from archextract.inference.outside import bare_type
from archextract.ir import operations as op
from archextract.ir.operations import NOTHING
from archextract.ir.queries import called, root
from archextract.linking.model.values import ModuleValue
from archextract.risks import Grade

_NUMBERS = frozenset({"builtins.int", "builtins.float", "builtins.bool"})
_TEXTS = frozenset({"builtins.str", "builtins.bytes"})
_SEQUENCES = _TEXTS | {"builtins.list", "builtins.tuple", "builtins.tuple..."}
_DATA = _NUMBERS | _SEQUENCES | {"builtins.dict", "builtins.set"}
_ORDERS = {"<": "lt", "<=": "le", ">": "gt", ">=": "ge"}
_WITH_NONE = frozenset({"or", "ior", "and", "mod", "imod", "lshift", "rshift"})
"""Unions of types, formats and other libraries' notations take a None."""


class Uses:
    def __init__(self, scene: Scene, members: Members, bad: BadValues) -> None:
        self._scene = scene
        self._members = members
        self._bad = bad

    def attribute(self, site: op.Attribute) -> None:
        if site.implied:
            return
        value = self._scene.value(site.source)
        if not (bad := self._members.lacking(value, site.name)):
            return
        scene, only = self._scene, bad[0] if len(bad) == len(value) == 1 else None
        grade: Grade = "likely"
        if only and only.form in (MODULE, CLASS, OUTSIDE) and only.exact:
            because = f"{kind_name(only)} has no `{site.name}`"
            if only.form is MODULE and not _is_own(scene, only.owner):
                return
            if only.form is not OUTSIDE:
                grade = "certain"
            elif scene.conditions.at(scene.file, site.function, site.block):
                return  # the test may be for the version that has it
        elif only and _is_receiver(scene, site.source):
            because = f"no class of {scene.name(site.source)} has or assigns `{site.name}`"
        else:
            self._bad.report(site, site.source, bad, f"has no `{site.name}`", "AttributeError")
            return
        scene.report(Failure(site, "attribute", "AttributeError", because, grade, "literal"))

    def set_attribute(self, site: op.SetAttribute) -> None:
        self._refuse(site, site.target, frozenset(), "takes no attributes", "AttributeError")

    def invoke(self, site: op.Invoke) -> None:
        if site.mode == "written":
            self._refuse(site, site.callee, _DATA, "cannot be called")
            for spread in (site.spread, site.spread_keywords):
                if spread:
                    self._refuse(site, spread, _NUMBERS, "cannot be spread")

    def item(self, site: op.Item) -> None:
        self._need(site, site.source, "has no items", "__getitem__")
        kinds = seen(self._scene.value(site.source))
        if site.index and kinds and all(k.form is OBJECT and k.name in _SEQUENCES for k in kinds):
            self._refuse(
                site, site.index, _TEXTS | {"builtins.float"}, "is no index", against=site.source
            )

    def slice(self, site: op.Slice) -> None:
        if not site.implied:
            self._need(site, site.source, "cannot be sliced", "__getitem__")

    def set_item(self, site: op.SetItem) -> None:
        self._need(site, site.target, "cannot be changed", "__setitem__")

    def iterate(self, site: op.Iterate) -> None:
        following = self._scene.file.operations[site.variable + 1 : site.variable + 2]
        if site.implied and following and _joins_text(self._scene, following[0]):
            self._refuse(
                following[0], site.variable, _NUMBERS | {"builtins.bytes"}, "is no text to join"
            )
        elif not site.implied and site.protocol == "iter":
            self._need(site, site.source, "cannot be iterated", "__iter__", "__getitem__")

    def unpack(self, site: op.Unpack) -> None:
        self._need(site, site.source, "cannot be unpacked", "__iter__", "__getitem__")

    def enter(self, site: op.Enter) -> None:
        self._refuse(site, site.source, _DATA, "is no context manager")

    def compare(self, site: op.Compare) -> None:
        if site.name in _ORDERS:
            self._sides(site, _ORDERS[site.name])
        elif site.name in ("in", "not in"):
            self._refuse(site, site.right, _NUMBERS, "has no members")
            names = {kind.name for kind in seen(self._scene.value(site.right))}
            if len(names) == 1 and names <= _TEXTS:
                others = _TEXTS - names | (_NUMBERS if "builtins.str" in names else set())
                self._refuse(
                    site, site.left, others, "cannot be part of that text", against=site.right
                )

    def operator(self, site: op.Operator) -> None:
        if site.right:
            self._sides(site, site.name)
        else:
            self._refuse(site, site.left, _TEXTS, "has no sign")

    def _need(self, site: op.Site, variable: int, trouble: str, *methods: str) -> None:
        """Any one of the special methods will do."""
        value = self._scene.value(variable)
        if not (lacking := self._members.lacking(value, methods[0])):
            return
        bad = [
            kind
            for kind in lacking
            if kind.form not in (CLASS, MODULE, OUTSIDE)
            and all(kind in self._members.lacking(value, other) for other in methods[1:])
        ]
        if bad:
            self._bad.report(site, variable, bad, trouble)

    def _refuse(
        self,
        site: op.Site,
        variable: int,
        failing: frozenset[str],
        trouble: str,
        exception: str = "TypeError",
        against: int = NOTHING,
    ) -> None:
        value = self._scene.value(variable)
        bad = [k for k in value if k.form is NONE or (k.name in failing and k.form is OBJECT)]
        if bad:
            self._bad.report(site, variable, bad, trouble, exception, against)

    def _sides(self, site: op.Operator | op.Compare, method: str) -> None:
        before = len(self._scene.failures)
        for variable, against, is_left in (
            (site.right, site.left, False),
            (site.left, site.right, True),
        ):
            own, other = self._scene.value(variable), self._scene.value(against)
            bad = list(own & NONES) if method not in _WITH_NONE else []
            others = seen(other)
            if others and all(_is_data(kind) for kind in others):
                bad += [
                    k
                    for k in own
                    if _is_data(k) and all(self._clash(method, k, o, is_left) for o in others)
                ]
            is_constant = type(self._scene.file.operations[variable]) is op.Constant
            if bad and not (is_constant and not is_left) and len(self._scene.failures) == before:
                shown = kind_name(others[0]) if others else "the other side"
                self._bad.report(site, variable, bad, f"does not go with {shown}", against=against)

    def _clash(self, method: str, own: Kind, other: Kind, is_left: bool) -> bool:
        first, second = (own, other) if is_left else (other, own)
        if first.name in _TEXTS and method.endswith("mod"):
            return False
        return (
            self._scene.library.operation(f"__{method}__", bare_type(first), bare_type(second))
            is None
        )


def _joins_text(scene: Scene, site: op.Operation) -> bool:
    if type(site) is not op.Invoke or site.mode != "builtin":
        return False
    name, receiver, _ = called(scene.code, site.variable)
    return name == "join" and getattr(scene.file.operations[receiver], "kind", "") == "str"


def _is_own(scene: Scene, module: ModuleValue) -> bool:
    """Not a stand-in, in some folder of tools, for a package that is installed."""
    here, there = scene.file.unit.module, module.unit and module.unit.module
    if not there:
        return False
    is_same_package = here.import_name.partition(".")[0] == there.import_name.partition(".")[0]
    roots = scene.inference.symbols.modules.resolver.project.imports.declared_roots
    return is_same_package or there.root in (here.root, "", *roots)


def _is_data(kind: Kind) -> bool:
    return kind.form is OBJECT and kind.name in _DATA


def _is_receiver(scene: Scene, variable: int) -> bool:
    made = root(scene.code, variable)
    is_first = type(made) is op.Parameter and made.position == 0
    return is_first and bool(scene.code.signatures[made.function].receiver)
