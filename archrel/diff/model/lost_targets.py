"""Calls and imports that resolved in the base, and that their targets can no longer serve.

The head alone often cannot prove these: its class may be open, or the module a generated one.
The base shows what the code meant.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property
from posixpath import dirname
from typing import Any, NamedTuple

from archextract.exceptions.catching import CATCH_ALL, catches
from archextract.exceptions.checks.arguments import NAMED, argument_fault
from archextract.facts import NOWHERE, FunctionFacts
from archextract.ir import operations as op
from archextract.ir.code import Code, Signature
from archextract.ir.queries import definition, root
from archextract.ir.text import describe
from archextract.library.outside import Library
from archextract.library.types import Type
from archextract.linking.model.symbols import is_standard
from archextract.program import Call, Class, Program
from archextract.project import ANY_NAME, Module
from archextract.risks import RiskKind
from archextract.sources.resolution.disk import GENERATED_NAMES, Disk
from archrel.diff.model.alignment import Alignment, Side
from archrel.diff.model.culprits import Culprit
from archrel.diff.model.edits import Edits

_WRITTEN = frozenset({"value", "annotation", "override", "implicit", "decorated", "guess"})


class Loss(NamedTuple):
    kind: RiskKind
    exception: str
    because: str
    is_sure: bool
    culprit: Culprit


class LostTarget(NamedTuple):
    function: int
    line: int
    text: str
    chance: float
    loss: Loss


def lost_targets(alignment: Alignment, edits: Edits) -> list[LostTarget]:
    base, head = alignment.base.version.program, alignment.head.version.program
    return list(_Search(alignment, edits, base, head).found()) if base and head else []


def lost_members(alignment: Alignment) -> set[str]:
    """The names that a class had, and that it has no more."""
    base, head = alignment.base.version.program, alignment.head.version.program
    if not (base and head):
        return set()
    now = {cls.name: _members(head, cls) for cls in head.classes}
    kept = (cls for cls in base.classes if cls.name in now)
    return {name for cls in kept for name in _members(base, cls) - now[cls.name]}


class _Search:
    def __init__(self, alignment: Alignment, edits: Edits, base: Program, head: Program) -> None:
        self._alignment, self._edits = alignment, edits
        self._base, self._head = base, head
        self._modules = {module.import_name: module for module in head.project.modules}

    def found(self) -> Iterator[LostTarget]:
        """The base's functions have their own numbers in the alignment."""
        head, seen = self._alignment.head, set()
        suspects = {f for f in range(len(self._base.functions)) if self._is_altered(f)}
        for call in self._base.calls:
            if call.callee not in suspects or not (caller := head.assessed(call.caller)):
                continue
            old = _code(self._base, call.caller)
            new = self._head.project.modules[caller.module].facts.code
            for site in self._same_sites(call, old, new):
                loss = self._loss(call, new, site)
                if not loss or _is_expected(call, loss.exception):
                    continue
                shown = site
                if loss.kind != "call" and type(site) is op.Invoke:
                    shown = definition(new, site.callee)
                index = self._head.top_level[caller.module] + shown.function
                facts = self._head.functions[index].facts
                if (index, shown.variable) not in seen and not _is_tried(facts, shown, site):
                    seen.add((index, shown.variable))
                    chance = facts.control.blocks[shown.block].chance
                    line, text = new.line(shown.variable), describe(new, shown.variable)
                    yield LostTarget(head.number[index], line, text, chance, loss)

    def _is_altered(self, function: int) -> bool:
        old, new = self._alignment.base.code[function], self._alignment.head.code[function]
        assert old
        if function in self._alignment.held:
            return False
        if old.kind == "module":
            module = self._base.project.modules[self._base.functions[function].module]
            return module.import_name not in self._modules
        return (
            not new
            or (new.qualname, new.path) != (old.qualname, old.path)
            or function in self._alignment.changed
        )

    def _same_sites(self, call: Call, old: Code, new: Code) -> Iterator[Any]:
        """The head's operations that read as this one did, and have found no other target."""
        site = old.operations[call.variable]
        if type(site) not in (op.Invoke, op.Attribute, op.Import) or call.resolution == "wrapped":
            return
        index = self._alignment.head.index[call.caller]
        signature, text = _signature(self._head, index), describe(old, call.variable)
        before = self._old_targets[call.caller, call.variable]
        for each in new.operations[signature.first : signature.end]:
            if (
                type(each) is type(site)
                and isinstance(each, op.Site)
                and each.function
                == index - self._head.top_level[self._head.functions[index].module]
                and _form(each) == _form(site)
                and describe(new, each.variable) == text
                and self._new_targets[call.caller, each.variable] <= before
            ):
                yield each

    def _loss(self, call: Call, code: Code, site: Any) -> Loss | None:
        if call.resolution == "import":
            return self._lost_module(call, site) if type(site) is op.Import else None
        if call.resolution not in _WRITTEN or type(site) is op.Import:
            return None
        named = definition(code, site.callee) if type(site) is op.Invoke else site
        if type(named) not in NAMED or getattr(site, "mode", "written") != "written":
            return None
        old, new = self._alignment.base.code[call.callee], self._alignment.head.code[call.callee]
        assert old
        is_served = bool(self._new_targets[call.caller, site.variable])
        if new and new.qualname == old.qualname and (is_served or new.path == old.path):
            return self._lost_signature(call, site) if type(site) is op.Invoke else None
        if is_served or getattr(named, "name", "") != old.name or call.caller == call.callee:
            return None
        if old.qualname == old.name:
            return self._lost_function(call, code, named)
        return self._lost_method(call, code, named) if type(named) is op.Attribute else None

    def _lost_function(self, call: Call, code: Code, named: Any) -> Loss | None:
        """One that is imported from its module, or read from it."""
        was = self._base.project.modules[self._base.functions[call.callee].module]
        home = self._modules.get(was.import_name)
        is_read = type(named) is op.Attribute
        imported = definition(code, named.source) if is_read else named
        if not home or type(imported) is not op.Import or not imported.runs:
            return None
        written = imported.name.strip(".") or imported.module if is_read else imported.module
        if written.rpartition(".")[2] != was.import_name.rpartition(".")[2]:
            return None
        if _may_have(home, named.name) or self._mentions[named.name] > 0:
            return None
        because = f"the module `{home.import_name}` has no `{named.name}`"
        if is_read:
            return Loss("attribute", "AttributeError", because, True, self._departure(call.callee))
        return Loss("name", "ImportError", because, True, self._departure(call.callee))

    def _departure(self, function: int) -> Culprit:
        """Its new name, or the place that it has left."""
        old, new = self._alignment.base.code[function], self._alignment.head.code[function]
        assert old
        if new and new.path == old.path:
            return Culprit(function, new.line)
        module = self._alignment.base.module_of(function)
        return Culprit(module, self._edits.of(module).now(old.line))

    def _lost_module(self, call: Call, site: op.Import) -> Loss | None:
        module = self._base.project.modules[self._base.functions[call.callee].module]
        package, _, name = module.import_name.rpartition(".")
        project = self._head.project
        if not site.runs or call.callee in self._new_targets[call.caller, site.variable]:
            return None
        top = module.import_name.partition(".")[0]
        if top not in self._modules and (top in project.imports.outside_names or is_standard(top)):
            return None
        folder = dirname(module.path.removesuffix("/__init__.py"))
        # It may be unreadable, excluded, an extension, or written by the build from now on.
        if Disk(project.folder).has_file_for(folder, name):
            return None
        if GENERATED_NAMES.fullmatch(name.lstrip("_")):
            return None
        if (
            site.name == name
            and package in self._modules
            and _may_have(self._modules[package], name)
        ):
            return None
        because = f"the module `{module.import_name}` has gone"
        return Loss("name", "ImportError", because, True, Culprit(call.callee, 1))

    def _lost_signature(self, call: Call, site: op.Invoke) -> Loss | None:
        alignment = self._alignment
        old = _signature(self._base, call.callee)
        new = _signature(self._head, alignment.head.index[call.callee])
        if old.receiver != new.receiver or len(old.decorators) != len(new.decorators):
            return None
        if not alignment.changed.isdisjoint(call.through) or self._has_new_decorator(call.callee):
            return None
        if call.resolution == "guess" and len(self._old_targets[call.caller, call.variable]) > 1:
            return None
        # A method may be called on an instance, or through its class.
        shifts = (1, 0) if old.receiver == "instance" else (int(bool(old.receiver)),)
        faults = [argument_fault(new, s, site) for s in shifts if not argument_fault(old, s, site)]
        if not (faults and all(faults)):
            return None
        code = alignment.code(call.callee)
        because = f"`{code.qualname}` at {code.path}:{code.line} {faults[0]}"
        line = self._edits.of(call.callee).nearest(code.line)
        return Loss("call", "TypeError", because, True, Culprit(call.callee, line))

    def _has_new_decorator(self, function: int) -> bool:
        """It may supply the argument."""
        line = self._alignment.code(function).line
        return any(each < line for hunk in self._edits.of(function).hunks for each in hunk.new)

    def _lost_method(self, call: Call, code: Code, member: op.Attribute) -> Loss | None:
        name, was = member.name, self._base.functions[call.callee]
        if was.owner < 0 or not (cls := self._class_now(was.owner)):
            return None
        if self._may_offer(cls, name) or self._mentions[name] > 0:
            return None
        caller = _signature(self._head, self._alignment.head.index[call.caller])
        own = code.operations[caller.first : caller.end]
        if any(type(each) is op.Constant and each.value == name for each in own):
            return None  # as in `hasattr`
        has_unseen_base = not all(map(is_standard, cls.outside_bases))
        if has_unseen_base and _signature(self._base, call.callee).extends:
            return None
        title, culprit = f"`{cls.name.rpartition('.')[2]}.{name}`", self._departure(call.callee)
        if new := self._alignment.head.code[call.callee]:
            because = f"{title} is now `{new.qualname}`"
            return Loss("attribute", "AttributeError", because, True, culprit)
        # A class that drops an override, and calls it itself, may mean its base's version.
        receiver = root(code, member.source)
        on_self = type(receiver) is op.Parameter and receiver.position == 0 and caller.receiver
        is_sure = call.resolution != "guess" and not (has_unseen_base and on_self)
        return Loss("attribute", "AttributeError", f"{title} has gone", is_sure, culprit)

    def _class_now(self, owner: int) -> Class | None:
        old = self._base.classes[owner]
        if same := [cls for cls in self._head.classes if cls.name == old.name]:
            return same[0]
        for _, method in old.methods:
            now = self._alignment.head.assessed(method)
            if now and now.owner >= 0 and self._base.functions[method].owner == owner:
                return self._head.classes[now.owner]
        return None

    def _may_offer(self, cls: Class, name: str) -> bool:
        classes, place = self._head.classes, self._head.classes.index(cls)
        family = [cls, *(each for each in classes if place in each.bases)]
        for each in (*family, *(classes[base] for member in family for base in member.bases)):
            if not _members(self._head, each).isdisjoint((name, "__getattr__")):
                return True
        library = Library()
        standard = (library.canonical(base) for base in cls.outside_bases if is_standard(base))
        plain = (base for base in standard if not base.startswith(("typing.", "abc.")))
        return any(library.attribute(Type(base), name) is not None for base in plain)

    @cached_property
    def _mentions(self) -> Counter[Any]:
        """How many more stores, strings and keywords could give an object each attribute."""
        return Counter(_supplied_names(self._head)) - Counter(_supplied_names(self._base))

    @cached_property
    def _old_targets(self) -> dict[tuple[int, int], set[int]]:
        return _targets(self._base, self._alignment.base)

    @cached_property
    def _new_targets(self) -> dict[tuple[int, int], set[int]]:
        return _targets(self._head, self._alignment.head)


