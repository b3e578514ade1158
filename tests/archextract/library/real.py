"""Describes real values to the library, and makes the real calls that it is asked about."""

import pkgutil

from archextract.library.outside import Library
from archextract.library.types import NONE, Type, union

library = Library()


def class_name(cls):
    return library.canonical(f"{cls.__module__}.{cls.__qualname__}")


def type_of(value):
    if value is None:
        return NONE
    if isinstance(value, type):
        return Type(f"class:{class_name(value)}")
    name = class_name(type(value))
    if type(value) in (str, bytes, int, bool):
        return Type(name, literal=value)
    if type(value) is tuple:
        return Type(name, tuple((type_of(each),) for each in value))
    if type(value) is dict:
        return Type(name, (types_of(value), types_of(value.values())))
    return Type(name, (types_of(value),) if type(value) in (list, set) else ())


def types_of(values):
    return union((type_of(each),) for each in values)


class Call:
    """`Call("os.getenv", "HOME")`, or with a receiver `Call(".get", {}, "key")`."""

    def __init__(self, name, /, *arguments, **keywords):
        self.name, self.arguments, self.keywords = name, arguments, keywords

    def __repr__(self):
        return f"{self.name}{self.arguments}{self.keywords or ''}"

    def run(self):
        if self.name.startswith("."):
            return getattr(self.arguments[0], self.name[1:])(*self.arguments[1:], **self.keywords)
        return pkgutil.resolve_name(self.name)(*self.arguments, **self.keywords)

    def ask(self, question):
        callee, receiver = self.name, None
        arguments = [(type_of(each),) for each in self.arguments]
        if callee.startswith("."):
            (receiver,) = arguments.pop(0)
            callee = library.attribute(receiver, callee[1:])[0].name
        keywords = {name: (type_of(value),) for name, value in self.keywords.items()}
        return question(callee, receiver, arguments, keywords)
