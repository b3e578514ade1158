"""A tokenizer for every Python from 2.0 to 3.15, which `tokenize` is only for its own."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

_QUOTED = "|".join(
    [rf"{q * 3}[^{q}\\]*(?:(?:\\.|{q}(?!{q * 2}))[^{q}\\]*)*{q * 3}" for q in "'\""]
    + [rf"{q}(?!{q * 2})[^{q}\\\n]*(?:\\.[^{q}\\\n]*)*{q}" for q in "'\""]
)
_TOKEN = re.compile(
    rf"""(?P<space>[ \t\f]+|\\\n|\#[^\n]*)
    |(?P<newline>\n)
    |(?P<fstring>(?i:[ft]r?|r[ft])(?:'{{3}}|"{{3}}|['"]))
    |(?P<string>(?i:[ub]r?|rb?)?(?:{_QUOTED}))
    |(?P<unclosed>['"])
    |(?P<number>(?i:0x[\da-f_]+l?|0[ob][\d_]+l?|(?:\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?:e[-+]?\d+)?[jl]?))
    |(?P<name>[\w\x80-\U0010ffff]+)
    |(?P<operator><>|->|(?:\*\*|//|<<|>>|[-+*/%&|^@<>=!])=?|.)""",
    re.VERBOSE | re.DOTALL,
)
_ROUGH_TOKEN = re.compile(
    rf"""#[^\n]*|(?P<fstring>(?i:[ft]r?|r[ft])(?:{_QUOTED}))|{_QUOTED}|['"].*|\w+|\S""", re.DOTALL
)
_PLAIN_TEXT = re.compile(r"""[^{}\\'"]*""")
_NAMED_CHARACTER = re.compile(r"\\N\{[\w -]*\}")
_EQUALS = re.compile(r"=(?:\s|#[^\n]*)*")
_CONVERSION = re.compile(r"!([rsa])(?:\s|#[^\n]*)*")
_CLOSER = {"(": ")", "[": "]", "{": "}"}
_MOST_BRACKETS = 200  # both as in Python
_MOST_NESTED_STRINGS = 150


class Untokenizable(Exception):
    """No Python could read this text."""


@dataclass(slots=True)
class Token:
    kind: str
    text: str
    start: int
    depth: int
    """The brackets around it. A bracket is outside its own pair."""
    closer: int = 0
    """For an opening bracket, the index of the closing one."""
    parts: "list[str | Field] | None" = None
    """For an f-string or t-string."""

    @property
    def end(self) -> int:
        return self.start + len(self.text)


@dataclass
class Field:
    """The `{expression!conversion:spec}` of an f-string."""

    start: int
    tokens: list[Token]
    conversion: str = ""
    echo: str = ""
    """The text that `{expression=}` prints before the value."""
    spec: "list[str | Field] | None" = None


def tokenize(text: str) -> list[Token]:
    """Without comments. Each logical line, the last too, ends with a `newline` token."""
    tokens, end = _scan(text, 0, 0)
    return [*tokens, Token("newline", "", end, 0)]


def count_tokens(text: str, most: int) -> int:
    """Roughly, and no further than just past `most`."""
    count = 0
    for found in _ROUGH_TOKEN.finditer(text):
        # The fields of an f-string are code too.
        count += 1 + (3 * found[0].count("{") if found.lastgroup else 0)
        if count > most:
            break
    return count


def outermost(tokens: list[Token], start: int) -> Iterator[int]:
    """The indexes from `start` to the statement's end or the closing bracket, which comes last.

    What stands in further brackets is passed over.
    """
    index = start
    while True:
        yield index
        token = tokens[index]
        if token.kind == "newline" or token.text in (";", ")", "]", "}"):
            return
        index = (token.closer or index) + 1


def _scan(text: str, position: int, nesting: int) -> tuple[list[Token], int]:
    """The tokens up to the end of the text or, inside an f-string, of the field's expression."""
    tokens: list[Token] = []
    opened: list[Token] = []
    while found := _TOKEN.match(text, position):
        kind, position = found.lastgroup or "", found.end()
        if kind == "space" or (kind == "newline" and (opened or nesting)):
            continue
        token = Token(kind, found[0], found.start(), len(opened))
        if nesting and not opened and token.text in ("}", "!", ":", "="):
            return tokens, token.start
        if kind == "fstring":
            string = _FormattedString(text, position, token.text, nesting + 1)
            token.parts = string.read("quote")
            token.text, position = text[token.start : string.position], string.position
        elif len(opened) > _MOST_BRACKETS:
            raise Untokenizable
        elif token.text in _CLOSER:
            opened.append(token)
        elif opened and token.text == _CLOSER[opened[-1].text]:
            opened.pop().closer = len(tokens)
            token.depth -= 1
        elif kind == "unclosed" or token.text in (")", "]", "}"):
            raise Untokenizable
        tokens.append(token)
    if opened or nesting:
        raise Untokenizable
    return tokens, position


@dataclass
class _FormattedString:
    text: str
    position: int
    opening: str
    nesting: int
    quote: str = field(init=False)

    def __post_init__(self) -> None:
        self.quote = self.opening.lstrip("fFtTrR")

    def read(self, until: Literal["quote", "brace"]) -> list[str | Field]:
        """Literal parts keep their escapes, but doubled braces become single."""
        parts: list[str | Field] = []
        literal: list[str] = []
        while not self._take(self.quote if until == "quote" else "}"):
            if until == "quote" and (brace := self._take("{{") or self._take("}}")):
                literal.append(brace[0])
            elif self._take("{"):
                parts += ["".join(literal), self._field()]
                literal = []
            else:
                literal.append(self._literal())
        return [*parts, "".join(literal)]

    def _take(self, expected: str) -> str:
        if not self.text.startswith(expected, self.position):
            return ""
        self.position += len(expected)
        return expected

    def _literal(self) -> str:
        text, start = self.text, self.position
        if start >= len(text) or text.startswith(("}", self.quote), start):
            raise Untokenizable
        named = "r" not in self.opening.lower() and _NAMED_CHARACTER.match(text, start)
        if named:
            return self._take(named[0])
        if text[start] == "\\":
            return self._take(
                "\\" if text[start + 1 : start + 2] in "{}" else text[start : start + 2]
            )
        plain = _PLAIN_TEXT.match(text, start)
        piece = (plain and plain[0]) or text[start]
        if "\n" in piece and len(self.quote) == 1:
            raise Untokenizable
        return self._take(piece)

    def _field(self) -> Field:
        start = self.position
        self.nesting += 1
        if self.nesting > 2 * _MOST_NESTED_STRINGS:
            raise Untokenizable
        tokens, self.position = _scan(self.text, start, self.nesting)
        if not tokens:
            raise Untokenizable
        found = Field(start, tokens)
        if equals := _EQUALS.match(self.text, self.position):
            found.echo = self.text[start : self.position] + re.sub("#.*", "", equals[0])
            self.position = equals.end()
        if conversion := _CONVERSION.match(self.text, self.position):
            found.conversion, self.position = conversion[1], conversion.end()
        if self._take(":"):
            found.spec = self.read("brace")
        elif not self._take("}"):
            raise Untokenizable
        self.nesting -= 1
        return found
