"""An edit is judged by what it does to code that it leaves alone."""

import pytest

from tests.archrel.diff.club import MAIL, MODELS, PEOPLE, SITE, VIEWS, changed, under
from tests.archrel.diff.shop import line_of, places, rules, without

RETURNS_NONE = changed(PEOPLE, "    text =", "    if number > 50:\n        return None\n    text =")
RAISES = changed(PEOPLE, "    text =", "    if number > 50:\n        raise ValueError\n    text =")
KEYWORD = changed(PEOPLE, "loud", "shout")
NARROWED = changed(VIEWS, "(ValueError, people.Closed)", "people.Closed")
UNGUARDED = changed(VIEWS, '    if name is None:\n        return HttpResponse("Who?")\n', "")
UNLIMITED = changed(MAIL, ", timeout=5", "")
LOOKUP = SITE[VIEWS].partition("key):\n")[2].partition("    return")[0]
HEADING = VIEWS, "people.heading"

# The head; the rule and its severity; the line that would fail; the edit; the entry points.
BREAKS = {
    "returns None": (
        RETURNS_NONE, "risky-operation warn", HEADING, (PEOPLE, "return None"), ["page"]
    ),
    "raises": (RAISES, "new-exception warn", (PEOPLE, "raise ValueError"), None, ["page"]),
    "keyword renamed": (KEYWORD, "broken-code fail", HEADING, (PEOPLE, "def heading"), ["page"]),
    "function renamed": (
        changed(PEOPLE, "def heading", "def title"),
        "broken-code fail", HEADING, (PEOPLE, "def title"), ["page"],
    ),
    "method of a model renamed": (
        changed(VIEWS, "member.label", "member.tag", changed(MODELS, "label", "tag")),
        "broken-code fail", (VIEWS, "Member().label"), (MODELS, "def tag"), ["card"],
    ),
    "private module deleted": (
        without(MAIL, SITE),
        "broken-code fail", (VIEWS, "import _mail"), None, ["card", "detail", "page"],
    ),
    "import of nothing": (
        changed(MAIL, "    requests.", "    import club.core.post\n    requests."),
        "broken-code fail", (MAIL, "import club"), None, ["card"],
    ),
    "handler narrowed on input": (
        NARROWED, "removed-handler fail", (VIEWS, "= int("), (VIEWS, "except people"), ["page"]
    ),
    "handler narrowed on a raise": (
        changed(VIEWS, "(ValueError, people.Closed)", "ValueError"),
        "removed-handler warn", (VIEWS, "people.check"), (VIEWS, "except ValueError"), ["page"],
    ),
    "call moved out of its try": (
        changed(
            VIEWS, "        number = 1\n", "        number = 1\n    people.check(number)  # late\n",
            changed(VIEWS, "        people.check(number)\n", ""),
        ),
        "removed-handler warn", (VIEWS, "# late"), (VIEWS, "except (Value"), ["page"],
    ),
    "guard removed": (UNGUARDED, "risky-operation fail", (VIEWS, "name.lower"), None, ["card"]),
    "timeout removed": (UNLIMITED, "outside-call warn", (MAIL, "requests.post"), None, ["card"]),
    "refusal became a crash": (
        changed(VIEWS, 'Http404("No', 'LookupError("No'),
        "new-exception warn", (VIEWS, "raise LookupError"), None, ["detail"],
    ),
}  # fmt: skip

HARMLESS = {
    "get gives way to first": changed(
        VIEWS,
        LOOKUP,
        "    member = Member.objects.filter(pk=key).first()\n"
        "    if member is None:\n        raise Http404('No such member')\n",
    ),
    "renamed with its callers": {p: text.replace("label", "tag") for p, text in SITE.items()},
    "class of exception renamed": {p: text.replace("Closed", "Shut") for p, text in SITE.items()},
    "a new refusal": changed(VIEWS, 'return HttpResponse("Who?")', "raise Http404"),
    "a new raise that is handled": changed(
        PEOPLE,
        "    if number > 99",
        "    if not number:\n        raise ValueError\n    if number > 99",
    ),
    "None, with its caller updated": changed(VIEWS, ".strip()", " or ''", RETURNS_NONE),
    "an optional parameter": changed(PEOPLE, "loud=False", "loud=False, wide=False"),
    "an annotation that reveals nothing new": changed(PEOPLE, "=False):", "=False) -> str | None:"),
}


def place(files, path, text):
    return {"path": path, "line": line_of(files, path, text)}


def verdicts(result):
    return [f"{finding['rule']} {finding['severity']}" for finding in result["findings"]]


@pytest.mark.parametrize("change", BREAKS)
def test_a_break_gives_the_failing_line_the_edit_and_the_entry_points(diff, change):
    head, verdict, failing, edit, entries = BREAKS[change]
    result = diff(head, SITE)
    assert verdicts(result) == [verdict]
    finding = result["findings"][0]
    assert {key: finding[key] for key in ("path", "line")} == place(head, *failing)
    assert finding["changed"] == (edit and place(head, *edit))
    reaching = {entry["function"].rpartition(":")[2] for entry in finding["entries"]}
    assert sorted(reaching - {"<module>"}) == entries
    assert result["improvements"] == []


@pytest.mark.parametrize("change", HARMLESS)
def test_a_sound_change_has_no_finding(diff, change):
    assert diff(HARMLESS[change], SITE)["findings"] == []


