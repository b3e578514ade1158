import pytest

from tests.archextract.exceptions.snippets import Table, assessed, functions_of

IMPORTS = "import httpx, pycurl, redis, requests, smtplib, subprocess\n"
WRAPPER = "def get(url, timeout=None):\n    return requests.get(url, timeout=timeout)\n"
SPREAD = "def get(url, **options):\n    return requests.get(url, **options)\n"
CURL = "def f(u):\n    c = pycurl.Curl()\n    c.setopt(pycurl.{}, 5)\n    c.perform()\n"

TIMEOUTS = {
    "def f(u): requests.get(u)": False,
    "def f(u): requests.get(u, timeout=3)": True,
    "def f(u): requests.get(u, timeout=None)": False,
    "def f(u): httpx.get(u)": True,
    "def f(u): httpx.get(u, timeout=None)": False,
    "def f(u, options): requests.get(u, **options)": True,
    "def f(u, timeout=None): requests.get(u, timeout=timeout)": False,
    "def f(u, timeout=None): requests.get(u, timeout=timeout or 5)": True,
    "def f(u, t=None):\n    if t: requests.get(u, timeout=t)": True,
    f"{WRAPPER}def f(u): get(u, 3)": True,
    f"{WRAPPER}def f(u): get(u, 3); get(u)": False,
    f"{WRAPPER}def outer(u, **rest): get(u, **rest)\ndef f(u): outer(u, timeout=1)": True,
    f"{WRAPPER}def outer(u, **rest): get(u, **rest)\ndef f(u): outer(u)": False,
    f"{SPREAD}def f(u): get(u, timeout=3)": True,
    f"{SPREAD}def f(u): get(u, verify=False)": False,
    "def get(u, **kw):\n    kw.setdefault('timeout', 5)\n    requests.get(u, **kw)\n"
    "def f(u): get(u)": True,
    CURL.format("TIMEOUT"): True,
    CURL.format("MAXREDIRS"): False,
    "def f(m): smtplib.SMTP('h', timeout=5).send_message(m)": True,
    "def f(m): smtplib.SMTP('h').send_message(m)": False,
    "class A:\n    def __init__(self): self.r = redis.Redis()\n"
    "    def f(self, k): self.r.get(k)": False,
}
NAMES = {
    "def f(u): requests.get(u)": "http",
    "def f(u): requests.get('https://API.example.com/v1')": "api.example.com",
    "B = 'https://example.com'\ndef f(u): requests.get(f'{B}/items/{u}')": "example.com",
    "def f(u): requests.request('GET', 'http://me:secret@example.com:81/' + u)": "example.com",
    "def f(u): requests.get(f'https://shop{u}.example.com/')": "http",
    "def f(u): requests.get('https://example.com' + u)": "http",
    "def f(u): requests.get('https://%s/x' % u)": "http",
    "def f(u): subprocess.run(['/usr/bin/git', u])": "git",
    "def f(u): subprocess.run([u, 'status'])": "process",
    "def f(u): subprocess.run([*u, 'status'])": "process",
}
TABLE = Table([*TIMEOUTS, *NAMES], lambda row: IMPORTS + row)


def calls_of(row):
    return [call for function in TABLE.functions(row).values() for call in function.outside_calls]


@pytest.mark.parametrize("row", TIMEOUTS)
def test_timeout(row):
    assert {call.has_timeout for call in calls_of(row)} == {TIMEOUTS[row]}


@pytest.mark.parametrize("row", NAMES)
def test_name(row):
    assert [call.name for call in calls_of(row)] == [NAMES[row]]


def test_a_missing_timeout_is_placed_at_the_wrappers_caller():
    (call,) = calls_of(f"{WRAPPER}def outer(u, **rest): get(u, **rest)\ndef f(u): outer(u)")
    assert (call.line, [cause.line for cause in call.unlimited_from]) == (3, [5])


@pytest.mark.parametrize(("other", "is_limited"), [("None", True), ("redis.Redis()", False)])
def test_a_client_from_another_file_has_a_timeout_if_all_such_clients_do(other, is_limited):
    clients = f"import redis\ncache = redis.Redis(socket_timeout=2)\nother = {other}"
    files = {"clients.py": clients, "m.py": "from clients import cache\ndef f(k): cache.get(k)"}
    (call,) = functions_of(assessed(files), "m.py")["f"].outside_calls
    assert (call.name, call.has_timeout) == ("Redis", is_limited)


MODELS = """
from django.db import models
class Tag(models.Model): pass
class Post(models.Model):
    tags = models.ManyToManyField(Tag)
    parent = models.ForeignKey("self", related_name="replies")
"""
VIEWS = """\
def f(request, image, seen):
    request.user.post_set.count()
    request.post.replies.filter(a=1).order_by("b").first()
    request.post.tags.add(1)
    request.user.save()
    image.save("a.png")
    seen.items.add(1)
    request.post.title.count("a")
"""


def test_djangos_queries_are_found_on_unknown_values_only_where_there_are_models():
    def lines(files):
        return [c.line for c in functions_of(assessed(files), "views.py")["f"].outside_calls]

    assert lines({"models.py": MODELS, "views.py": VIEWS}) == [2, 3, 4, 5]
    assert lines({"views.py": VIEWS}) == []
