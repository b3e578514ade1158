"""Unpacking in comprehensions (PEP 798), as a further loop: `[v for x in xs for v in x]`."""

import ast

from archextract.sources.dialects.draft import Draft
from archextract.sources.dialects.tokens import outermost

_MARK = "_archrel_unpack"


def rewrite_unpacking(draft: Draft) -> None:
    """The text only marks the operand, for moving it would change its lines."""
    for index, token in enumerate(draft.tokens):
        if token.text in ("*", "**") and draft.text_at(index - 1) in ("(", "[", "{"):
            ends = (",", "for", "async")
            end = next((i for i in outermost(draft.tokens, index) if draft.text_at(i) in ends), 0)
            if end > index + 1 and draft.text_at(end) != ",":
                draft.replace(index, f"{_MARK}((")
                draft.insert_after(end - 1, ")) " if token.text == "*" else ")):0 ")
                if _add_loops not in draft.finishers:
                    draft.finishers.append(_add_loops)


def _add_loops(tree: ast.Module) -> None:
    for node in list(ast.walk(tree)):
        match node:
            case ast.DictComp(key=ast.Call(ast.Name(name), [operand])) if name == _MARK:
                loop = _placed("{_key: _value for _key, _value in _.items()}", operand)
                assert isinstance(loop, ast.DictComp)
                loop.generators[0].iter.func.value = operand  # type: ignore[attr-defined]
                node.key, node.value = loop.key, loop.value
                node.generators += loop.generators
            case ast.ListComp() | ast.SetComp() | ast.GeneratorExp():
                match node.elt:
                    case ast.Call(ast.Name(name), [operand]) if name == _MARK:
                        loop = _placed("[_item for _item in _]", operand)
                        assert isinstance(loop, ast.ListComp)
                        loop.generators[0].iter = operand
                        node.elt = loop.elt
                        node.generators += loop.generators


def _placed(code: str, at: ast.expr) -> ast.expr:
    expression = ast.parse(code, mode="eval").body
    for node in ast.walk(expression):
        ast.copy_location(node, at)
    return expression
