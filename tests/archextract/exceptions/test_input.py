"""What counts as outside input, and which checks answer it."""

import pytest

from tests.archextract.exceptions.snippets import Table, operations

IMPORTS = """
import argparse, click, configparser, enum, json, pickle, subprocess, urllib.parse
from pathlib import Path
from zoneinfo import ZoneInfo
from elsewhere import ZONES
"""
GRADES = {
    "@click.command()\n@click.pass_obj\n@click.pass_context\ndef f(c, shop): int(shop.total)": [
        "possible"
    ],
    "def f(): ZoneInfo(input())": ["likely"],
    "def f():\n z = input()\n if z in ZONES: ZoneInfo(z)": [],
    "def f(k):\n c = configparser.ConfigParser()\n c.get('a', k)": ["possible"],
    "def f(k):\n c = configparser.ConfigParser()\n if c.has_option('a', k): c.get('a', k)": [],
    "def f(environ): environ['HTTP_REFERER'], environ['REQUEST_METHOD']": ["possible"],
    "def f(): subprocess.Popen(['git']).communicate()[0].decode()": ["possible"],
    "def f(p): pickle.loads(Path(p).read_bytes())": ["possible"] * 2,  # or cut short
    "def f():\n for k in vars(argparse.ArgumentParser().parse_args()): a, b = k.split()": [
        "possible"
    ],
    "def f(s): [word[0] for word in str(s).split()]": [],
    "def f(s): [word[0] for word in str(s).split(',')]": ["possible"],
    "def f(s): urllib.parse.parse_qs(s)['a'][0]": ["likely"],
    "def f(request): request.accept_mimetypes[input()]": [],
    "def f(d):\n if d.get('a') in ZONES: d['a']": [],
    "def f(d, is_safe):\n if is_safe(d.get('a')): d['a']": [],
    "def f(delta): int(delta.total_seconds())": [],
    "def f():\n s = input()\n int(s), int(s)": ["likely", "possible"],
    "def f(p): json.loads(Path(p).read_bytes())": ["likely"],
    "def at(n): return Path(__file__).parent / n\ndef f(n): json.loads(at(n).read_bytes())": [
        "possible"
    ],
    "class E(enum.Enum):\n A = 1\n def m(self): return self.A.value\ndef f(): E.A.m()": [],
}
ROWS = Table(GRADES, lambda code: IMPORTS + code)


@pytest.mark.parametrize("code", GRADES)
def test_grades(code):
    risks = [risk for function in ROWS.functions(code).values() for risk in operations(function)]
    assert [risk.grade for risk in risks if risk.kind != "io"] == GRADES[code]


def test_a_commands_context_is_not_input():
    assert ROWS[next(iter(GRADES))].risks[0].origin != "outside"
