"""The table's rows, against real calls."""

import collections
import configparser
import contextvars
import csv
import datetime
import io
import locale
import logging
import pathlib
import pkgutil
import queue
import re
import string
import struct
import subprocess
import sys

import pytest

from archextract.library.rows import argument_at
from archextract.library.table import FOLDER, PACKAGES_BY_FILE, STANDARD_FILES, shipped
from archextract.library.types import ANYTHING, NONE, Type
from tests.archextract.library.real import Call, library

GONE = pathlib.Path("no folder/no file")
FAILS = [sys.executable, "-ISc", "raise SystemExit(1)"]
PARSERS = """builtins.int builtins.float builtins.complex builtins.bytes.fromhex decimal.Decimal
    fractions.Fraction json.loads tomllib.loads ast.literal_eval ast.parse uuid.UUID re.compile
    shlex.split base64.b64decode base64.urlsafe_b64decode base64.b32decode binascii.unhexlify
    ipaddress.ip_address ipaddress.ip_network ipaddress.IPv6Address socket.inet_aton codecs.lookup
    xml.etree.ElementTree.fromstring xml.dom.minidom.parseString urllib.parse.urlparse hashlib.new
    datetime.date.fromisoformat email.utils.parsedate_to_datetime unicodedata.lookup http.HTTPStatus
    importlib.import_module urllib.request.Request urllib.parse.urlsplit locale.atof pwd.getpwnam
    importlib.metadata.version base64.b85decode gettext.translation"""
DECODERS = """pickle.loads marshal.loads plistlib.loads zlib.decompress gzip.decompress
    bz2.decompress lzma.decompress codecs.decode"""
NEED_A_PATH = """builtins.open gzip.open tarfile.open zipfile.ZipFile os.remove os.listdir os.stat
    os.rmdir os.chdir os.mkdir os.path.getsize shutil.rmtree sqlite3.connect subprocess.run
    subprocess.Popen subprocess.check_output subprocess.call ctypes.CDLL logging.FileHandler
    xml.etree.ElementTree.parse"""