def test_an_old_break_is_not_the_changes(diff):
    head = changed(PEOPLE, "Page {", "Sheet {", changed(VIEWS, "Who?", "Whom?", RETURNS_NONE))
    assert diff(head, RETURNS_NONE)["findings"] == []
    assert diff(changed(PEOPLE, "Page {", "Sheet {", KEYWORD), KEYWORD)["findings"] == []


def test_a_raise_counts_beside_an_operation_that_fails_alike(diff):
    def converting(files):
        return changed(PEOPLE, "Page {number}", "Page {int(input())}", files)

    result = diff(converting(RAISES), converting(SITE))
    assert verdicts(result) == ["new-exception warn"]


def test_a_catch_all_above_does_not_excuse_a_none(diff):
    main = "def _run():\n    print(_text().strip())\ntry:\n    _run()\n"
    main += "except Exception:\n    print(_text())\n"
    base = {"job.py": "def _text():\n    return input()\n" + main}
    head = {"job.py": "def _text():\n    return input() or None\n" + main}
    assert places(diff(head, base), "risky-operation") == [("job.py", 4)]


def test_a_view_that_answers_500_for_404_is_not_praised(diff):
    result = diff(changed(VIEWS, LOOKUP, "    member = Member.objects.get(pk=key)\n"), SITE)
    told = next(each for each in result["findings"] if each["rule"] == "new-exception")
    assert {"DoesNotExist", "Http404"} <= set(told["names"])
    assert result["improvements"] == []
    assert result["change"] > 0


@pytest.mark.parametrize(
    ("base", "kind"),
    [(RETURNS_NONE, "fixed-risk"), (UNGUARDED, "fixed-risk"), (RAISES, "fewer-exceptions")],
)
def test_a_fix_is_an_improvement_and_lowers_the_figure(diff, base, kind):
    result = diff(SITE, base)
    assert result["findings"] == []
    assert [each["kind"] for each in result["improvements"]] == [kind]
    assert result["change"] < 0


def test_a_timeout_is_an_improvement_and_a_new_call_needs_one(diff):
    result = diff(SITE, UNLIMITED)
    assert [each["kind"] for each in result["improvements"]] == ["new-timeout"]
    assert result["findings"] == []
    head = UNLIMITED | {MAIL: UNLIMITED[MAIL] + "    requests.post('https://example.org')\n"}
    assert places(diff(head, UNLIMITED), "outside-call") == [(MAIL, 6)]


@pytest.mark.parametrize(
    ("rule", "head"), [("removed-handler", NARROWED), ("risky-operation", UNGUARDED)]
)
def test_a_severity_that_is_set_holds_for_a_likely_crash(diff, rule, head):
    settings = f'[diff.{rule}]\nseverity = "warn"'
    assert verdicts(diff(under(settings, head), under(settings))) == [f"{rule} warn"]


def test_what_users_said_of_risky_operation_covers_a_certain_one(diff):
    line = "    number = 1 / 0{}\n    text ="
    head = changed(PEOPLE, "    text =", line.format(""))
    assert verdicts(diff(head, SITE)) == ["broken-code fail"]
    settings = '[diff.risky-operation]\nseverity = "off"'
    assert diff(under(settings, head), under(settings))["findings"] == []
    comment = line.format("  # archrel: accept risky-operation -- a drill")
    assert diff(changed(PEOPLE, "    text =", comment), SITE)["findings"] == []


def test_a_comment_at_the_edit_accepts_its_effect(diff):
    comment = "return None  # archrel: accept risky-operation -- pages end at 50"
    result = diff(changed(PEOPLE, "return None", comment, RETURNS_NONE), SITE)
    assert (result["findings"], len(result["accepted"])) == ([], 1)


class TestLayers:
    BASE = under(
        'layers = ["club.web", "club.core"]\n[diff]\nnew-cycle.severity = "off"\n'
        'new-dependency.severity = "off"\nreachable-code.severity = "off"',
        changed(MAIL, "import requests", "import requests\nfrom club.web.views import card"),
    )

    @pytest.mark.parametrize(
        ("path", "old", "new"),
        [
            (PEOPLE, "class Closed", "import club.web.views\nclass Closed"),
            (MAIL, "import requests", "from club.web.views import TITLE\nimport requests"),
            (MAIL, "    requests.post", "    card(name)\n    requests.post"),
        ],
    )
    def test_a_new_use_of_a_higher_layer_fails_beside_an_old_one(self, diff, path, old, new):
        head = changed(path, old, new, self.BASE)
        found = [f for f in diff(head, self.BASE)["findings"] if f["rule"] == "layers"]
        line = line_of(head, path, new.partition("\n")[0])
        assert [(f["path"], f["line"], f["severity"]) for f in found] == [(path, line, "fail")]

    def test_an_old_use_may_move_and_a_higher_layer_may_use_a_lower(self, diff):
        use = "from club.web.views import card"
        head = changed(MAIL, f"\n{use}", "", changed(MAIL, "=5)", f"=5)\n    {use} ", self.BASE))
        head = changed(VIEWS, "TITLE =", "from club.core.people import check\nTITLE =", head)
        assert rules(diff(head, self.BASE)) == set()

    def test_a_layer_that_matches_nothing_is_told(self, diff):
        base = under('layers = ["club.web", "club.kore"]')
        assert "'club.kore' matches no module" in "".join(diff(base, base)["notes"])
