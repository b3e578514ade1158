"""Real applications are run: a crash must give a 500 or a traceback, and a refusal must not."""

import json
import subprocess
import sys

import pytest

from archrel.analysis.study import read_program
from archrel.raises.listing import list_raises
from archrel.settings.schema import Settings

ERRORS = """
class Planned(Exception): pass
class Narrower(Planned): pass
class Reported(Exception): pass
class Stray(Exception): pass
def helper(): raise Stray
"""
SHARED = {
    "stray": "helper()",
    "planned": "raise Narrower",
    "asserted": "assert not __name__",
}


def handlers(template, bodies):
    return "".join(template.format(name=name, body=body) for name, body in bodies.items())


FLASK_BODIES = SHARED | {
    "aborted": "abort(404)",
    "failed": "abort(500)",
    "gone": "raise Gone()",
    "reported": "raise Reported",
    "translated": "\n    try: helper()\n    except Stray: abort(400)",
    "given_up": "\n    try: helper()\n    except Exception: return 'sorry', 500",
    "foreign": "raise click.UsageError('x')",
    "of_a_blueprint": "raise Local",
}
FLASK = f"""
import click
from flask import Blueprint, Flask, abort
from werkzeug.exceptions import Gone
{ERRORS}
class Local(Exception): pass
app, part = Flask(__name__), Blueprint("part", __name__)
@app.errorhandler(Planned)
def on_planned(error): return "no", 409
@app.errorhandler(Exception)
def on_any(error): return error if hasattr(error, "code") else ("sorry", 500)
def on_reported(error): return "sorry", 500
app.register_error_handler(Reported, on_reported)
@part.errorhandler(Local)
def on_local(error): return "no", 400
@part.route("/in_blueprint")
def in_blueprint(): raise Local
app.register_blueprint(part)
""" + handlers("@app.route('/{name}')\ndef {name}(): {body}\n", FLASK_BODIES)
RUN_FLASK = "def crashes(name): return m.app.test_client().get('/' + name).status_code == 500"

FASTAPI_BODIES = SHARED | {
    "missing": "raise HTTPException(404)",
    "failed": "raise HTTPException(status_code=500)",
    "given": "raise Reported",
}
FASTAPI = f"""
from fastapi import FastAPI, HTTPException, Response
{ERRORS}
def on_given(request, error): return Response(status_code=400)
app = FastAPI(exception_handlers={{Reported: on_given}})
@app.exception_handler(Planned)
def on_planned(request, error): return Response(status_code=409)
""" + handlers("@app.get('/{name}')\nasync def {name}(): {body}\n", FASTAPI_BODIES)
RUN_FASTAPI = """
import asyncio, contextlib
def crashes(name):
    sent = []
    async def send(message): sent.append(message)
    scope = dict(type="http", method="GET", path="/" + name, headers=[], query_string=b"")
    with contextlib.suppress(Exception): asyncio.run(m.app(scope, None, send))
    return sent[0]["status"] == 500
"""

DJANGO_BODIES = SHARED | {
    "missing": "raise Http404",
    "denied": "raise PermissionDenied",
    "invalid": "raise ValidationError('x')",
    "foreign": "raise CommandError('x')",
}
DJANGO = f"""
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.management import CommandError
from django.http import Http404, HttpResponse
from django.urls import path
{ERRORS}
class Middleware:
    def __init__(self, get_response): self.get_response = get_response
    def __call__(self, request): return self.get_response(request)
    def process_exception(self, request, error):
        if isinstance(error, Planned): return HttpResponse(status=409)
{handlers("def {name}(request): {body}" + chr(10), DJANGO_BODIES)}
urlpatterns = [{handlers("path('{name}', {name}), ", DJANGO_BODIES)}]
"""
RUN_DJANGO = """
import django, django.conf, django.test
django.conf.settings.configure(ROOT_URLCONF="m", ALLOWED_HOSTS=["*"], MIDDLEWARE=["m.Middleware"])
django.setup()
def crashes(name):
    return django.test.Client(raise_request_exception=False).get("/" + name).status_code == 500
"""

CLICK_BODIES = SHARED | {
    "usage": "raise click.UsageError('x')",
    "aborted": "raise click.Abort",
    "exited": "sys.exit('no')",
    "translated": "\n    try: helper()\n    except Stray: raise click.ClickException('x')",
}
CLICK = f"""
import click, sys
{ERRORS}
class Group(click.Group):
    def invoke(self, context):
        try: super().invoke(context)
        except Planned: context.exit(1)
@click.group(cls=Group)
def cli(): pass
""" + handlers("@cli.command('{name}')\ndef {name}(): {body}\n", CLICK_BODIES)
RUN_CLICK = """
from click.testing import CliRunner
def crashes(name): return not isinstance(CliRunner().invoke(m.cli, [name]).exception, SystemExit)
"""

APPLICATIONS = {
    "flask": (FLASK, RUN_FLASK, [*FLASK_BODIES, "in_blueprint"]),
    "fastapi": (FASTAPI, RUN_FASTAPI, [*FASTAPI_BODIES]),
    "django": (DJANGO, RUN_DJANGO, [*DJANGO_BODIES]),
    "click": (CLICK, RUN_CLICK, [*CLICK_BODIES]),
}


@pytest.mark.parametrize("framework", APPLICATIONS)
def test_crashes_and_refusals_are_the_real_ones(tmp_path, framework):
    source, runner, names = APPLICATIONS[framework]
    (tmp_path / "m.py").write_text(source)
    script = f"import json, m\n{runner}\nprint(json.dumps({{n: crashes(n) for n in {names}}}))"
    ran = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert ran.returncode == 0, ran.stderr
    real = {n: {"crash" if c else "refusal"} for n, c in json.loads(ran.stdout).items()}
    settings = Settings(cache=False, jobs=1)
    listed = list_raises(read_program(tmp_path, settings), settings, None, False).functions
    endings = {f.qualname: {each.ends for each in f.raises} for f in listed}
    assert {name: endings[name] for name in names} == real