FAILING = [
    *(Call(name, "//[a'") for name in PARSERS.split()),
    *(Call(name, b"\xff" * 32) for name in DECODERS.split()),
    *(Call(name, str(GONE)) for name in NEED_A_PATH.split()),
    *(Call(f".{name}", GONE) for name in ("read_text", "open", "unlink", "stat", "mkdir", "touch")),
    *(Call(name, []) for name in ("builtins.max", "random.choice", "statistics.mean", ".pop")),
    *(Call(name, ["a"], "b") for name in (".index", ".remove")),
    Call(".remove", {"a"}, "b"),
    Call(".pop", {"a": 1}, "b"),
    Call(".popitem", {}),
    Call(".popleft", collections.deque()),
    Call(".index", "a", "b"),
    Call(".decode", b"\xff"),
    Call(".decode", b"\xff", errors="strict"),
    Call(".decode", b"a", "no such codec"),
    Call(".encode", "é", "ascii"),
    Call("builtins.str", b"\xff", "utf-8"),
    Call("builtins.next", iter(())),
    Call("builtins.divmod", 1, 0),
    Call("fractions.Fraction", 1, 0),
    Call("math.log", 0),
    Call("builtins.open", str(GONE), "w"),
    Call(".relative_to", GONE, "/other"),
    Call("shutil.move", str(GONE), "elsewhere"),
    Call("struct.unpack", "i", b""),
    Call("datetime.datetime.strptime", "a", "%Y"),
    Call(".replace", datetime.date(2020, 2, 29), year=2021),
    Call("zoneinfo.ZoneInfo", "Nowhere"),
    Call(".get", configparser.ConfigParser(), "a", "b"),
    Call(".read_string", configparser.ConfigParser(), "a"),
    Call(".get", queue.Queue(), block=False),
    Call("subprocess.run", FAILS, check=True),
    Call("sys.exit", 1),
    *(Call(name, "..") for name in ("os.remove", "os.rmdir")),
    *(Call(name, 10**30) for name in ("datetime.date.fromtimestamp", "math.exp")),
    *(Call(name, 10**6) for name in ("os.fstat", "os.ttyname")),
    Call("os.read", 10**6, 1),
    Call(".read", io.TextIOWrapper(io.BytesIO(b"\xff"), "utf-8")),
    Call("builtins.str", b"a", "no such codec"),
    Call("builtins.bytes", "é", "ascii"),
    Call("builtins.chr", -1),
    Call("builtins.range", 0, 1, 0),
    Call("builtins.getattr", 1, "a"),
    Call(".to_bytes", 256, 1),
    Call(".format", "{a}"),
    Call(".substitute", string.Template("$a")),
    Call(".move_to_end", collections.OrderedDict(), "a"),
    Call(".get", contextvars.ContextVar("a")),
    Call(".sniff", csv.Sniffer(), ""),
    Call(".getint", configparser.ConfigParser(), "a", "b"),
    Call(".options", configparser.ConfigParser(), "a"),
    Call(".setLevel", logging.Handler(), "loud"),
    Call(".unpack", struct.Struct("i"), b""),
    Call(".with_suffix", GONE, "a"),
    Call(".as_uri", GONE),
    Call(".resolve", GONE, strict=True),
    Call(".read_bytes", GONE),
    Call(".get_nowait", queue.Queue()),
    Call(".check_returncode", subprocess.CompletedProcess("", 1)),
    Call("unicodedata.name", "\0"),
    Call("random.sample", [], 1),
    Call("random.randrange", 0),
    Call("math.sqrt", -1),
    Call("functools.reduce", max, []),
    Call("getopt.getopt", ["-a"], ""),
    Call("inspect.signature", max),
    Call("json.dumps", {1}),
    Call("pickle.dumps", lambda: 0),
    Call("struct.pack", "B", 256),
    Call("re.search", "(", ""),
    Call("datetime.date", 2021, 2, 29),
    Call("datetime.time", 24),
    Call("calendar.monthrange", 2021, 13),
    Call("time.sleep", -1),
    Call("locale.setlocale", locale.LC_TIME, "nowhere"),
    Call("logging.config.dictConfig", {}),
    Call("os.path.commonpath", []),
    Call("os.path.relpath", ""),
    Call("tempfile.mkdtemp", dir=str(GONE)),
    Call("email.header.make_header", [(b"a", "no such codec")]),
    Call("asyncio.get_running_loop"),
]
SAFE = [
    Call("builtins.int", 2.5),
    Call("builtins.int"),
    Call("builtins.bool", "a"),
    Call("builtins.str", b"\xff"),
    Call("builtins.max", [], default=0),
    Call("builtins.max", 1, 2),
    Call("builtins.next", iter(()), None),
    Call(".pop", {"a": 1}, "b", None),
    Call(".decode", b"\xff", "latin-1"),
    Call(".decode", b"\xff", errors="replace"),
    Call(".encode", "é"),
    Call("shutil.rmtree", str(GONE), True),
    Call("subprocess.run", "exit 1", shell=True),
    Call(".get", configparser.ConfigParser(), "a", "b", fallback=None),
    Call(".replace", datetime.date(2020, 2, 29), year=2021, day=1),
    Call("smtplib.SMTP", local_hostname="here"),
]


