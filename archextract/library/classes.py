"""Inheritance among outside classes, with their type arguments."""

import ast
from dataclasses import dataclass

from archextract.library.annotations import (
    SELF,
    VARIABLE,
    Annotations,
    substitute,
    variables_in,
)
from archextract.library.catalogue import Catalogue, Declaration, decorators, last_name
from archextract.library.types import LONG_TUPLE, NONE, TUPLE, Type, Types, union

OBJECT = "builtins.object"
_STAND_INS = {LONG_TUPLE: TUPLE, NONE.name: "types.NoneType"}
_CLOSED = frozenset(
    f"{module}.{name}"
    for module, names in {
        "builtins": "str bytes bytearray int float complex bool list tuple dict set frozenset "
        "range memoryview enumerate zip map filter reversed",
        "types": "NoneType GeneratorType CoroutineType MappingProxyType",
        "_collections_abc": "dict_keys dict_values dict_items",
        "collections": "deque OrderedDict defaultdict Counter",
        "datetime": "datetime time timedelta timezone",
        "decimal": "Decimal",
        "fractions": "Fraction",
        "io": "StringIO BytesIO",
        "os": "DirEntry",
        "pathlib": "Path PosixPath WindowsPath PurePosixPath PureWindowsPath",
        "re": "Match",
        "subprocess": "CompletedProcess",
        "urllib.parse": "ParseResult SplitResult",
        "uuid": "UUID",
    }.items()
    for name in names.split()
)
"""Their stubs are complete, and what is declared as one is seldom a subclass with more members."""


@dataclass(eq=False, slots=True)
class Class:
    declaration: Declaration
    parameters: tuple[str, ...]
    ancestry: dict[str, Type]
    """Itself and its ancestors in the order of lookup, with arguments in its own parameters."""
    is_protocol: bool

    @property
    def name(self) -> str:
        return self.declaration.name

    @property
    def is_closed(self) -> bool:
        return self.name in _CLOSED

    @property
    def is_abstract(self) -> bool:
        """A value of this type is of some other class, of which we know little."""
        return self.is_protocol or self.declaration.module in ("", "typing", "numbers")


class Classes:
    def __init__(self, catalogue: Catalogue, annotations: Annotations) -> None:
        self._catalogue = catalogue
        self._annotations = annotations
        self._classes: dict[str, Class | None] = {}
        self._members: dict[tuple[Class, str], Declaration | None] = {}
        self._required: dict[Class, list[str]] = {}

    def named(self, name: str) -> Class | None:
        if name not in self._classes:
            self._classes[name] = None  # a user's bases may form a circle
            found = self._catalogue.find(_STAND_INS.get(name, name))
            if found and found.sort == "class":
                is_canonical = found.name == name
                self._classes[name] = self._build(found) if is_canonical else self.named(found.name)
        return self._classes[name]

    def member(self, cls: Class, name: str) -> Declaration | None:
        if (cls, name) not in self._members:
            ancestors = filter(None, map(self.named, cls.ancestry))
            found = (self._catalogue.child(each.declaration, name) for each in ancestors)
            self._members[cls, name] = next(filter(None, found), None)
        return self._members[cls, name]

    def as_ancestor(self, instance: Type, ancestor: str) -> Type | None:
        """`Iterable[str]` for `dict[str, int]` and `typing.Iterable`."""
        cls = self.named(instance.name)
        if cls is None or ancestor not in cls.ancestry:
            return None
        if cls.name == ancestor:
            return instance
        return substitute((cls.ancestry[ancestor],), _bound(cls, instance))[0]

    def bindings(self, instance: Type, member: Declaration) -> dict[str, Types]:
        """What the type variables in a member's annotations are, for this receiver."""
        owner = member.owner and self.named(member.owner.name)
        seen = owner and self.as_ancestor(instance, owner.name)
        bindings = _bound(owner, seen) if owner and seen else {}
        return {**bindings, SELF.name: (instance._replace(literal=None),)}

    def _build(self, declaration: Declaration) -> Class:
        written = [b for node in declaration.nodes for b in getattr(node, "bases", ())]
        heads = [last_name(b.value if isinstance(b, ast.Subscript) else b) for b in written]
        bases, listed = self._bases(declaration, dict(zip(written, heads, strict=True)))
        if declaration.module:
            parameters = tuple(dict.fromkeys(variables_in(listed or bases)))
        else:
            parameters = (f"{VARIABLE}T",)
        own = LONG_TUPLE if declaration.name == TUPLE else declaration.name
        ancestry = {declaration.name: Type(own, tuple((Type(p),) for p in parameters))}
        for base in (*bases, Type(OBJECT)):
            parent = self.named(base.name)
            for name, seen in parent.ancestry.items() if parent else ():
                if parent and name != declaration.name:
                    inherited = substitute((seen,), _bound(parent, base))[0]
                    # A shared ancestor comes after all that inherit from it, as in Python's order.
                    ancestry[name] = ancestry.pop(name, base if name == parent.name else inherited)
        return Class(declaration, parameters, ancestry, "Protocol" in heads)

    def _bases(self, cls: Declaration, heads: dict[ast.expr, str]) -> tuple[Types, Types]:
        """The real bases, and the variables that `Generic[…]` lists."""
        bases = [] if cls.module else [self._annotations.of_text(text) for text in cls.annotations]
        listed: list[Types] = []
        for node, head in heads.items():
            if head in ("Generic", "Protocol"):
                inner = getattr(node, "slice", None)
                listed += [
                    self._annotations.of(e, cls.module)
                    for e in getattr(inner, "elts", [inner])
                    if e
                ]
            elif head == "NamedTuple":
                bases.append((Type(TUPLE, self._fields(cls)),))
            elif head == "TypedDict":
                bases.append((Type("builtins.dict"),))
            else:
                bases.append(self._annotations.of(node, cls.module))
        return union(bases), union(listed)

    def _fields(self, cls: Declaration) -> tuple[Types, ...]:
        firsts = (cls.body.bindings(name)[0] for name in cls.body.names)
        fields = (node for node in firsts if isinstance(node, ast.AnnAssign))
        return tuple(self._annotations.of(node.annotation, cls.module) for node in fields)

    def required_by(self, protocol: Class) -> list[str]:
        """The members that make a value fit the protocol."""
        if protocol not in self._required:
            ancestors = filter(None, map(self.named, protocol.ancestry))
            bodies = (each.declaration.body for each in ancestors if each.is_protocol)
            has_mixins = protocol.declaration.module == "typing"
            self._required[protocol] = [
                name
                for body in bodies
                for name in body.names
                if name not in ("__slots__", "__class_getitem__")
                and (not has_mixins or "abstractmethod" in decorators(body.bindings(name)[0]))
            ]
        return self._required[protocol]


def _bound(cls: Class, instance: Type) -> dict[str, Types]:
    arguments = (union(instance.arguments),) if instance.name == TUPLE else instance.arguments
    return dict(zip(cls.parameters, arguments, strict=False))
