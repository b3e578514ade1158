"""A call that is said not to fit must really fail."""

import pkgutil
import warnings
from itertools import product

import pytest

from archextract.library.types import ANYTHING, NONE, Type
from tests.archextract.library.real import Call, library

SCALARS = (None, "1", b"1", 1, 1.5)
ARGUMENTS = [each for count in range(3) for each in product(SCALARS, repeat=count)]
PURE = {
    "builtins": "abs all bytes chr dict divmod enumerate float format getattr hash hex int "
    "isinstance iter len list max ord range repr round set sorted str sum tuple zip",
    "re": "compile escape findall match split",
    "os.path": "basename dirname isabs join normpath splitext",
    "math": "ceil floor gcd isclose log sqrt",
    "base64": "b64decode b64encode urlsafe_b64encode",
    "datetime": "date timedelta time datetime.strptime datetime.fromisoformat",
    "hashlib": "md5 sha256",
    "json": "loads dumps",
    "pathlib": "PurePath",
    "struct": "calcsize pack unpack",
    "urllib.parse": "quote urljoin urlparse",
    "html": "escape",
    "decimal": "Decimal",
}


def assert_alarms_are_true(calls):
    alarms = [call for call in calls if call.ask(library.mismatch)]
    assert alarms
    false = []
    for call in alarms:
        try:
            with warnings.catch_warnings(action="ignore"):
                call.run()
        except Exception:
            continue
        false.append((call, call.ask(library.mismatch)))
    assert false == []


@pytest.mark.parametrize("module", PURE)
def test_functions(module):
    names = [f"{module}.{name}" for name in PURE[module].split()]
    assert_alarms_are_true([Call(name, *each) for name in names for each in ARGUMENTS])


@pytest.mark.parametrize("cls", ["str", "bytes", "list", "dict", "set", "int"])
def test_methods(cls):
    make = pkgutil.resolve_name(f"builtins.{cls}")
    names = [n for n in dir(make) if not n.startswith("_") and callable(getattr(make, n))]
    assert_alarms_are_true([Call(f".{n}", make(), *each) for n in names for each in ARGUMENTS])


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (Call("builtins.len", None), "cannot take None as `obj`"),
        (Call("builtins.int", None), "cannot take None as `x`"),
        (Call("os.path.join", "a", None), "cannot take None as `*paths`"),
        (Call("re.match", "a", b"a"), "cannot take bytes as `string`"),
        (Call("hashlib.sha256", "a"), "cannot take text as `data`"),
        (Call(".startswith", "a", 1), "cannot take a number as `prefix`"),
        (Call("textwrap.fill", "a", 5, 6), "takes at most 2 by position, but is given 3"),
        (Call("shutil.which", "a", colour=1), "has no keyword `colour`"),
        (Call("shutil.which", "a", cmd="b"), "is given `cmd` twice"),
        (Call("re.sub", "a", "b"), "needs the argument `string`"),
    ],
    ids=lambda each: getattr(each, "name", ""),
)
def test_the_reason_names_the_fault(call, reason):
    with pytest.raises(TypeError):
        call.run()
    assert call.ask(library.mismatch) == reason


@pytest.mark.parametrize("argument", [ANYTHING, (NONE, Type("builtins.str")), ()])
def test_what_may_fit_is_no_mismatch(argument):
    assert library.mismatch("builtins.len", None, [argument], {}) is None


def test_stars_may_hold_what_is_missing():
    assert library.mismatch("re.sub", None, [ANYTHING], {"*": ANYTHING}) is None
    assert library.mismatch("re.sub", None, [], {"**": ANYTHING}) is None


def test_another_package_may_override_what_it_inherits():
    assert library.mismatch("builtins.dict.items", Type("builtins.dict"), [], {"multi": ANYTHING})
    assert library.mismatch("flask.request.args.items", None, [], {"multi": ANYTHING}) is None


def test_a_syntax_node_may_be_given_its_fields_later():
    assert library.mismatch("ast.Call", None, [], {}) is None
