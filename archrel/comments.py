"""The comments that accept a finding: `# archrel: accept RULE -- REASON`."""

import io
import re
import tokenize
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from msgspec import Struct

from archextract.sources.decoding import decode_source
from archextract.sources.limits import UnreadableSource, read_limited
from archrel.settings.checking import suggestion
from reports.diff.wording import RULES

_ACCEPT = re.compile(r"#\s*archrel:\s*accept\b\s*(\w[\w-]*\w(?:\s*,\s*\w[\w-]*\w)*)?[\s:-]*(.*)")
_LAYOUT = frozenset({tokenize.NL, tokenize.INDENT, tokenize.DEDENT, tokenize.ENDMARKER})


class Comment(Struct, frozen=True):
    path: str
    line: int
    first: int
    last: int
    """The lines of the statement that it stands in, or else above."""
    rule: str
    reason: str


def accepting_comments(folder: Path, paths: Iterable[str]) -> list[Comment]:
    comments: list[Comment] = []
    for path in paths:
        # Of a file that does not parse, the comments before the fault still count.
        with suppress(UnreadableSource, tokenize.TokenError, SyntaxError):
            content = read_limited(folder / path)
            if b"archrel:" in content:
                comments.extend(_comments_in(path, decode_source(content)))
    return comments


def fault_of(comment: Comment) -> str:
    """Why it can accept nothing, as the end of a sentence. Empty for a sound one."""
    if comment.rule not in RULES:
        hint = suggestion(comment.rule, RULES) or f" The rules: {', '.join(RULES)}."
        return f"names no rule, so it accepts nothing.{hint}"
    if not comment.reason:
        return f"needs a reason: `# archrel: accept {comment.rule} -- REASON`."
    return ""


def _comments_in(path: str, text: str) -> Iterator[Comment]:
    waiting: list[tuple[int, re.Match[str]]] = []
    first, is_decorator = 0, False
    for token in tokenize.generate_tokens(io.StringIO(text).readline):
        line = token.start[0]
        if token.type == tokenize.COMMENT:
            if found := _ACCEPT.search(token.string):
                waiting.append((line, found))
        elif token.type == tokenize.NEWLINE and is_decorator:
            is_decorator = False  # decorators and their `def` count as one statement
        elif token.type == tokenize.NEWLINE:
            yield from _placed(path, waiting, first, line)
            waiting, first = [], 0
        elif token.type not in _LAYOUT:
            first = first or line
            is_decorator |= token.string == "@" and not token.line[: token.start[1]].strip()
    yield from _placed(path, waiting, 0, 0)


def _placed(
    path: str, found: Iterable[tuple[int, re.Match[str]]], first: int, last: int
) -> Iterator[Comment]:
    for line, match in found:
        for rule in (match[1] or "").split(","):
            yield Comment(path, line, first, last, rule.strip().replace("_", "-"), match[2].strip())
