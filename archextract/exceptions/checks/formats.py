"""Whether a text is known to be well formed, for the conversion that it is given to."""

import re

from archextract.exceptions.checks.scene import Scene
from archextract.inference.kinds import literals
from archextract.ir import operations as op
from archextract.ir.queries import called, definition, literal, root

_DIGITS = re.compile(
    r"(\?P<\w+>)?(-\?|\[[+-]+\]\?)?((\\d|\[[0-9a-fA-F-]+\]|\d|\\\.)([+*?]|\{\d*,?\d*\})?\|?)+"
)
_MATCHING = frozenset({"match", "fullmatch", "search"})
_WRITERS = frozenset(
    """encode dumps b64encode urlsafe_b64encode hexlify hexdigest isoformat strftime escape
    repr b32encode b16encode total_seconds timestamp""".split()  # noqa: SIM905
)
"""What they write is made to be read again."""
_TRIMMING = frozenset({"strip", "lstrip", "rstrip", "lower", "upper"})


def is_well_formed(scene: Scene, variable: int) -> bool:
    value = scene.value(variable)
    if literals(value) or all(kind.origin == "literal" for kind in value):
        return True
    made = root(scene.code, variable)
    if type(made) is op.Operator:
        return made.name not in ("add", "iadd", "mod")  # arithmetic gives a number
    if type(made) is op.Logical:
        return all(is_well_formed(scene, each) for each in made.operands)
    name, receiver, arguments = called(scene.code, variable)
    if name in _WRITERS:
        return True
    if name in _TRIMMING:
        return is_well_formed(scene, receiver)
    if name == "group" or type(made) is op.Item:
        match, group = (receiver, arguments[:1]) if name else (made.source, (made.index,))
        return _is_digit_group(scene, match, literal(scene.code, group[0]) if group else 0)
    if type(made) is op.Iterate and (whole := called(scene.code, made.source)).name == "groups":
        return _is_digit_group(scene, whole.receiver, made.position + 1)
    return False


def _is_digit_group(scene: Scene, match: int, group: object) -> bool:
    name, receiver, arguments = called(scene.code, match)
    if name in ("groupdict", "groups"):
        return _is_digit_group(scene, receiver, group + 1 if type(group) is int else group)
    if name not in _MATCHING:
        return False
    compiled = definition(scene.code, receiver)
    given = compiled.arguments if type(compiled) is op.Invoke else arguments
    pattern = literal(scene.code, given[0]) if given else None
    if not isinstance(pattern, str):
        return True  # a pattern that we cannot read was written for this conversion
    groups = _groups(pattern)
    if isinstance(group, str):
        wanted = [each for each in groups if each.startswith(f"?P<{group}>")]
    else:
        wanted = [pattern.strip("^$"), *groups][group : group + 1] if isinstance(group, int) else []
    return all(_DIGITS.fullmatch(each) for each in wanted)


def _groups(pattern: str) -> list[str]:
    """The texts of the capturing groups, by their numbers."""
    groups: list[str] = []
    opened: list[tuple[int, int]] = []
    for token in re.finditer(r"\\.|\[(?:\\.|[^\]\\])*\]|[()]", pattern):
        if token[0] == "(":
            captures = not pattern.startswith("?", token.end()) or pattern.startswith(
                "?P<", token.end()
            )
            opened.append((token.end(), len(groups) if captures else -1))
            groups += [""] * captures
        elif token[0] == ")" and opened:
            start, number = opened.pop()
            if number >= 0:
                groups[number] = pattern[start : token.start()]
    return groups
