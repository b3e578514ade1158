"""Python 2, and the names that Python 3 made keywords."""

import ast
import keyword
import re
from functools import partial

from archextract.sources.dialects.draft import Draft
from archextract.sources.dialects.tokens import Token, outermost

_OPERANDS = ("name", "number", "string")
_CONSTANTS = ("True", "False", "None")
_BAD_ESCAPE = re.compile(r"\\\\|\\[uUN]")
_ONLY_IN_PYTHON_3 = (
    ast.AnnAssign,
    ast.AsyncFunctionDef,
    ast.JoinedStr,
    ast.Match,
    ast.NamedExpr,
    ast.Nonlocal,
    ast.YieldFrom,
)


def rewrite_python2(draft: Draft) -> None:
    _rewrite_tokens(draft)
    _rename(draft, "async", "await", "nonlocal")
    _rename_assigned_constants(draft)
    _expand_tabs(draft)
    for statement in draft.statements("print", "exec"):
        _call_statement(draft, statement)
    for statement in draft.statements("raise"):
        _call_exception(draft, statement)
    for statement in draft.statements("except"):
        _bind_exception(draft, statement)
    _enclose_iterated_tuples(draft)
    _unpack_parameters(draft)


def rewrite_python36(draft: Draft) -> None:
    """Until 3.7, `async` and `await` were ordinary names outside coroutines."""
    for index, token in enumerate(draft.tokens):
        if token.text in ("async", "await"):
            before, after = draft.text_at(index - 1), draft.text_at(index + 1)
            is_keyword = (
                after in ("def", "for", "with")
                if token.text == "async"
                else _starts_operand(draft.tokens[index + 1])
            )
            if not is_keyword or before in (".", "def"):
                draft.replace(index, f"{token.text}_")


def uses_python3(tree: ast.Module) -> bool:
    """A file that needs Python 2 and has such syntax too is broken in every version."""
    return any(
        isinstance(node, _ONLY_IN_PYTHON_3)
        or any(getattr(node, part, None) for part in ("annotation", "returns", "kwonlyargs"))
        for node in ast.walk(tree)
    )


def _starts_operand(token: Token) -> bool:
    if token.kind == "name":
        return not keyword.iskeyword(token.text) or token.text in (
            *_CONSTANTS,
            "not",
            "lambda",
            "async",
            "await",
            "nonlocal",
        )
    return token.kind in (*_OPERANDS, "fstring") or token.text in (
        "(",
        "[",
        "{",
        "`",
        "-",
        "+",
        "~",
    )


def _rewrite_tokens(draft: Draft) -> None:
    after_operand = False
    for index, token in enumerate(draft.tokens):
        new = token.text
        if token.text == "`":
            new = ")" if after_operand else " repr(" if _touches_name(draft, token) else "repr("
        elif token.text == "<>":
            new = "!="
        elif token.kind == "number":
            new = re.sub(r"^0(?=[0-7]+$)", "0o", token.text.rstrip("lL"))
        elif token.kind == "string":
            new = _string(token.text)
        if new != token.text:
            draft.replace(index, new)
        is_word = token.kind in _OPERANDS and token.text not in ("print", "exec")
        is_keyword = keyword.iskeyword(token.text) and token.text not in _CONSTANTS
        after_operand = (is_word and not is_keyword) or new in (")", "]", "}")


def _touches_name(draft: Draft, token: Token) -> bool:
    return draft.source[token.start - 1 : token.start].isalnum()


def _string(text: str) -> str:
    body = text.lstrip("uUbBrR")
    prefix = text[: len(text) - len(body)].lower()
    if "b" in prefix and not body.isascii():
        prefix = prefix.replace("b", "")
    if prefix == "":  # a byte string, in which \u and \N are no escapes
        return _BAD_ESCAPE.sub(
            lambda found: found[0] if found[0] == "\\\\" else "\\" + found[0], body
        )
    return ("r" if prefix == "ur" else prefix) + body


def _rename(draft: Draft, *names: str) -> None:
    for index, token in enumerate(draft.tokens):
        if token.text in names:
            draft.replace(index, f"{token.text}_")


