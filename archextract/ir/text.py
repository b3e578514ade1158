"""An operation as a short line of Python, which formatting does not change."""

from typing import Any

from archextract.ir import operations as op
from archextract.ir.code import Code
from archextract.ir.operations import split_arguments

_WIDTH = 60
_DEPTH = 6
_ITEMS = 8
_SIGNS = dict(
    zip(
        "add sub mul truediv mod floordiv pow matmul or and xor lshift rshift".split(),  # noqa: SIM905
        "+ - * / % // ** @ | & ^ << >>".split(),  # noqa: SIM905
        strict=True,
    )
)
_PREFIXES = {"neg": "-", "pos": "+", "invert": "~"}
_BRACKETS = {"list": "[]", "tuple": "()", "set": "{}", "dict": "{}", "generator": "()"}
_LOOSE = (op.Operator, op.Compare, op.Logical, op.Not, op.Await, op.Phi)


def describe(code: Code, variable: int) -> str:
    """The operation itself. Its middle is cut if it is long, for what fails stands at the end."""
    return _shortened(_written(code, variable, _DEPTH))


def name_of(code: Code, variable: int) -> str:
    """The value as its user writes it, which is by its name if it has one."""
    return _shortened(_operand(code, variable, _DEPTH))


def constant_text(constant: op.Constant) -> str:
    value = constant.value
    if value is None:
        return "None" if constant.kind == "None" else "..."
    if constant.kind == "bytes":
        return repr(str(value).encode("latin-1"))
    return repr(bool(value) if constant.kind == "bool" else value)


def _shortened(text: str) -> str:
    return f"{text[: _WIDTH // 2 - 3]}...{text[-_WIDTH // 2 :]}" if len(text) > _WIDTH else text


def _operand(code: Code, variable: int, depth: int, bracket: bool = False) -> str:
    made: Any = code.operations[variable]
    while variable not in code.labels and type(made) in op.ALIASES:
        variable = made.source
        made = code.operations[variable]
    if variable in code.labels:
        return code.labels[variable]
    text = _written(code, variable, depth - 1) if depth else "..."
    return f"({text})" if bracket and type(made) in _LOOSE else text


def _listed(code: Code, variables: tuple[int, ...], depth: int) -> list[str]:
    texts = [_operand(code, each, depth) for each in variables[:_ITEMS]]
    return texts + ["..."] * (len(variables) > _ITEMS)


def _written(code: Code, variable: int, depth: int) -> str:
    def tight(operand: int) -> str:
        return _operand(code, operand, depth, bracket=True)

    def loose(operand: int) -> str:
        return _operand(code, operand, depth) if operand else ""

    match made := code.operations[variable]:
        case op.Constant():
            return constant_text(made)
        case op.Free(name=name):
            return name
        case op.Attribute(source=owner, name=name) | op.SetAttribute(target=owner, name=name):
            return f"{tight(owner)}.{name}"
        case op.Item(source=owner, index=index) | op.SetItem(target=owner, index=index):
            return f"{tight(owner)}[{loose(index)}]"
        case op.Slice():
            step = f":{loose(made.step)}" if made.step else ""
            return f"{tight(made.source)}[{loose(made.start)}:{loose(made.stop)}{step}]"
        case op.Invoke():
            return f"{tight(made.callee)}({_arguments(code, made, depth)})"
        case op.Operator(name=name) if name in _PREFIXES:
            return _PREFIXES[name] + tight(made.left)
        case op.Operator(name=name):
            sign = _SIGNS.get(name) or _SIGNS[name[1:]] + "="
            is_chain = getattr(code.operations[made.left], "name", "") == name
            return (
                f"{loose(made.left) if is_chain else tight(made.left)} {sign} {tight(made.right)}"
            )
        case op.Compare():
            return f"{loose(made.left)} {made.name} {loose(made.right)}"
        case op.Logical():
            return f" {made.name} ".join(_listed(code, made.operands, depth))
        case op.Not():
            return f"not {tight(made.source)}"
        case op.Await():
            return f"await {tight(made.source)}"
        case op.Collection():
            return _display(code, made, depth)
        case op.Unpack():
            return f"{_targets(code, made)} = {loose(made.source)}"
        case op.Iterate() | op.Enter():
            return loose(made.source)
        case op.TypeOf():
            return f"type({loose(made.source)})"
        case op.Raise():
            return "assert" if made.is_assert else f"raise {loose(made.exception)}".strip()
        case op.Import(name="" | "."):
            return f"import {made.module}"
        case op.Import():
            return f"from {'.' * made.level}{made.module} import {made.name}"
        case op.Format():
            return "f'...'"
        case op.FunctionRef():
            return "lambda"
    if type(made) in op.ALIASES:
        return _operand(code, variable, depth)
    return code.labels.get(variable, "...")


def _arguments(code: Code, call: op.Invoke, depth: int) -> str:
    positional, keywords = split_arguments(call)
    texts = _listed(code, positional, depth)
    only = code.operations[call.arguments[0]] if len(call.arguments) == 1 else None
    if type(only) is op.Collection and only.over:
        texts = [text[1:-1] if text[0] == "(" else text for text in texts]
    texts += [f"*{_operand(code, call.spread, depth)}"] if call.spread else []
    texts += [f"{name}={_operand(code, keywords[name], depth)}" for name in call.keywords[:_ITEMS]]
    texts += [f"**{_operand(code, call.spread_keywords, depth)}"] if call.spread_keywords else []
    return ", ".join(texts)


def _display(code: Code, made: op.Collection, depth: int) -> str:
    items = _listed(code, made.items, depth)
    if made.keys:
        keys = _listed(code, made.keys, depth)
        items = [f"{key}: {item}" for key, item in zip(keys, items, strict=False)]
    text = ", ".join(items)
    if made.over:
        source = _written(code, made.over, depth)
        text += f" for {code.labels.get(made.over, '...')} in {source}" + " if ..." * made.filtered
    brackets = _BRACKETS[made.form]
    return brackets[0] + text + brackets[1]


def _targets(code: Code, unpack: op.Unpack) -> str:
    """The parts follow the unpacking, among the operations of the targets."""
    parts = [
        code.labels.get(each.variable, "...")
        for each in code.operations[unpack.variable + 1 : unpack.variable + 1 + 4 * _ITEMS]
        if (type(each) is op.Iterate or type(each) is op.Slice) and each.source == unpack.source
    ]
    return ", ".join(parts[: unpack.count + unpack.starred] or ["..."])
