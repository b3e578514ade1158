"""Calls of classes whose constructor a library writes. Python itself judges the standard ones."""

import sys
from types import ModuleType

import pytest

from tests.archextract.exceptions.snippets import Table

STANDARD = """
from dataclasses import KW_ONLY, InitVar, dataclass, field
from typing import ClassVar, NamedTuple

def hidden(): return field(init=False, default=0)

class Plain(Exception):
    note: str

@dataclass
class Point:
    x: int
    y: int = 0
    count: ClassVar[int]
    size: int = field(init=False)

@dataclass
class Named(Point):
    x: int = 1
    seed: InitVar[int] = 0
    _: KW_ONLY
    name: str

@dataclass(kw_only=True)
class Options:
    a: int
    b: list = field(default_factory=list, kw_only=False)
    c: int = field(default=...)

class Heir(Point):
    z: int

@dataclass
class Failed(Plain):
    code: int

class Mixed(Exception, Point): pass

@dataclass
class Own:
    a: int
    def __init__(self): pass

@dataclass(init=False)
class Bare:
    a: int

@dataclass
class Helped:
    a: int = hidden()
    b: int = 0

@dataclass
class Computed:
    a: int
    @property
    def a(self): return 1
    @a.setter
    def a(self, value): pass

class Pair(NamedTuple):
    a: int
    b: int = 0

class Wider(Pair):
    c: int
"""
CALLS = """
Point(1); Point(); Point(1, 2, 3); Point(1, x=1); Point(1, size=2); Point(1, count=1)
Point(*[1]); Point(**{'x': 1}); Named(name=''); Named(); Named(1, 2, 3, name=''); Named(1, 2, 3, '')
Options([], a=1); Options([], 1); Options(); Heir(1); Heir(1, z=1); Failed(1); Failed(); Mixed()
Own(); Bare(); Helped(1); Helped(b=1); Computed(); Pair(1); Pair(b=1); Pair(1, 2, 3); Wider(1)
Wider(1, c=1)
"""
OTHERS = """
import attrs, pydantic
from elsewhere import Base, dataclass
from pydantic import Field

@attrs.define
class Job:
    _key: str
    tries: int = attrs.field()
    @tries.default
    def _tries(self): return 1

class Order(pydantic.BaseModel):
    item: str = Field(..., description="")
    note: str | None = None
    size: int = Field(1)

class Aliased(pydantic.BaseModel):
    item: str = Field(alias="Item")

class Filled(pydantic.BaseModel):
    item: str
    @pydantic.model_validator(mode="before")
    def fill(cls, data): return {"item": ""}

@dataclass
class Foreign:
    a: int

@attrs.define
class Derived(Base):
    a: int
"""
BY_THEIR_MANUALS = {
    "Job(key='')": None,
    "Job(_key='')": ("TypeError", "certain"),
    "Order(item='', unknown=1)": None,
    "Order(size=2)": ("pydantic.ValidationError", "likely"),
    "Order('')": ("TypeError", "likely"),
    "Aliased(Item='')": None,
    "Filled()": None,
    "Foreign()": None,
    "Derived(b=1)": None,
}
STANDARD_CALLS = [call for line in CALLS.strip().splitlines() for call in line.split("; ")]
TABLE = Table(
    [*STANDARD_CALLS, *BY_THEIR_MANUALS],
    lambda call: f"from standard import *\nfrom others import *\ndef f(): {call}",
    {"standard.py": STANDARD, "others.py": OTHERS},
)


def listed(call):
    return [risk for risk in TABLE.functions(call)["f"].risks if risk.kind == "call"]


@pytest.mark.parametrize("call", STANDARD_CALLS)
def test_a_call_is_listed_just_if_python_refuses_it(call, monkeypatch):
    monkeypatch.setitem(sys.modules, "standard", module := ModuleType("standard"))
    exec(STANDARD, vars(module))
    try:
        eval(call, vars(module))
        expected = []
    except TypeError:
        expected = ["certain"]
    assert [risk.grade for risk in listed(call)] == expected


@pytest.mark.parametrize(("call", "expected"), BY_THEIR_MANUALS.items())
def test_attrs_and_pydantic(call, expected):
    assert [(risk.begins, risk.grade) for risk in listed(call)] == [expected] * bool(expected)


def test_the_reason_names_the_fields_line():
    (risk,) = listed("Named()")
    line = STANDARD.splitlines().index("    name: str") + 1
    assert risk.because == f"`Named` at standard.py:{line} needs `name`"
