"""Makes each WSGI or ASGI request, and each task of a Celery worker, one run.

Servers are patched so that any application is covered, and the largest frameworks so that any
server is. The outer of the two begins the run.
"""

import sys

from .failures import plain_ending
from .hooks import Hook
from .journal import FAILED, PASSED, REFUSED, Run
from .wrapping import wrap, wrap_coroutine

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

    from .failures import Ending
    from .wrapping import Patch


class _Served:
    """One request or task. Its code runs within `with`, perhaps in several spells."""

    def __init__(self, hook: Hook, run: Run) -> None:
        self._hook, self._journal, self._run = hook, hook.calls.journal, run
        self.status = 0
        self._has_raised = False
        self._reported_status = 0

    def __enter__(self) -> None:
        self._hook.repair()
        self._journal.served.set(self._run)

    def __exit__(self, kind: object, error: "BaseException | None", traceback: object) -> None:
        self._journal.served.set(None)
        # A cancelled request was given up by its client. It is an Exception before Python 3.8.
        if isinstance(error, Exception) and type(error).__name__ != "CancelledError":
            self._has_raised = True
            self._run.ending = (FAILED, 0, self._hook.failures.describe(error), [])
        if error is not None:
            self.end()

    def before_sending(self) -> None:
        """The server may be stopped as soon as its client has the answer."""
        if self._run.pending or self.status != self._reported_status:
            self._reported_status = self.status
            self._report()

    def _report(self) -> None:
        run = self._run
        if self.status and not self._has_raised:
            self._journal.report(run, self._hook.failures.of_response(run, self.status))
        else:
            self._journal.report(run, run.ending or plain_ending(PASSED))

    def end(self) -> None:
        if not self._run.is_over:
            self._report()
            self._run.is_over = True


class _Body:
    """A WSGI response that is computed while it is sent."""

    def __init__(self, body: "Any", served: _Served) -> None:
        self._body, self._served = body, served
        self._chunks: Iterator[bytes] | None = None

    def __getattr__(self, name: str) -> "Any":
        return getattr(self._body, name)

    def __iter__(self) -> "_Body":
        return self

    def __next__(self) -> bytes:
        with self._served:
            if self._chunks is None:
                self._chunks = iter(self._body)
            chunk = next(self._chunks, self)
        self._served.before_sending()
        if isinstance(chunk, _Body):
            raise StopIteration
        return chunk

    def close(self) -> None:
        with self._served:
            if hasattr(self._body, "close"):
                self._body.close()
        self._served.end()


