"""What the standard library and the common decorators do with the values that they are given."""

import collections
import datetime
import io
import re
import socket
from typing import Literal


def _names(module: str, names: str) -> frozenset[str]:
    return frozenset(f"{module}.{name}" if module else name for name in names.split())


BOX_ADDS = _names("", "append appendleft add insert put put_nowait setdefault")
BOX_MERGES = _names("", "extend extendleft update union")
BOX_READS = _names("", "get pop popleft get_nowait setdefault __getitem__")
BOX_VIEWS = _names("", "copy union difference intersection")
BOX_METHODS = (
    BOX_ADDS
    | BOX_MERGES
    | BOX_READS
    | BOX_VIEWS
    | _names("", "items iteritems values itervalues keys iterkeys popitem")
    | _names("", "send __next__ __iter__ __setitem__ __init__")
)

SEQUENCES = (
    _names("builtins", "list set frozenset tuple")
    | _names("collections", "deque UserList")
    | _names("queue", "Queue LifoQueue PriorityQueue SimpleQueue")
    | _names("itertools", "chain islice cycle tee takewhile dropwhile filterfalse")
    | {"weakref.WeakSet", "asyncio.Queue", "torch.nn.ModuleList", "typing.List"}
)
NAMESPACES = frozenset({"types.SimpleNamespace", "torch.nn.ModuleDict"})
MAPPINGS = (
    NAMESPACES
    | _names("collections", "OrderedDict defaultdict ChainMap UserDict")
    | _names("weakref", "WeakValueDictionary WeakKeyDictionary")
    | {"builtins.dict", "typing.Dict"}
)
GIVES_FIRST_ARGUMENT = (
    _names("functools", "update_wrapper lru_cache cache total_ordering")
    | _names("copy", "copy deepcopy")
    | _names("contextlib", "closing nullcontext aclosing")
    | _names("asyncio", "wait_for create_task ensure_future shield run")
    | {"dataclasses.replace", "weakref.proxy", "types.MappingProxyType", "atexit.register"}
)
NAMED_RESULTS = (
    *("argparse.", "optparse.", "concurrent.", "multiprocessing.", "threading.Thread", "sched."),
    *("functools.wraps", "contextlib.ExitStack", "asyncio.get_", "asyncio.TaskGroup"),
)
"""The standard calls whose results keep a name, since they are later handed functions."""
FIELDS = _names("", "dataclasses.field attrs.field attr.field attr.ib")
MANAGERS = _names("", "objects query")
"""The class attributes through which Django and SQLAlchemy give a model's rows."""
GIVES_ONE_ROW = _names("", "get first last create latest earliest one one_or_none get_or_404")
PROXIES = frozenset({"flask_login.current_user", "flask_security.current_user"})
CALL_HOOKS = {"torch.": "forward", "keras.": "call", "tensorflow.keras.": "call"}
"""The method that calling an instance runs, by the package of its base."""
PARTIALS = _names("functools", "partial partialmethod")
DISPATCHERS = _names("functools", "singledispatch singledispatchmethod")
IMPORTERS = frozenset({"importlib.import_module", "builtins.__import__", "lazy_loader.load"})
ACCESSORS: dict[str, Literal["getter", "static", "class"]] = {
    "builtins.property": "getter",
    "abc.abstractproperty": "getter",
    "builtins.staticmethod": "static",
    "builtins.classmethod": "class",
    "abc.abstractclassmethod": "class",
}
WRAPPING = DISPATCHERS | _names("contextlib", "contextmanager asynccontextmanager")
"""Standard decorators that put Python code between a caller and the function."""
REGISTERING = _names(
    "",
    "route get post put patch delete websocket register errorhandler exception_handler receiver "
    "before_request after_request teardown_request teardown_appcontext context_processor hookimpl "
    "template_filter on_event middleware option argument connect listens_for simple_tag wraps",
)
"""The last names of other packages' decorators that give the function back as it is."""

CALLS_DIRECTLY = _names(
    "",
    "sort sub subn reduce starmap groupby takewhile dropwhile filterfalse accumulate defaultdict "
    "nsmallest nlargest bisect bisect_left bisect_right insort cmp_to_key",
)
"""The last names of functions in C, so that no frame stands between caller and callback."""
CALLS_THROUGH_PYTHON = _names("re", "sub subn") | _names("heapq", "nsmallest nlargest")
NEVER_CALLS = (
    *("builtins.", "inspect.", "typing.", "types.", "copy.", "warnings.", "weakref.ref"),
    *("functools.partial", "functools.wraps", "functools.update_wrapper", "functools.lru_cache"),
    *("functools.cache", "functools.singledispatch", "contextlib.contextmanager", "operator."),
    *(
        "collections.OrderedDict",
        "collections.deque",
        "itertools.chain",
        "logging.",
        "dataclasses.",
        "pickle.",
    ),
)
STARTERS = _names("", "submit to_thread call_soon call_soon_threadsafe start_soon")
"""They take a function, and then its arguments."""

DATA_ATTRIBUTES = frozenset(
    name
    for kind in (
        *(str, bytes, int, float, list, dict, set, tuple, type, BaseException, collections.deque),
        *(io.TextIOWrapper, io.BytesIO, re.Pattern, re.Match, socket.socket, datetime.datetime),
    )
    for name in dir(kind)
) | _names("", "iteritems itervalues iterkeys has_key next set reset acquire release exists")
DATA_ATTRIBUTES |= _names("", "debug info warning error exception")
"""Names that say nothing about a receiver, since plain data has them too."""
