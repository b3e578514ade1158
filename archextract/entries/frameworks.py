"""The table of frameworks that call a project's code, and the entries that it finds."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fnmatch import translate
from functools import cache
from typing import Literal

from msgspec import Struct

from archextract.entries.entry import Entry
from archextract.facts import NOWHERE
from archextract.program import Handoff, Program

Role = Literal["command", "upkeep", "request", "task", "event", "hook", ""]
"""What a handler is called for. A task comes from a queue or a chat, an event from a window."""


class FrameworkRule(Struct, frozen=True):
    """Patterns are dotted names with `*`. A call in between is left out: `flask.Flask.route`."""

    name: str
    receivers: tuple[str, ...] = ()
    """Decorators and functions that are given the handler."""
    bases: tuple[str, ...] = ()
    """Classes whose subclasses hold handlers."""
    methods: tuple[str, ...] = ()
    """The methods that the framework calls on such a subclass, or on a class that it is given."""


def _on(owners: str, names: str) -> tuple[str, ...]:
    return tuple(f"{owner}.{name}" for owner in owners.split() for name in names.split())


QUEUE_TASK = "queue task"
_VERBS = "get post put patch delete head options"
_DISCORD = "discord* nextcord* disnake*"
_VIEW_METHODS = tuple(f"{_VERBS} dispatch dispatch_request".split())
_DJANGO_VIEW_METHODS = (
    *_VIEW_METHODS,
    *("get_*", "form_valid", "form_invalid", "perform_*", "test_func"),
    *("list", "create", "retrieve", "update", "partial_update", "destroy"),
)

_COMMANDS = (
    FrameworkRule("click command", _on("click* rich_click*", "command group result_callback")),
    FrameworkRule("typer command", (*_on("typer.*", "command callback"), "typer.run")),
    FrameworkRule("argparse command", _on("argparse.* ?", "set_defaults")),
    FrameworkRule("fire command", ("fire.Fire",), methods=("[a-z]*",)),
)
_UPKEEP = (
    FrameworkRule("Flask command", _on("flask.* flask_script.*", "command group")),
    FrameworkRule(
        "Django command",
        bases=("django.core.management.*Command",),
        methods=("handle", "handle_*", "add_arguments"),
    ),
)
_REQUESTS = (
    FrameworkRule(
        "Flask route",
        _on("flask* quart*", f"route {_VERBS} add_url_rule add_resource websocket"),
        ("flask.views.*", "flask_restful.Resource", "flask_restx.Resource"),
        _VIEW_METHODS,
    ),
    FrameworkRule(
        "FastAPI route",
        _on("fastapi.* starlette.*", f"{_VERBS} route api_route add_api_route add_route websocket")
        + _on("fastapi.* starlette.*", "Route"),
        ("starlette.endpoints.*",),
        _VIEW_METHODS,
    ),
    FrameworkRule(
        "Django view",
        _on("django.urls django.conf.urls", "path re_path url")
        + _on("rest_framework.*", "api_view action register"),
        ("django.views.*", "django.contrib.*.views.*", "rest_framework.*View*"),
        _DJANGO_VIEW_METHODS,
    ),
    FrameworkRule(
        "web handler",
        _on("aiohttp.* bottle* sanic.* litestar*", f"route {_VERBS} add_route add_get add_post"),
        ("tornado.web.*Handler", "http.server.*Handler", "socketserver.*Handler", "aiohttp.*.View"),
        (*_VIEW_METHODS, "do_*", "handle"),
    ),
    FrameworkRule("Scrapy spider", (), ("scrapy.*Spider",), ("parse", "start", "start_requests")),
)
_TASKS = (
    FrameworkRule(
        "Celery task",
        _on("celery*", "shared_task task periodic_task"),
        ("celery.Task", "celery.*.Task"),
        ("run",),
    ),
    FrameworkRule(
        QUEUE_TASK,
        (
            *_on("huey.*", "task periodic_task db_task db_periodic_task"),
            *_on("rq.* django_rq* flask_rq2.* ?", "enqueue enqueue_*"),
            *("dramatiq.actor", "rq.*.job", "django_rq.job"),
        ),
    ),
    FrameworkRule("Socket.IO event", _on("flask_socketio.* socketio.*", "on event")),
    FrameworkRule("gRPC method", ("grpc.*_rpc_method_handler",)),
    FrameworkRule(
        "bot handler",
        _on(_DISCORD, "*command *group event listen listener loop button select")
        + _on("telegram.* telebot.* aiogram.*", "*Handler *_handler message callback_query")
        + _on("slack_bolt.*", "command event message action"),
        _on(_DISCORD, "*Bot *Client Cog View Select Button Modal"),
        ("on_*", "callback"),
    ),
)
_EVENTS = (
    # Qt is mostly imported with `*`, which leaves only the class's own name certain.
    FrameworkRule(
        "window event",
        (*_on("PyQt* PySide* *.Q[A-Z]*", "connect"), "wx.*.Bind", "pyglet.*.event"),
        ("*.Q[A-Z]*", "pyglet.*Window", "kivy.*", "textual.*", "arcade.*"),
        ("*Event", "eventFilter", "on_*"),
    ),
)
MIDDLEWARE = (
    FrameworkRule(
        "Flask hook",
        _on("flask* quart*", "before_request after_request teardown_* *_app_request")
        + _on("flask* quart*", "url_value_preprocessor"),
    ),
    FrameworkRule(
        "middleware",
        _on("fastapi.* starlette.* aiohttp.* sanic.* ?", "middleware add_middleware")
        + _on("starlette.* fastapi.*", "Middleware")
        + _on("sanic.*", "on_request on_response")
        + _on("bottle*", "hook"),
        ("*.BaseHTTPMiddleware",),
        ("dispatch", "__call__"),
    ),
)
_HOOKS = (
    *MIDDLEWARE,
    FrameworkRule(
        "Flask hook",
        _on("flask* quart*", "*_first_request *errorhandler *context_processor *template_filter"),
    ),
    FrameworkRule("FastAPI hook", _on("fastapi.* starlette.*", "on_event exception_handler")),
    FrameworkRule("FastAPI dependency", ("fastapi*.Depends", "fastapi*.Security")),
    FrameworkRule("Django signal", ("django.dispatch.receiver", "django.*.signals.*.connect")),
)
# The application object is often built where it cannot be followed.
_UNKNOWN_ROUTE = FrameworkRule("route", _on("?", "route api_route add_url_rule"))
_UNKNOWN = FrameworkRule("handler", _on("?", "command task"))

_RULES: dict[Role, tuple[FrameworkRule, ...]] = {
    "command": _COMMANDS,
    "upkeep": _UPKEEP,
    "request": (*_REQUESTS, _UNKNOWN_ROUTE),
    "task": _TASKS,
    "event": _EVENTS,
    "hook": _HOOKS,
    "": (_UNKNOWN,),
}
_ROLES = {rule.name: role for role, rules in _RULES.items() for rule in rules}
_WEIGHTS: dict[Role, float] = {"upkeep": 0.2, "hook": 0.1}
"""A site's maintenance commands run far less often than its pages."""