def _rename_assigned_constants(draft: Draft) -> None:
    """`True = 1` is how old code supported still older Pythons."""
    for index, token in enumerate(draft.tokens):
        if token.text in _CONSTANTS:
            before, after = draft.text_at(index - 1), draft.text_at(index + 1)
            if before in (".", "def", "class", "as", "import", "global", "del") or after == "=":
                draft.replace(index, f"{token.text}_")
    for statement in draft.statements(*_CONSTANTS, "(", "from"):
        words = [draft.text_at(index) for index in statement]
        end = statement[words.index("=")] if "=" in words else 0
        for index in range(statement[0], statement[-1] if words[0] == "from" else end):
            if draft.text_at(index) in _CONSTANTS:
                draft.replace(index, f"{draft.text_at(index)}_")


def _expand_tabs(draft: Draft) -> None:
    """Python 2 let tabs and spaces mix, with a tab stop at every eighth column."""
    line_start = 0
    for token in draft.tokens:
        if token.kind == "newline":
            line_start = token.end
        elif line_start >= 0:
            indent = draft.source[line_start : token.start]
            if "\t" in indent and "\n" not in indent:
                draft.replace_span(line_start, token.start, indent.rpartition("\f")[2].expandtabs())
            line_start = -1


def _call_statement(draft: Draft, statement: list[int]) -> None:
    """`print >>f, x` to `print(f, x)`, and `exec code in scope` to `exec(code, scope)`."""
    word, following = statement[0], draft.tokens[statement[1]]
    is_exec = draft.text_at(word) == "exec"
    scopes = [index for index in statement if draft.text_at(index) == "in"] if is_exec else []
    if following.text == ">>":
        draft.replace(statement[1], "")
    elif (following.text == "(" and not scopes) or not _starts_operand(following):
        return
    if scopes:
        draft.replace(scopes[0], ",")
    draft.open_call(word)
    draft.insert_after(statement[-1] - 1, ")")


def _call_exception(draft: Draft, statement: list[int]) -> None:
    """`raise E, value` to `raise E(value)`."""
    commas = [index for index in statement if draft.text_at(index) == ","]
    if commas:
        draft.replace(commas[0], "(")
        draft.insert_after(statement[-1] - 1, ")")


def _bind_exception(draft: Draft, statement: list[int]) -> None:
    """`except E, name` to `except E as name`. Python 3 has no other kind of target."""
    words = [draft.text_at(index) for index in statement]
    header = words[: words.index(":")] if ":" in words else []
    if header.count(",") == 1 and header[-1] != "," and "as" not in header:
        comma, colon = statement[header.index(",")], statement[len(header)]
        if colon == comma + 2:
            draft.replace(comma, " as ")
        else:
            draft.replace(comma, "", colon - 1)


def _enclose_iterated_tuples(draft: Draft) -> None:
    """`[x for x in 1, 2]` to `[x for x in (1, 2)]`."""
    for start, token in enumerate(draft.tokens):
        if token.text != "[":
            continue
        stage, opening = "", 0
        for index in outermost(draft.tokens, start + 1):
            word = draft.text_at(index)
            if word in ("for", "if", "]"):
                if stage == "tuple":
                    draft.open_call(opening)
                    draft.insert_after(index - 1, ")")
                stage = word
            elif (stage, word) == ("for", "in"):
                stage, opening = "in", index
            elif (stage, word) == ("in", ","):
                stage = "tuple"


def _unpack_parameters(draft: Draft) -> None:
    """`def f((a, b)):` to `def f(_tuple): (a, b) = _tuple`."""
    targets: dict[str, str] = {}
    for index, token in enumerate(draft.tokens):
        is_def = token.text == "def" and draft.text_at(index + 2) == "("
        if not is_def and token.text != "lambda":
            continue
        for place, first in enumerate(outermost(draft.tokens, index + (3 if is_def else 1))):
            if draft.text_at(first) in (":", "lambda"):
                break
            if draft.text_at(first) == "(" and (not place or draft.text_at(first - 1) == ","):
                last, name = draft.tokens[first].closer, f"_unpacked{len(targets)}"
                targets[name] = " ".join(inner.text for inner in draft.tokens[first : last + 1])
                draft.replace(first, f" {name}", last)
    if targets:
        draft.finishers.append(partial(_add_unpacking, targets))


def _add_unpacking(targets: dict[str, str], tree: ast.Module) -> None:
    for function in (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)):
        start = 0 if ast.get_docstring(function, clean=False) is None else 1
        for parameter in reversed(function.args.args):
            if parameter.arg in targets:
                unpacking = ast.parse(f"{targets[parameter.arg]} = {parameter.arg}").body[0]
                for node in ast.walk(unpacking):
                    ast.copy_location(node, parameter)
                function.body.insert(start, unpacking)
