"""Source bytes to a syntax tree."""

import ast
import warnings
from dataclasses import dataclass

from archextract.sources.decoding import decode_source
from archextract.sources.limits import UnreadableSource


@dataclass(frozen=True)
class Parsed:
    tree: ast.Module
    text: str
    python2: bool


def parse_source(content: bytes) -> Parsed:
    text = decode_source(content)
    if "\0" in text:
        raise UnreadableSource("binary file")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return Parsed(ast.parse(text), text, python2=False)
        except SyntaxError as error:
            raise UnreadableSource(f"syntax error at line {error.lineno}: {error.msg}") from error
