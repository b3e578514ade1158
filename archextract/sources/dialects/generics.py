"""Type parameters and `type` statements. The text loses them, and the tree gets them back."""

import ast
from collections.abc import Iterator
from functools import partial

from archextract.sources.dialects.draft import Draft

_BLOCKS = ("body", "orelse", "finalbody", "handlers", "cases")

Key = tuple[int, str]
"""A statement's line, and the name that it defines."""


class TypeAlias(ast.stmt):
    """As in Python 3.12. Its value is not run, so it may name what is defined later."""

    _fields = ("name", "type_params", "value")


def rewrite_generics(draft: Draft) -> None:
    definitions: dict[Key, list[str]] = {}
    aliases: set[Key] = set()
    for index, token in enumerate(draft.tokens):
        if token.text in ("def", "class") and draft.text_at(index + 2) == "[":
            last = draft.tokens[index + 2].closer
            if last > index + 3:
                definitions[_key(draft, index)] = _parameters(draft, index + 2)
                draft.replace(index + 2, "", last)
    for statement in draft.statements("type"):
        words = [draft.text_at(index) for index in statement]
        is_alias = words[2:3] == ["="] or words[2:4] == ["[", "="]
        if is_alias and draft.tokens[statement[1]].kind == "name":
            aliases.add(_key(draft, statement[0]))
            draft.replace(statement[0], words[1], statement[words.index("=")] - 1)
    if definitions or aliases:
        draft.finishers.append(partial(_restore, definitions, aliases))


def _key(draft: Draft, keyword: int) -> Key:
    line = draft.source.count("\n", 0, draft.tokens[keyword].start) + 1
    return line, draft.text_at(keyword + 1)


def _parameters(draft: Draft, opener: int) -> list[str]:
    """Their names, without bounds and defaults."""
    inside = range(opener + 1, draft.tokens[opener].closer)
    depth, names, is_next = draft.tokens[opener + 1].depth, [], True
    for token in (draft.tokens[index] for index in inside):
        if is_next and token.kind == "name":
            names.append(token.text)
            is_next = False
        is_next |= token.text == "," and token.depth == depth
    return names


def _restore(definitions: dict[Key, list[str]], aliases: set[Key], tree: ast.Module) -> None:
    for block in _blocks(tree):
        for place, node in enumerate(block):
            match node:
                case ast.Assign([ast.Name(name) as target], value):
                    if (node.lineno, name) in aliases:
                        alias = TypeAlias(target, [], value)  # type: ignore[call-arg, arg-type]
                        block[place] = ast.copy_location(alias, node)
                case ast.FunctionDef(name) | ast.AsyncFunctionDef(name) | ast.ClassDef(name):
                    if names := definitions.get((node.lineno, name)):
                        declared = [ast.copy_location(ast.alias(each), node) for each in names]
                        vars(node)["type_params"] = declared


def _blocks(tree: ast.Module) -> Iterator[list[ast.AST]]:
    pending: list[ast.AST] = [tree]
    for node in pending:
        for block in (getattr(node, name, None) for name in _BLOCKS):
            if block:
                yield block
                pending += block
