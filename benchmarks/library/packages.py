"""Checks the table's rows for other packages against those packages, which must be installed.

    python -m benchmarks.library.packages

Names must exist, aliases must be the same object, exceptions must have exactly the ancestors that
the table gives among those that it knows, and keywords must be in the function's signature. Then
calls are made to fail, on a closed local port and a database in memory, and what they raise must
be in their rows. Exits 1 on any difference.
"""

import inspect
import pkgutil
import socket
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from archextract.library.conditions import parse_condition
from archextract.library.outside import Library
from archextract.library.rows import Behaviour
from archextract.library.table import PACKAGES_BY_FILE, shipped

library = Library()


def set_up_django(port: int) -> None:
    import django
    from django.conf import settings
    from django.core.management import call_command

    settings.configure(
        INSTALLED_APPS=["django.contrib.auth", "django.contrib.contenttypes"],
        DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}},
        SECRET_KEY="for the check",
        EMAIL_HOST="127.0.0.1",
        EMAIL_PORT=port,
    )
    django.setup()
    call_command("migrate", verbosity=0)


def real(name: str) -> object:
    """A model stands for `Model`, since each has its own manager and exceptions."""
    return pkgutil.resolve_name(
        name.replace("django.db.models.Model.", "django.contrib.auth.models.Group.")
    )


def name_faults(name: str, row: Behaviour) -> Iterator[str]:
    try:
        function = real(name)
    except (ImportError, AttributeError):
        owner, _, member = name.rpartition(".")
        is_made_at_run_time = library.behaviour(f"{owner}.__getattr__") is not None
        if not is_made_at_run_time and not (row.holds and is_set_on_instances(real(owner), member)):
            yield f"{name} does not exist"
        return
    keywords = [each.keyword for each in (*row.raises, *row.calls)]
    keywords += [parse_condition(c).keyword for r in row.raises for c in r.unless + r.only_with]
    keywords.append(row.service.timeout if row.service else "")
    if keywords := [each for each in keywords if each.isidentifier()]:
        parameters = inspect.signature(function).parameters
        if all(each.kind is not each.VAR_KEYWORD for each in parameters.values()):
            yield from (f"{name} has no keyword {k}" for k in keywords if k not in parameters)


def is_set_on_instances(cls: type, member: str) -> bool:
    files = {inspect.getmodule(each).__file__ for each in cls.__mro__[:-1]}
    files.update(f.__code__.co_filename for f in vars(cls).values() if inspect.isfunction(f))
    sources = "".join(Path(file).read_text("utf-8") for file in files)
    by_others = member in ("session", "GET", "POST")  # middleware, and DRF's proxy
    return by_others or f"self.{member}" in sources or f"    {member}:" in sources


def table_faults() -> Iterator[str]:
    section = shipped(*PACKAGES_BY_FILE)
    for name, row in section.functions.items():
        yield from name_faults(name, row)
    for name, target in section.aliases.items():
        if not inspect.ismodule(real(name)) and real(name) is not real(target):
            yield f"{name} is not {target}"
    listed = {each for name in section.classes for each in library.ancestors(name)}
    classes = {name: real(name) for name in listed if not name.startswith("typing.")}
    for name in section.classes:
        claimed = classes.keys() & library.ancestors(name)
        true = {other for other, cls in classes.items() if cls in classes[name].__mro__}
        missed = true - claimed if issubclass(classes[name], BaseException) else set()
        yield from (f"{name} is no {other}" for other in claimed - true)
        yield from (f"{name} is also {other}" for other in missed)
    print(f"{len(section.functions)} functions, {len(section.classes)} classes")


