"""Real calls of other packages that fail, each under the name of its row.

A server that is down is a closed local port, and a database that is down is one without tables.
"""

import asyncio
import io
import pkgutil
from collections.abc import Callable
from functools import partial

Calls = dict[str, Callable[[], object]]

BAD_TEXT = """yaml.safe_load tomli.loads toml.loads tomlkit.parse orjson.loads ujson.loads
    dateutil.parser.parse dateutil.parser.isoparse pytz.timezone packaging.version.parse
    packaging.specifiers.SpecifierSet packaging.requirements.Requirement jinja2.Template
    lxml.etree.fromstring defusedxml.ElementTree.fromstring pygments.lexers.get_lexer_by_name
    cryptography.fernet.Fernet psutil.disk_usage urllib3.util.parse_url
    django.core.signing.loads django.core.validators.validate_email django.urls.reverse
    django.urls.resolve django.utils.module_loading.import_string"""

urlpatterns: list[object] = []


def set_up_django(port: int) -> None:
    import django
    from django.conf import settings
    from django.core.management import call_command

    in_memory = {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}
    settings.configure(
        INSTALLED_APPS=["django.contrib.auth", "django.contrib.contenttypes"],
        DATABASES={"default": in_memory, "down": dict(in_memory)},
        SECRET_KEY="for the check",
        ROOT_URLCONF=__name__,
        EMAIL_HOST="127.0.0.1",
        EMAIL_PORT=port,
    )
    django.setup()
    call_command("migrate", verbosity=0)


def calls(port: int) -> Calls:
    given_text = {name: with_arguments(name, "{{:[") for name in BAD_TEXT.split()}
    return given_text | http(port) | django() | frameworks(port) | databases(port) | utilities()


def with_arguments(name: str, *arguments: object) -> Callable[[], object]:
    return partial(pkgutil.resolve_name(name), *arguments)


def http(port: int) -> Calls:
    import aiohttp
    import boto3
    import botocore.config
    import httpx
    import pycurl
    import requests
    import urllib3

    url = f"http://127.0.0.1:{port}/"
    refused = requests.Response()
    refused.status_code, refused._content = 500, b"<html>"
    answer = httpx.Response(500, content=b"<html>", request=httpx.Request("GET", url))
    curl = pycurl.Curl()
    curl.setopt(pycurl.URL, url)
    curl.setopt(pycurl.PROXY, "")
    session = requests.Session()
    session.trust_env = False
    once = botocore.config.Config(retries={"max_attempts": 0}, proxies={})
    keys = {"aws_access_key_id": "none", "aws_secret_access_key": "none"}
    s3 = boto3.client("s3", "eu-west-1", endpoint_url=url, config=once, **keys)
    later = partial(httpx.AsyncClient, trust_env=False)

    async def fetch() -> None:
        async with aiohttp.ClientSession() as client:
            await client.get(url)

    return {
        "requests.Session.get": lambda: session.get(url),
        "requests.Response.json": refused.json,
        "requests.Response.raise_for_status": refused.raise_for_status,
        "httpx.get": lambda: httpx.get(url, trust_env=False),
        "httpx.stream": httpx.stream("GET", url, trust_env=False).__enter__,
        "httpx.AsyncClient.get": lambda: asyncio.run(later().get(url)),
        "httpx.AsyncClient.stream": lambda: asyncio.run(later().stream("GET", url).__aenter__()),
        "httpx.Response.json": answer.json,
        "httpx.Response.raise_for_status": answer.raise_for_status,
        "urllib3.request": lambda: urllib3.request("GET", url),
        "pycurl.Curl.perform": curl.perform,
        "aiohttp.ClientSession.get": lambda: asyncio.run(fetch()),
        "botocore.client.BaseClient.list_buckets": s3.list_buckets,
    }


