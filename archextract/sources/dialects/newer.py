"""The syntax of Python 3.12 to 3.15, in terms of 3.11."""

from archextract.sources.dialects.comprehensions import rewrite_unpacking
from archextract.sources.dialects.draft import Draft
from archextract.sources.dialects.fstrings import rewrite_formatted_strings
from archextract.sources.dialects.generics import rewrite_generics


def rewrite_newer(draft: Draft, *, any_exception_list: bool) -> None:
    """`except A, b:` is Python 2 as well, and is left alone unless `any_exception_list`."""
    rewrite_generics(draft)
    for statement in draft.statements("except"):
        _enclose_exceptions(draft, statement, any_exception_list)
    for statement in draft.statements("lazy"):
        if (keyword := draft.text_at(statement[0] + 1)) in ("import", "from"):
            draft.replace(statement[0], keyword, statement[0] + 1)
    for statement in draft.statements("case"):
        _drop_plus_signs(draft, statement)
    rewrite_unpacking(draft)
    rewrite_formatted_strings(draft)


def _drop_plus_signs(draft: Draft, statement: list[int]) -> None:
    """`case +1:`."""
    end = next((index for index in statement if draft.text_at(index) in (":", "if")), 0)
    for index in range(statement[0] + 1, end):
        is_sign = draft.text_at(index - 1) in ("case", "(", "[", "{", ",", "|", ":", "=")
        if draft.text_at(index) == "+" and is_sign:
            draft.replace(index, "")


def _enclose_exceptions(draft: Draft, statement: list[int], any_list: bool) -> None:
    words = [draft.text_at(index) for index in statement]
    header = words[: words.index(":")] if ":" in words else []
    if "," not in header or "as" in header:
        return
    is_group = header[1] == "*"
    second = header[header.index(",") + 1 :]
    if any_list or is_group or "," in second or _names_a_class(second):
        draft.open_call(statement[is_group])
        draft.insert_after(statement[len(header)] - 1, ")")


def _names_a_class(words: list[str]) -> bool:
    """Rather than the target to which Python 2 would bind the exception."""
    if len(words) == 1:
        return words[0].lstrip("_")[:1].isupper() and not words[0].isupper()
    return not words or (words[1] == "." and words[0] != "self")
