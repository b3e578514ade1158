"""The method resolution order of the project's classes, and their descendants."""

from archextract.library import conventions
from archextract.linking.model.definitions import Box, ClassInfo


def order_classes(classes: list[ClassInfo]) -> None:
    """Sets each class's MRO, family and contents, once all bases are known."""
    for cls in classes:
        _linearize(cls, set())
        cls.family.append(cls)
    for cls in classes:
        for ancestor in cls.mro[1:]:
            ancestor.family.append(cls)
    for protocol in classes:
        if protocol.is_protocol:
            _add_fitting(protocol, classes)
    for cls in classes:
        _give_contents(cls)


def _linearize(cls: ClassInfo, open_classes: set[ClassInfo]) -> None:
    if cls.mro:
        return
    open_classes.add(cls)
    cls.bases = [base for base in dict.fromkeys(cls.bases) if base not in open_classes]
    for base in cls.bases:
        _linearize(base, open_classes)
    open_classes.remove(cls)
    own = frozenset((*cls.shape.fields, *cls.shape.declared))
    cls.attributes = own.union(*(base.attributes for base in cls.bases))
    if len(cls.bases) == 1:
        cls.mro = [cls, *cls.bases[0].mro]
        cls.lookup = cls.bases[0].lookup | dict.fromkeys(cls.shape.members, cls)
    else:
        cls.mro = [cls, *_merged([*(base.mro for base in cls.bases), cls.bases])]
        cls.lookup = {name: each for each in reversed(cls.mro) for name in each.shape.members}


def _merged(rows: list[list[ClassInfo]]) -> list[ClassInfo]:
    """C3, which falls back on the order of the bases where it finds them inconsistent."""
    order: list[ClassInfo] = []
    while rows := [row for row in rows if row]:
        free = (row[0] for row in rows if not any(row[0] in other[1:] for other in rows))
        order.append(next(free, rows[0][0]))
        rows = [[other for other in row if other is not order[-1]] for row in rows]
    return order


def _give_contents(cls: ClassInfo) -> None:
    """Lets a subclass of a built-in container hold values, together with its own subclasses."""
    for holder in reversed(cls.mro):
        for base in holder.own_outside_bases:
            if base in conventions.MAPPINGS or base in conventions.SEQUENCES:
                holder.contents = holder.contents or Box(mapping=base in conventions.MAPPINGS)
                cls.contents = holder.contents
                return


def _add_fitting(protocol: ClassInfo, classes: list[ClassInfo]) -> None:
    required = [n for n in (*protocol.lookup, *protocol.attributes) if n != "__slots__"]
    if required and required != ["__call__"]:
        known = set(protocol.family)
        fitting = (c for c in classes if all(map(c.offers, required)) and not c.is_protocol)
        protocol.family += [cls for cls in fitting if cls not in known]