def django() -> Calls:
    from django import http, shortcuts
    from django.contrib.auth.models import Group
    from django.contrib.sessions.backends.cache import SessionStore
    from django.core import cache, mail, paginator
    from django.utils import dateparse
    from rest_framework import generics, serializers

    groups, down, to = Group.objects, Group.objects.using("down"), ["a@example.org"]
    models = {
        "Manager.filter": lambda: list(down.filter()),
        "Manager.get": lambda: groups.get(name="a"),
        "QuerySet.get": lambda: groups.all().get(pk="a"),
        "Manager.latest": lambda: groups.latest("id"),
        "Manager.create": lambda: [groups.create(name="b") for _ in "12"],
        "QuerySet.get_or_create": lambda: down.get_or_create(name="a"),
        **{f"QuerySet.{name}": getattr(down, name) for name in ("first", "count", "exists")},
        "Model.save": Group(name="b").save,
        "Model.full_clean": Group().full_clean,
        "Model.refresh_from_db": Group(id=99).refresh_from_db,
    }
    session = "django.contrib.sessions.backends.base.SessionBase"
    return {
        **{f"django.db.models.{name}": call for name, call in models.items()},
        "django.shortcuts.get_object_or_404": lambda: shortcuts.get_object_or_404(Group, id="a"),
        "django.shortcuts.get_list_or_404": lambda: shortcuts.get_list_or_404(Group, id=99),
        "django.http.QueryDict.__getitem__": lambda: http.QueryDict()["a"],
        f"{session}.__getitem__": lambda: SessionStore()["a"],
        f"{session}.pop": lambda: SessionStore().pop("a"),
        "django.core.mail.send_mail": lambda: mail.send_mail("", "", None, to),
        "django.core.mail.EmailMessage.send": mail.EmailMessage(to=to).send,
        "django.core.cache.cache.incr": lambda: cache.cache.incr("a"),
        "django.core.paginator.Paginator.page": lambda: paginator.Paginator([], 1).page(2),
        "django.utils.dateparse.parse_date": lambda: dateparse.parse_date("2021-02-30"),
        "django.utils.dateparse.parse_time": lambda: dateparse.parse_time("25:00"),
        "django.utils.dateparse.parse_datetime": lambda: dateparse.parse_datetime("2021-02-30 0:0"),
        "django.utils.http.urlsafe_base64_decode": with_arguments(
            "django.utils.http.urlsafe_base64_decode", "a"
        ),
        "rest_framework.generics.get_object_or_404": partial(
            generics.get_object_or_404, Group, id="a"
        ),
        "rest_framework.serializers.Serializer.is_valid": partial(
            serializers.Serializer(data=[]).is_valid, raise_exception=True
        ),
    }


def frameworks(port: int) -> Calls:
    import celery
    import click.testing
    import flask
    import starlette.requests
    import werkzeug.datastructures

    flask.Flask(__name__).test_request_context().push()
    request = flask.Request.from_values(data="{", content_type="application/json")
    context = click.Context(click.Command("a"))
    tasks = celery.Celery(broker=f"amqp://127.0.0.1:{port}", backend="cache+memory://")

    async def receive() -> dict:
        return {"type": "http.request", "body": b"{"}

    def decline() -> None:
        with click.testing.CliRunner().isolation("n\n"):
            click.confirm("Go on?", abort=True)

    return {
        "flask.abort": lambda: flask.abort(404),
        "flask.url_for": lambda: flask.url_for("a"),
        "flask.send_file": lambda: flask.send_file("a"),
        "flask.send_from_directory": lambda: flask.send_from_directory("a", "b"),
        "flask.request.args.__getitem__": lambda: werkzeug.datastructures.MultiDict()["a"],
        "flask.request.get_json": request.get_json,
        "flask.request.json": lambda: request.json,
        "starlette.requests.Request.json": lambda: asyncio.run(
            starlette.requests.Request({"type": "http"}, receive).json()
        ),
        "click.Context.exit": context.exit,
        "click.Context.abort": context.abort,
        "click.Context.fail": lambda: context.fail("a"),
        "click.ParamType.fail": lambda: click.INT.fail("a"),
        "click.confirm": decline,
        "celery.Task.retry": tasks.task(decline).retry,
        "celery.Celery.send_task": lambda: tasks.send_task("a", retry=False),
        "celery.result.AsyncResult.get": lambda: tasks.AsyncResult("a").get(0.01, interval=0.01),
    }


