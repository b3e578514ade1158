import json

import pytest
from click.testing import CliRunner

from archrel.cli.main import cli

APP = """\
import sys
class Bad(Exception): pass
def check(x):
    if x == "a": raise Bad("[red]first")
    if x == "b": raise Bad("second")
def work(x):
    check(x)
    if x == "c": sys.exit("no")
def main(x):
    try: work(x)
    except Exception as error:
        print(error)
        return 1
if __name__ == "__main__":
    sys.exit(main(sys.argv))
"""


@pytest.fixture
def run(write_project):
    folder = str(write_project({"app.py": APP, "other.py": "def check(): pass\n"}))
    return lambda *arguments: CliRunner().invoke(cli, [*arguments, "--project", folder])


def functions(run, *arguments):
    return json.loads(run("raises", *arguments, "--json", "-").stdout)["functions"]


def test_what_a_catch_all_only_reports_is_a_crash_of_the_entry_point(run):
    script = next(each for each in functions(run) if each["path"] == "app.py")
    crash, refusal = script["raises"]
    assert (crash["type"], crash["kind"], crash["ends"]) == ("app.Bad", "raise", "crash")
    assert crash["via"] == [f"app.py:{name}" for name in ("<module>", "main", "work", "check")]
    assert (crash["lines"], crash["path"], crash["line"]) == ([15, 10, 7, 4], "app.py", 4)
    assert crash["stop"] == {"how": "handler", "path": "app.py", "line": 11}
    assert (refusal["type"], refusal["ends"]) == ("SystemExit", "refusal")


def test_one_function_has_every_origin_and_all_functions_the_likeliest(run):
    (work,) = functions(run, "work")
    assert [each["line"] for each in work["raises"]] == [4, 5, 8]
    lines = {f["id"]: [each["line"] for each in f["raises"]] for f in functions(run, "--all")}
    assert (lines["app.py:work"], lines["app.py:main"]) == ([4, 8], [8])


@pytest.mark.parametrize("command", ["raises", "explain"])
def test_a_witness_is_laid_out_like_a_traceback(run, command):
    assert (
        "    app.py:7 in work\n      check(x)\n"
        '    app.py:4 in check\n      if x == "a": raise Bad("[red]first")\n'
    ) in run(command, "work").stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(["check"], "other.py:check"), (["wrok"], "app.py:work"), (["work", "--all"], "not both")],
)
def test_an_unclear_request_says_what_to_ask(run, arguments, words):
    result = run("raises", *arguments)
    assert result.exit_code == 2
    assert words in result.stderr
