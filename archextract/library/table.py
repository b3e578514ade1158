"""The table of outside behaviour: the files in tables/, read when first needed, and users' rows."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

import msgspec
import tomli
from msgspec.structs import replace

from archextract.library.rows import Behaviour, ClassRow, Rows, expand
from archextract.library.stubs import stub_file

FOLDER = Path(__file__).with_name("tables")
STANDARD_FILES = ("builtins", "parsers", "system", "network", "concurrency")
PACKAGES_BY_FILE = {
    "http": "requests httpx urllib3 pycurl aiohttp",
    "django": "django rest_framework",
    "web": "flask werkzeug starlette fastapi",
    "commands": "click typer celery kombu",
    "databases": "sqlalchemy flask_sqlalchemy psycopg psycopg2 pymysql pymongo redis",
    "cloud": "boto3 botocore",
    "formats": "yaml tomli toml tomlkit orjson ujson pydantic pydantic_core jsonschema dateutil "
    "pytz packaging",
    "documents": "jinja2 lxml defusedxml bs4 PIL pygments",
    "secrets": "keyring bcrypt jwt cryptography itsdangerous",
    "host": "psutil",
}
_FILE_OF = {name: file for file, names in PACKAGES_BY_FILE.items() for name in names.split()}
_BUILT_IN_CLASSES = (
    "str",
    "bytes",
    "bytearray",
    "int",
    "float",
    "list",
    "tuple",
    "range",
    "set",
    "dict",
)


class Section:
    """Rows by canonical name."""

    def __init__(self, *files: Rows, canonical: Callable[[str], str] = str) -> None:
        self.functions: dict[str, Behaviour] = {}
        self.classes: dict[str, ClassRow] = {}
        self.aliases: dict[str, str] = {}
        for rows in files:
            for row in rows.functions:
                raises = (replace(r, exception=canonical(in_full(r.exception))) for r in row.raises)
                tidy = replace(row, raises=tuple(raises))
                self.functions |= {canonical(in_full(name)): tidy for name in expand(row.names)}
            for cls in rows.classes:
                self.classes |= {canonical(in_full(name)): cls for name in expand(cls.names)}
            for names, target in rows.aliases.items():
                for name in expand([names]):
                    self.aliases[name] = target.replace("*", name.rpartition(".")[2])
        self.containers: set[str] = set()
        for name in (*self.functions, *self.classes, *self.aliases):
            while (name := name.rpartition(".")[0]) and name not in self.containers:
                self.containers.add(name)


def in_full(name: str) -> str:
    """Rows may leave out `builtins.`."""
    first, dot, _ = name.partition(".")
    return name if dot and first not in _BUILT_IN_CLASSES else f"builtins.{name}"


@cache
def shipped(*files: str) -> Section:
    texts = ((FOLDER / f"{file}.toml").read_text("utf-8") for file in files)
    return Section(*(msgspec.convert(tomli.loads(text), Rows) for text in texts))


def _section_for(name: str) -> Section:
    package = name.partition(".")[0]
    if package in _FILE_OF:
        return shipped(_FILE_OF[package])
    return shipped(*STANDARD_FILES) if stub_file(package) else shipped()


class Table:
    """A user's row replaces the shipped one of that name."""

    def __init__(self, extra: Section) -> None:
        self._extra = extra

    def function(self, name: str) -> Behaviour | None:
        return self._extra.functions.get(name) or _section_for(name).functions.get(name)

    def cls(self, name: str) -> ClassRow | None:
        return self._extra.classes.get(name) or _section_for(name).classes.get(name)

    def alias(self, name: str) -> str | None:
        return self._extra.aliases.get(name) or _section_for(name).aliases.get(name)

    def has_rows_below(self, name: str) -> bool:
        return name in self._extra.containers or name in _section_for(name).containers