class Servers:
    def __init__(self, hook: Hook) -> None:
        self._hook = hook
        self._journal = hook.calls.journal

    def patches(self) -> "dict[str, Patch]":
        wsgi, asgi = self._wsgi_application, self._asgi_application
        return {
            "wsgiref.handlers": lambda m: wrap(m.BaseHandler, "run", self._run_wsgiref),
            "werkzeug.serving": lambda m: _after(m.BaseWSGIServer, "__init__", "app", wsgi),
            "waitress.server": lambda m: _after(m.BaseWSGIServer, "__init__", "application", wsgi),
            "gunicorn.workers.base": lambda m: wrap(m.Worker, "load_wsgi", self._load_gunicorn),
            "uvicorn.config": lambda m: _after(m.Config, "load", "loaded_app", asgi),
            "flask.app": self._patch_flask,
            "django.core.handlers.wsgi": lambda m: self._patch_wsgi(m.WSGIHandler),
            "django.core.handlers.asgi": lambda m: self._patch_asgi(m.ASGIHandler),
            "django.core.handlers.exception": lambda m: wrap(
                m, "handle_uncaught_exception", self._note_crash
            ),
            "starlette.applications": lambda m: self._patch_asgi(m.Starlette),
            "celery.app.trace": self._patch_celery,
        }

    def _begin(self, kind: str) -> "_Served | None":
        run = self._journal.begin_served(kind)
        return _Served(self._hook, run) if run else None

    def _note_crash(self, original: "Any", *arguments: "Any", **named: "Any") -> "Any":
        """Around a framework's last resort, which runs while the exception is being handled."""
        run, error = self._journal.current(), sys.exc_info()[1]
        if error is not None and run.ending is None:
            run.ending = (FAILED, 0, self._hook.failures.describe(error), [])
        return original(*arguments, **named)

    def _serve_wsgi(self, application: "Any", environ: "Any", start_response: "Any") -> "Any":
        served = self._begin("request")
        if served is None:
            return application(environ, start_response)

        def start(status: str, *arguments: "Any", **named: "Any") -> "Any":
            code = str(status)[:3]
            served.status = int(code) if code.isdigit() else 0
            return start_response(status, *arguments, **named)

        with served:
            body = application(environ, start)
        # Servers treat lists and files in ways of their own, so they must get them as they are.
        file_wrapper = environ.get("wsgi.file_wrapper")
        is_file = type(body) is file_wrapper or hasattr(type(body), "fileno")
        if is_file or hasattr(type(body), "__len__") or body is None:
            served.end()
            return body
        served.before_sending()
        return _Body(body, served)

    async def _serve_asgi(self, app: "Any", scope: "Any", receive: "Any", send: "Any") -> "Any":
        served = self._begin("request") if scope.get("type") in ("http", "websocket") else None
        if served is None:
            return await app(scope, receive, send)

        async def watched_send(message: "Any") -> "Any":
            if message.get("type") == "http.response.start":
                status = message.get("status")
                served.status = int(status) if isinstance(status, int) else 0
            served.before_sending()
            return await send(message)

        with served:
            result = await app(scope, receive, watched_send)
        served.end()
        return result

    def _wsgi_application(self, application: "Any") -> "Any":
        return lambda environ, start: self._serve_wsgi(application, environ, start)

    def _asgi_application(self, application: "Any") -> "Any":
        async def serve(scope: "Any", receive: "Any", send: "Any") -> "Any":
            return await self._serve_asgi(application, scope, receive, send)

        return serve

    def _patch_wsgi(self, cls: type) -> None:
        def call(original: "Any", app: "Any", environ: "Any", start_response: "Any") -> "Any":
            return self._serve_wsgi(original.__get__(app), environ, start_response)

        wrap(cls, "__call__", call)

    def _patch_asgi(self, cls: type) -> None:
        def call(original: "Any", app: "Any", scope: "Any", receive: "Any", send: "Any") -> "Any":
            return self._serve_asgi(original.__get__(app), scope, receive, send)

        wrap_coroutine(cls, "__call__", call)

    def _patch_flask(self, module: "Any") -> None:
        self._patch_wsgi(module.Flask)
        wrap(module.Flask, "handle_exception", self._note_crash)

    def _run_wsgiref(self, original: "Any", handler: "Any", application: "Any") -> "Any":
        return original(handler, self._wsgi_application(application))

    def _load_gunicorn(self, original: "Any", worker: "Any") -> None:
        original(worker)
        if hasattr(worker, "handle_request"):  # an ASGI worker has none
            worker.wsgi = self._wsgi_application(worker.wsgi)

    def _patch_celery(self, module: "Any") -> None:
        def build(original: "Any", *arguments: "Any", **named: "Any") -> "Any":
            tracer = original(*arguments, **named)
            return tracer if named.get("eager") else self._task(tracer)

        def fail(original: "Any", info: "Any", task: "Any", *rest: "Any", **named: "Any") -> "Any":
            if not task.request.is_eager and isinstance(info.retval, BaseException):
                is_expected = isinstance(info.retval, tuple(task.throws))
                crash: Ending = (FAILED, 0, self._hook.failures.describe(info.retval), [])
                self._journal.current().ending = plain_ending(REFUSED) if is_expected else crash
            return original(info, task, *rest, **named)

        wrap(module, "build_tracer", build)
        wrap(module.TraceInfo, "handle_failure", fail)

    def _task(self, tracer: "Any") -> "Any":
        def run_task(*arguments: "Any", **named: "Any") -> "Any":
            served = self._begin("task")
            if served is None:
                return tracer(*arguments, **named)
            with served:
                result = tracer(*arguments, **named)
            served.end()
            return result

        return run_task


def _after(cls: type, method: str, attribute: str, change: "Callable[[Any], Any]") -> None:
    """Change the attribute in which that method stores the application."""

    def around(original: "Any", server: "Any", *arguments: "Any", **named: "Any") -> None:
        original(server, *arguments, **named)
        if getattr(server, attribute, None) is not None:
            setattr(server, attribute, change(getattr(server, attribute)))

    wrap(cls, method, around)