def role_of(entry: Entry) -> Role:
    return _ROLES.get(entry.reason, "") if entry.kind == "handler" else ""


def serves(entry: Entry) -> bool:
    """Whether one process handles many such runs."""
    return role_of(entry) in ("request", "task")


def framework_entries(program: Program, extra: Sequence[FrameworkRule]) -> Iterator[Entry]:
    known = [rule for rules in _RULES.values() for rule in rules]
    behind = wrapped_by(program)
    # Only a user's rule looks at the project's own bases: Django does not run its own views.
    for rule, function in (*_matches(program, extra, True), *_matches(program, known, False)):
        weight = _WEIGHTS.get(_ROLES.get(rule.name, ""), 1.0)
        yield from (
            Entry(f, weight, "handler", rule.name) for f in behind.get(function, [function])
        )


def wrapped_by(program: Program) -> dict[int, list[int]]:
    """A decorator that registers its own wrapper registers each function that it is put on."""
    behind: dict[int, list[int]] = {}
    for call in program.calls:
        if call.resolution == "wrapped":
            behind.setdefault(call.caller, []).append(call.callee)
    return behind


def framework_handlers(program: Program, rules: Sequence[FrameworkRule]) -> list[int]:
    return sorted({function for _, function in _matches(program, rules, False)})


def _matches(
    program: Program, rules: Sequence[FrameworkRule], own_bases: bool
) -> Iterator[tuple[FrameworkRule, int]]:
    if not rules:
        return
    given: dict[str, list[Handoff]] = {}
    for handoff in program.handoffs:
        given.setdefault(handoff.receiver, []).append(handoff)
    heirs = _heirs(program, own_bases)
    for rule in rules:
        yield from ((rule, function) for function in _handlers(program, rule, given, heirs))


def _heirs(program: Program, own_bases: bool) -> dict[str, list[int]]:
    """The project's classes, by the name of each ancestor."""
    heirs: dict[str, list[int]] = {}
    for index, cls in enumerate(program.classes):
        own = [program.classes[base].name for base in cls.bases] if own_bases else []
        for base in (*cls.outside_bases, *own):
            heirs.setdefault(base, []).append(index)
    return heirs


def _handlers(
    program: Program,
    rule: FrameworkRule,
    given: Mapping[str, list[Handoff]],
    heirs: Mapping[str, list[int]],
) -> Iterator[int]:
    handoffs = [h for receiver in _matching(rule.receivers, given) for h in given[receiver]]
    yield from (handoff.function for handoff in handoffs if handoff.cls == NOWHERE)
    classes = [handoff.cls for handoff in handoffs if handoff.cls != NOWHERE]
    classes += [cls for base in _matching(rule.bases, heirs) for cls in heirs[base]]
    for cls in classes:
        methods = dict(program.classes[cls].methods)
        yield from (methods[name] for name in _matching(rule.methods, methods))


def _matching(patterns: tuple[str, ...], names: Iterable[str]) -> list[str]:
    return list(filter(_matcher(patterns).match, names)) if patterns else []


@cache
def _matcher(patterns: tuple[str, ...]) -> re.Pattern[str]:
    """`?` is no wildcard here: it stands for a receiver that is not known."""
    return re.compile("|".join(translate(pattern.replace("?", "[?]")) for pattern in patterns))
