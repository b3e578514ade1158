"""Which handler catches which exception, over the standard library's hierarchy."""

import builtins
import sys
from functools import cache
from importlib import import_module

from archextract.facts import Handler

CATCH_ALL = frozenset({"Exception", "BaseException"})

# Only these are imported to read their classes: importing any module that the analysed code names
# could open a browser, or find a module of the project that has the same name.
_MODULES_WITH_EXCEPTIONS = frozenset(
    """asyncio binascii concurrent.futures configparser csv decimal ftplib gzip http.client io
    ipaddress json json.decoder os pickle queue re select shutil smtplib socket sqlite3 ssl
    statistics struct subprocess tarfile tomllib urllib.error xml.etree.ElementTree zipfile
    zlib""".split()  # noqa: SIM905
)

# Stated here, so that results do not depend on what is installed.
_LIBRARY_BASES = {
    "requests.RequestException": ("OSError",),
    "requests.ConnectionError": ("requests.RequestException",),
    "requests.HTTPError": ("requests.RequestException",),
    "requests.Timeout": ("requests.RequestException",),
    "httpx.TransportError": ("httpx.RequestError",),
    "httpx.ConnectError": ("httpx.TransportError",),
    "httpx.RequestError": ("httpx.HTTPError",),
}


def catches(handler: Handler, exception: str) -> bool:
    """Whether the clause takes that class. One of unknown descent is taken for an `Exception`."""
    lineage = ancestors(exception)
    return exception in handler.own_classes or any(canonical(n) in lineage for n in handler.catches)


def is_standard(name: str) -> bool:
    return _standard_class(name) is not None


@cache
def ancestors(exception: str) -> frozenset[str]:
    """The class and all that it derives from."""
    cls, name = _standard_class(exception), canonical(exception)
    if cls is not None:
        return frozenset(_name_of(base) for base in cls.__mro__[:-1])
    return CATCH_ALL.union([name], *map(ancestors, _LIBRARY_BASES.get(name, ())))


@cache
def canonical(name: str) -> str:
    """One name for all aliases of a class, such as `IOError` and `socket.error`."""
    cls = _standard_class(name)
    return name.replace("requests.exceptions.", "requests.") if cls is None else _name_of(cls)


def _name_of(cls: type) -> str:
    return f"{cls.__module__}.{cls.__qualname__}".removeprefix("builtins.")


def _standard_class(name: str) -> type[BaseException] | None:
    module, _, attribute = name.rpartition(".")
    if not module:
        found = getattr(builtins, attribute, None)
    elif module in _MODULES_WITH_EXCEPTIONS:
        try:
            found = getattr(sys.modules.get(module) or import_module(module), attribute, None)
        except ImportError:  # an interpreter built without ssl or sqlite3
            return None
    else:
        return None
    return found if isinstance(found, type) and issubclass(found, BaseException) else None
