"""Outside services, from the source to the figure. The figures are Pham's, worked by hand."""

import json

import pytest

from archrel.analysis.study import study_project
from archrel.settings.schema import Settings
from reliability.prediction.assumptions import Assumptions
from reports.analysis.outside import SourceLine

SHOP = """
import smtplib
import threading
import requests

class Down(Exception):
    pass

def send(message):
    try:
        smtplib.SMTP("mail", timeout=5)
    except OSError as error:
        raise Down() from error

def bare():
    send("a")

def retried():
    for attempt in range(3):
        try:
            return send("b")
        except Down:
            if attempt == 2:
                raise

def with_fallback():
    try:
        send("c")
    except Down:
        return "queued"

def wrong_class():
    try:
        send("d")
    except OSError:
        return "queued"

def in_thread():
    threading.Thread(target=send, args=["e"]).start()

def rates():
    return requests.get("https://rates.example.com/today")
"""
ENTRIES = ("bare", "retried", "with_fallback", "wrong_class", "in_thread", "rates")
NO_FAULTS = Assumptions(exposure=0, faint_usage=1e-15)


@pytest.fixture
def shop(write_project):
    return write_project({"shop.py": SHOP})


def analysis_of(folder, entry=ENTRIES, **services):
    settings = Settings(entry=entry, services=services, assumptions=NO_FAULTS, jobs=1)
    return study_project(folder, settings).analysis


def names(ids):
    return {name.partition(":")[2] for name in ids}


def test_an_outage_is_followed_through_a_wrapper_to_each_entry_point(shop):
    mail, rates = analysis_of(shop).outside
    assert (mail.name, mail.kind, rates.name, rates.kind) == (
        "mail",
        "mail",
        "rates.example.com",
        "http",
    )
    assert names(mail.needed_by) == set(ENTRIES) - {"rates"}
    assert names(mail.takes_down) == {"bare", "retried", "wrong_class"}
    (call,) = mail.calls
    assert (call.line, call.timeout, call.raises) == (10, True, "shop.Down")
    assert call.retries == (SourceLine("shop.py", 21),)
    assert call.handlers == (SourceLine("shop.py", 28),)
    assert [(c.timeout, c.retries, c.handlers) for c in rates.calls] == [(False, (), ())]


@pytest.mark.parametrize(
    ("entry", "reliability", "failure"),
    [
        ("bare", 0.99, 0.01),
        ("wrong_class", 0.99, 0.01),
        ("retried", 0.9, 0.1**3),
        ("retried", 0.0, 1.0),
        ("with_fallback", 0.99, 0.01 * (1 - NO_FAULTS.recovery)),
        ("bare", 1.0, 0.0),
    ],
)
def test_a_given_reliability_reaches_the_figure(shop, entry, reliability, failure):
    analysis = analysis_of(shop, (entry,), mail=reliability)
    failure *= next(c.chance for c in analysis.calls if c.caller == f"shop.py:{entry}")
    assert analysis.system.failure == pytest.approx(failure, rel=1e-6, abs=1e-12)
    assert analysis.entries[0].reliability == pytest.approx(1 - failure, abs=1e-9)


def test_a_name_wins_over_its_kind_and_a_call_counts_once(shop):
    assert analysis_of(shop, ("rates",), HTTP=0.9).system.failure == pytest.approx(0.1)
    both = {"rates.example.com": 0.98, "http": 0.9}
    assert analysis_of(shop, ("rates",), **both).system.failure == pytest.approx(0.02)


def test_the_command_reads_the_setting_and_warns_of_a_service_that_is_not_there(shop, run):
    (shop / "archrel.toml").write_text("[services]\nmail = 0.99\nmial = 0.5\n")
    result = run("analyze", shop, "--json", "-")
    mail = json.loads(result.stdout)["outside"][0]
    assert (mail["name"], mail["reliability"]) == ("mail", 0.99)
    assert mail["calls"][0].items() >= {"path": "shop.py", "line": 10, "timeout": True}.items()
    assert "names 'mial', which no call is seen to use. Did you mean 'mail'?" in result.stderr
    (shop / "archrel.toml").write_text("[services]\nmail = 99\n")
    result = run("analyze", shop)
    assert result.exit_code == 2
    assert "The setting 'services' is wrong" in result.stderr