def databases(port: int) -> Calls:
    import flask
    import flask_sqlalchemy
    import psycopg
    import psycopg2
    import pymongo
    import pymysql
    import redis.asyncio
    import sqlalchemy as sa
    from sqlalchemy.ext import asyncio as later

    app = flask.Flask(__name__)
    app.config["SQLALCHEMY_DATABASE_URI"] = "sqlite://"
    db = flask_sqlalchemy.SQLAlchemy(app)

    def model(name: str) -> type:
        return type(name, (db.Model,), {"id": sa.Column(sa.Integer, primary_key=True)})

    app.app_context().push()
    empty = model("Empty")
    db.create_all()
    down = model("Down")
    session, rows = db.session, sa.select(down)
    unreachable = sa.create_engine("sqlite:////no folder/no file")
    server = {"host": "127.0.0.1", "port": port}
    documents = pymongo.MongoClient(**server, serverSelectionTimeoutMS=10).a.b
    once = {**server, "retry": None}

    async def wait_for(method: str, *arguments: object) -> None:
        engine = later.create_async_engine("sqlite+aiosqlite://")
        try:
            async with later.AsyncSession(engine) as waiting:
                await getattr(waiting, method)(*arguments)
        finally:
            await engine.dispose()

    def commit() -> None:
        with sa.orm.Session(db.engine) as other:
            other.add(down())
            other.commit()

    waiting = "sqlalchemy.ext.asyncio.AsyncSession"
    return {
        "sqlalchemy.Engine.connect": unreachable.connect,
        "sqlalchemy.Engine.begin": unreachable.begin().__enter__,
        "sqlalchemy.orm.Session.get": lambda: session.get(down, 1),
        "sqlalchemy.orm.Session.commit": commit,
        **{
            f"sqlalchemy.orm.Session.{name}": partial(getattr(session, name), rows)
            for name in ("execute", "scalars", "scalar")
        },
        f"{waiting}.execute": lambda: asyncio.run(wait_for("execute", rows)),
        f"{waiting}.get": lambda: asyncio.run(wait_for("get", down, 1)),
        "sqlalchemy.orm.Query.first": down.query.first,
        "sqlalchemy.orm.Query.all": down.query.all,
        "sqlalchemy.orm.Query.one": empty.query.one,
        "sqlalchemy.Result.one": lambda: session.execute(sa.select(empty)).one(),
        "flask_sqlalchemy.query.Query.first_or_404": empty.query.first_or_404,
        "flask_sqlalchemy.query.Query.paginate": partial(empty.query.paginate, page=2),
        "flask_sqlalchemy.SQLAlchemy.get_or_404": lambda: db.get_or_404(empty, 1),
        "psycopg.connect": lambda: psycopg.connect(**server),
        "psycopg2.connect": lambda: psycopg2.connect(**server),
        "pymysql.connect": lambda: pymysql.connect(**server),
        "pymongo.collection.Collection.find_one": documents.find_one,
        "pymongo.collection.Collection.insert_one": lambda: documents.insert_one({}),
        "redis.Redis.get": lambda: redis.Redis(**once).get("a"),
        "redis.Redis.ping": redis.Redis(**once).ping,
        "redis.asyncio.Redis.get": lambda: asyncio.run(redis.asyncio.Redis(**once).get("a")),
        "redis.asyncio.Redis.ping": lambda: asyncio.run(redis.asyncio.Redis(**once).ping()),
    }


def utilities() -> Calls:
    import subprocess
    import sys

    import bs4
    import itsdangerous
    import jinja2
    import keyring.backends.fail
    import psutil
    import pydantic
    import yaml
    from cryptography.fernet import Fernet

    keyring.set_keyring(keyring.backends.fail.Keyring())
    model = pydantic.create_model("Point", x=(int, ...))
    templates = jinja2.Environment(loader=jinja2.DictLoader({}))
    with subprocess.Popen([sys.executable, "-ISc", ""]) as child:
        ended = psutil.Process(child.pid)
    given = {
        "yaml.safe_dump": [object()],
        "jsonschema.validate": [1, {"type": "string"}],
        "lxml.html.fromstring": [""],
        "keyring.get_password": ["a", "b"],
        "keyring.set_password": ["a", "b", "c"],
        "bcrypt.checkpw": [b"a", b"b"],
        "jwt.decode": ["a", "b", ["HS256"]],
        "cryptography.x509.load_pem_x509_certificate": [b"a"],
        "psutil.Process": [child.pid],
    }
    return {
        **{name: with_arguments(name, *arguments) for name, arguments in given.items()},
        "yaml.safe_load_all": lambda: list(yaml.safe_load_all("{")),
        "pydantic.BaseModel": lambda: model(x="a"),
        "pydantic.BaseModel.model_validate_json": lambda: model.model_validate_json("{"),
        "pydantic.TypeAdapter.validate_python": partial(
            pydantic.TypeAdapter(int).validate_json, ""
        ),
        "jinja2.Environment.get_template": lambda: templates.get_template("a"),
        "jinja2.Template.render": jinja2.Template("{{ a.b }}").render,
        "bs4.Tag.__getitem__": lambda: bs4.BeautifulSoup("<a>", "html.parser").a["href"],
        "PIL.Image.open": with_arguments("PIL.Image.open", io.BytesIO(b"a")),
        "cryptography.fernet.Fernet.decrypt": partial(Fernet(Fernet.generate_key()).decrypt, "a"),
        "itsdangerous.Serializer.loads": lambda: itsdangerous.Serializer("a").loads("b"),
        "psutil.Process.cmdline": ended.cmdline,
    }