def _targets(program: Program, side: Side) -> dict[tuple[int, int], set[int]]:
    """By function and operation."""
    targets = defaultdict(set)
    for call in program.calls:
        if call.resolution != "callback":
            caller, callee = (side.number.get(each, -1) for each in (call.caller, call.callee))
            targets[caller, call.variable].add(callee)
    return targets


def _supplied_names(program: Program) -> Iterator[object]:
    for module in program.project.modules:
        for each in module.facts.code.operations:
            if type(each) is op.Constant:
                yield each.value
            elif type(each) is op.SetAttribute:
                yield each.name
            elif type(each) is op.Invoke:
                yield from each.keywords


def _is_expected(call: Call, exception: str) -> bool:
    """A handler that names the class shows that the code is ready for the loss."""
    names = {name for each in call.protections for h in each.handlers for name in h.catches}
    if exception == "ImportError":
        return catches(names, "ModuleNotFoundError", {})
    return catches(names - CATCH_ALL, exception, {})


def _is_tried(facts: FunctionFacts, shown: Any, site: Any) -> bool:
    """The import behind a call stands in a `try` of its own, and so is meant to be optional."""
    is_import = type(shown) is op.Import and shown is not site
    return is_import and facts.control.blocks[shown.block].protection != NOWHERE


def _may_have(module: Module, name: str) -> bool:
    """A module's `__getattr__` can serve the names that it spells out, or passes on."""
    code, loading = module.facts.code, module.facts.loading
    if name in code.names or code.star_imports:
        return True
    if "__getattr__" not in code.names:
        return loading.has_open_names
    is_spelt = any(type(each) is op.Constant and each.value == name for each in code.operations)
    return (
        is_spelt
        or loading.attaches_stub
        or any(each.name == ANY_NAME for each in loading.lazy_names)
    )


def _form(site: Any) -> object:
    """What a shortened text may leave out."""
    return (len(site.arguments), site.keywords) if type(site) is op.Invoke else None


def _code(program: Program, function: int) -> Code:
    return program.project.modules[program.functions[function].module].facts.code


def _signature(program: Program, function: int) -> Signature:
    first = program.top_level[program.functions[function].module]
    return _code(program, function).signatures[function - first]


def _members(program: Program, cls: Class) -> set[str]:
    shapes = program.project.modules[cls.module].facts.code.classes
    own = (shape for shape in shapes if shape.line == cls.line)
    return {name for shape in own for name in (*shape.members, *shape.declared, *shape.fields)}