@pytest.mark.parametrize("call", FAILING, ids=lambda call: call.name)
def test_what_a_real_call_raises_is_listed(call, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    listed = tuple(pkgutil.resolve_name(each.exception) for each in call.ask(library.raisings))
    assert listed
    with pytest.raises(listed):
        call.run()


@pytest.mark.parametrize("call", SAFE, ids=lambda call: call.name)
def test_arguments_rule_a_failure_out(call):
    call.run()
    assert [each for each in call.ask(library.raisings) if not each.rare] == []


def test_an_unknown_argument_leaves_a_failure_open():
    assert library.raisings("builtins.int", None, [ANYTHING], {})
    either_mode = library.raisings("builtins.open", None, [ANYTHING, ANYTHING], {})
    assert {each.when for each in either_mode if not each.rare} == {"missing", "unavailable"}


@pytest.mark.parametrize(
    ("call", "is_limited"),
    [
        (Call("requests.get", "url"), False),
        (Call("requests.get", "url", timeout=3), True),
        (Call("requests.get", "url", timeout=None), False),
        (Call("requests.get", "url", **{"**": {}}), None),
        (Call("httpx.get", "url"), True),
        (Call("httpx.get", "url", timeout=None), False),
        (Call("urllib.request.urlopen", "url", None, 3), True),
        (Call("redis.StrictRedis", "host"), False),
        (Call("redis.StrictRedis", "host", socket_timeout=3), True),
        (Call("socket.setdefaulttimeout", 2.5), True),
        (Call("socket.setdefaulttimeout", None), False),
        (Call("acme.fetch", timeout=3), False),
    ],
    ids=repr,
)
def test_timeouts(call, is_limited):
    assert call.ask(lambda name, _, *given: library.has_timeout(name, *given)) is is_limited


def fail(*arguments):
    raise LookupError


@pytest.mark.parametrize(
    "call",
    [
        Call("builtins.sorted", [1], key=fail),
        Call("builtins.map", fail, [1]),
        Call("itertools.groupby", [1], fail),
        Call("functools.reduce", fail, [1, 2]),
        Call("functools.partial", fail),
        Call("collections.defaultdict", fail),
        Call("re.sub", "a", fail, "a"),
        Call("json.loads", "{}", object_hook=fail),
    ],
    ids=lambda call: call.name,
)
def test_a_callback_runs_when_its_row_says(call):
    runs = "now"
    try:
        result = call.run()
        runs = "lazily"
        list(result if hasattr(result, "__next__") else ())
        runs = "later"
    except LookupError:
        pass
    (row,) = (
        each
        for each in library.behaviour(call.name).calls
        if argument_at(each.position, each.keyword, call.arguments, call.keywords) is fail
    )
    assert row.runs == runs


def test_every_file_is_read_for_its_packages():
    assert {file.stem for file in FOLDER.glob("*.toml")} == {*STANDARD_FILES, *PACKAGES_BY_FILE}
    for file, packages in PACKAGES_BY_FILE.items():
        assert {name for name in shipped(file).containers if "." not in name} == {*packages.split()}


@pytest.mark.parametrize("file", [*STANDARD_FILES, *PACKAGES_BY_FILE])
def test_rows_are_found_under_their_own_names(file):
    section = shipped(file)
    for name, row in section.functions.items():
        assert library.canonical(name) == name
        assert library.behaviour(name) == row
        for raising in row.raises:
            assert library.ancestors(raising.exception)[0] == raising.exception
            assert "builtins.BaseException" in library.ancestors(raising.exception)
            assert raising.why
        for setter in map(library.behaviour, row.service.timeout_set_by if row.service else ()):
            assert setter.sets_timeout or setter.service.timeout
        for dotted in re.findall(r"\w+(?:\.\w+)+", row.returns + row.holds):
            assert library.ancestors(dotted), dotted
    for name, cls in section.classes.items():
        assert len(library.ancestors(name)) > len(cls.bases) + 1 or not cls.bases


def follow(start, *steps, subclass=None):
    """An attribute for each name, and a call for each list of arguments."""
    receiver, value = None, start
    for step in steps:
        if isinstance(step, str):
            receiver, value = value[0], library.attribute(value[0], step, subclass)
        else:
            value = library.result(value[0].name, receiver, step, {})
    return value


def test_types_are_followed_through_other_packages():
    own, text = Type("shop/models.py:Order"), Type("builtins.str")
    model = (Type("class:django.db.models.Model"),)
    assert follow(model, "objects", "filter", [], "first", [], subclass=own) == (own, NONE)
    assert library.element(follow(model, "objects", "all", [], subclass=own)[0]) == (own,)
    request = (Type("django.http.HttpRequest"),)
    assert follow(request, "GET", "get", [(text,)]) == (text, NONE)
    assert follow(request, "GET", "get", [(text,), (text,)]) == (text,)
    session = (Type("sqlalchemy.orm.Session"),)
    assert follow(session, "get", [(Type(f"class:{own.name}"),), ANYTHING]) == (own, NONE)
    as_number = {"type": (Type("class:builtins.int"),)}
    page = library.result("flask.request.args.get", None, [(text,)], as_number)
    assert page == (Type("builtins.int"), NONE)
    (json,) = follow(library.lookup("requests"), "get", [ANYTHING], "json")
    assert library.behaviour(json.name).input
    (operation,) = follow(library.lookup("boto3"), "client", [ANYTHING], "put_object")
    assert library.behaviour(operation.name).service.name == "AWS"


def test_refusals_are_inherited():
    assert library.is_refusal("builtins.SystemExit")
    assert library.is_refusal("click.exceptions.BadParameter")
    assert library.is_refusal("werkzeug.exceptions.BadRequestKeyError")
    assert not library.is_refusal("django.core.exceptions.ValidationError")
    assert not library.is_refusal("acme.Unheard")


@pytest.mark.parametrize(
    "call",
    [
        Call("shutil.copyfile", __file__, __file__),
        Call(".add_section", configparser.ConfigParser(), "DEFAULT"),
        Call("statistics.harmonic_mean", []),
        Call("importlib.util.resolve_name", ".a", None),
    ],
    ids=lambda call: call.name,
)
def test_what_the_source_raises_is_known(call):
    listed = call.ask(lambda callee, *_: library.raised(callee))
    with pytest.raises(tuple(map(pkgutil.resolve_name, listed))):
        call.run()