def failing_calls(port: int) -> dict[str, Callable[[], object]]:
    import asyncio

    import aiohttp
    import boto3
    import botocore.config
    import celery
    import dateutil.parser
    import flask
    import httpx
    import psycopg2
    import pycurl
    import pydantic
    import redis
    import requests
    import sqlalchemy.orm
    import urllib3
    import werkzeug.datastructures
    import yaml
    from django import http, shortcuts
    from django.contrib.auth.models import Group
    from django.core import cache, mail, paginator, signing, validators
    from django.utils import dateparse
    from django.utils.http import urlsafe_base64_decode

    url = f"http://127.0.0.1:{port}/"
    refused = requests.Response()
    refused.status_code, refused._content = 500, b"<html>"
    answer = httpx.Response(500, content=b"<html>", request=httpx.Request("GET", url))
    curl = pycurl.Curl()
    curl.setopt(pycurl.URL, url)
    curl.setopt(pycurl.PROXY, "")
    session = requests.Session()
    session.trust_env = False
    model = pydantic.create_model("Point", x=(int, ...))
    database = sqlalchemy.orm.Session(sqlalchemy.create_engine("sqlite://"))
    nothing = sqlalchemy.select(1).where(sqlalchemy.false())
    once = botocore.config.Config(retries={"max_attempts": 0}, proxies={})
    keys = {"aws_access_key_id": "none", "aws_secret_access_key": "none"}
    s3 = boto3.client("s3", "eu-west-1", endpoint_url=url, config=once, **keys)
    tasks = celery.Celery(broker=f"amqp://127.0.0.1:{port}")

    async def fetch() -> None:
        async with aiohttp.ClientSession() as client:
            await client.get(url)

    return {
        "requests.Session.get": lambda: session.get(url),
        "requests.Response.json": refused.json,
        "requests.Response.raise_for_status": refused.raise_for_status,
        "httpx.get": lambda: httpx.get(url, trust_env=False),
        "httpx.Response.json": answer.json,
        "httpx.Response.raise_for_status": answer.raise_for_status,
        "urllib3.request": lambda: urllib3.request("GET", url),
        "pycurl.Curl.perform": curl.perform,
        "aiohttp.ClientSession.get": lambda: asyncio.run(fetch()),
        "django.db.models.Manager.get": lambda: Group.objects.get(name="a"),
        "django.db.models.Manager.latest": lambda: Group.objects.latest("id"),
        "django.db.models.Manager.create": lambda: [Group.objects.create(name="b") for _ in "12"],
        "django.db.models.Model.full_clean": Group().full_clean,
        "django.db.models.Model.refresh_from_db": Group(id=99).refresh_from_db,
        "django.shortcuts.get_object_or_404": lambda: shortcuts.get_object_or_404(Group, id=99),
        "django.http.QueryDict.__getitem__": lambda: http.QueryDict()["a"],
        "django.core.mail.send_mail": lambda: mail.send_mail("", "", None, ["a@example.org"]),
        "django.core.signing.loads": lambda: signing.loads("a"),
        "django.core.cache.cache.incr": lambda: cache.cache.incr("a"),
        "django.core.paginator.Paginator.page": lambda: paginator.Paginator([], 1).page(2),
        "django.core.validators.validate_email": lambda: validators.validate_email("a"),
        "django.utils.dateparse.parse_date": lambda: dateparse.parse_date("2021-02-30"),
        "django.utils.http.urlsafe_base64_decode": lambda: urlsafe_base64_decode("a"),
        "flask.abort": lambda: flask.abort(404),
        "flask.request.args.__getitem__": lambda: werkzeug.datastructures.MultiDict()["a"],
        "flask.request.get_json": flask.Request.from_values(
            data="{", content_type="application/json"
        ).get_json,
        "sqlalchemy.orm.Session.execute": lambda: database.execute(sqlalchemy.text("select a")),
        "sqlalchemy.Result.one": lambda: database.execute(nothing).one(),
        "psycopg2.connect": lambda: psycopg2.connect(host="127.0.0.1", port=port),
        "redis.Redis.get": lambda: redis.Redis("127.0.0.1", port).get("a"),
        "botocore.client.BaseClient.list_buckets": s3.list_buckets,
        "celery.Celery.send_task": lambda: tasks.send_task("a", retry=False),
        "yaml.safe_load": lambda: yaml.safe_load("{"),
        "yaml.safe_dump": lambda: yaml.safe_dump(object()),
        "pydantic.BaseModel": lambda: model(x="a"),
        "pydantic.BaseModel.model_validate_json": lambda: model.model_validate_json("{"),
        "dateutil.parser.parse": lambda: dateutil.parser.parse("soon"),
        "dateutil.parser.isoparse": lambda: dateutil.parser.isoparse("soon"),
    }


def call_faults(port: int) -> Iterator[str]:
    calls = failing_calls(port)
    for name, call in calls.items():
        try:
            call()
            yield f"{name} did not fail"
        except Exception as error:
            if not isinstance(
                error, tuple(real(r.exception) for r in library.behaviour(name).raises)
            ):
                yield f"{name} raised {type(error)}"
    print(f"{len(calls)} calls made to fail")


def main() -> bool:
    with socket.socket() as closed:  # bound but not listening, so the port is ours and refuses
        closed.bind(("127.0.0.1", 0))
        port = closed.getsockname()[1]
        set_up_django(port)
        faults = [*table_faults(), *call_faults(port)]
    print(*faults, f"{len(faults)} differences", sep="\n")
    return not faults


if __name__ == "__main__":
    sys.exit(not main())
