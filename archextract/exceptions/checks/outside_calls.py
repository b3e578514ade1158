"""Calls of code outside the project: their domains and their argument types."""

from operator import attrgetter

from archextract.exceptions.checks.bad_values import BadValues
from archextract.exceptions.checks.callers import is_proved
from archextract.exceptions.checks.formats import is_well_formed
from archextract.exceptions.checks.lookups import is_protocol_method
from archextract.exceptions.checks.scene import Failure, Scene
from archextract.flow.bounds import EXISTS, MISSING, WELL_FORMED, Bounds
from archextract.inference.attributes import is_enumeration
from archextract.inference.bounds import dominates
from archextract.inference.kinds import (
    CLASS,
    FOREIGN_KIND,
    NONE,
    OBJECT,
    OUTSIDE,
    UNKNOWN,
    Kind,
    Value,
    is_input,
    literals,
    seen,
)
from archextract.inference.outside import bare_type
from archextract.ir import operations as op
from archextract.ir.operations import NOTHING, split_arguments
from archextract.ir.queries import called, root
from archextract.library import types
from archextract.library.rows import Raising

_BY_NAME = {
    "decode": "builtins.bytes",
    "encode": "builtins.str",
    **dict.fromkeys(("index", "rindex"), "builtins.str"),
    "remove": "builtins.list",
    "popleft": "collections.deque",
    "popitem": "builtins.dict",
    **dict.fromkeys(
        ("read_text", "read_bytes", "write_text", "write_bytes", "unlink"), "pathlib.Path"
    ),
    **dict.fromkeys(("relative_to", "mkdir", "rmdir", "iterdir", "symlink_to"), "pathlib.Path"),
}
"""The class that a method most likely belongs to, when nothing is known of its receiver."""
_STRICT = (
    *("builtins.", "os.", "posixpath.", "genericpath.", "re.", "json.load", "time.", "datetime."),
    *("pathlib.", "shutil.", "base64.", "hashlib.", "math.", "shlex.split", "socket.", "io."),
    *("fnmatch.", "glob.", "textwrap.", "struct.", "binascii.", "hmac.", "zlib.", "html.escape"),
    *("urllib.parse.quote", "urllib.parse.unquote", "subprocess.", "codecs.", "unicodedata."),
)
"""Where stubs are no stricter than the code."""
_LENIENT = (
    "builtins.list.",
    "builtins.dict.",
    "builtins.set.",
    "builtins.isinstance",
    "builtins.type",
)
_TAKING_ANY_TEXT = ("shutil.", "subprocess.", "glob.", "fnmatch.", "socket.", "os.", "codecs.")
"""They take bytes for text more often than their stubs say."""
_PRIMITIVES = frozenset({"builtins.str", "builtins.bytes", "builtins.int"})
_name = attrgetter("name")
_TEXT_FILE = "io.TextIOWrapper"
_ENDLESS = ("itertools.count", "itertools.cycle", "itertools.repeat")
_PROOFS = {
    "malformed": lambda bounds, subject: bounds.holds(WELL_FORMED, subject),
    "range": lambda bounds, subject: bounds.holds(WELL_FORMED, subject),
    "empty": Bounds.length,
    "zero": Bounds.is_nonzero,
    "missing": lambda bounds, subject: bounds.holds(EXISTS, subject),
    "present": lambda bounds, subject: bounds.holds(MISSING, subject),
}


class OutsideCalls:
    def __init__(self, scene: Scene, bad: BadValues) -> None:
        self._scene = scene
        self._library = scene.library
        self._bad = bad
        self._converted: dict[tuple[int, str, str, int], list[int]] = {}
        """The blocks in which a function has been given a term already."""

    def invoke(self, call: op.Invoke) -> None:
        if call.mode != "written" and call.mode != "builtin":
            return
        done: set[str] = set()
        callees = self._scene.value(call.callee)
        for kind in sorted(callees, key=_name):
            if kind.form is OUTSIDE:
                name, receiver = kind.name, kind.receiver
                if (
                    call.arguments
                    and kind.exact
                    and name.lstrip("_").startswith(_STRICT)
                    and self._is_only(callees, name, done)
                ):
                    self._types(call, kind)
            elif kind.form is UNKNOWN:
                name, receiver = self._guessed(call, kind), None
            elif (
                kind.form is CLASS
                and is_enumeration(kind.owner)
                and "_missing_" not in kind.owner.lookup
            ):
                is_flag = "Flag" in kind.owner.outside_bases[0]
                name, receiver = "enum.IntFlag" if is_flag else "enum.Enum", None
            else:
                continue
            if name and name not in done:
                done.add(name)
                self._behaviour(call, name, receiver, is_guess=kind.form is UNKNOWN)

    def iterate(self, site: op.Iterate) -> None:
        """A loop over a text file decodes it, as its `readline` does."""
        kinds = [] if site.implied else self._scene.value(site.source)
        files = [kind for kind in kinds if kind.name == _TEXT_FILE and kind.exact]
        row = self._library.behaviour(f"{_TEXT_FILE}.readline") if files else None
        for raising in row.raises if row else ():
            failure = Failure(site, raising.kind, raising.exception, f"it fails if {raising.why}")
            self._scene.report_unproven(failure._replace(begins="library"), (site.source,))

    def _is_only(self, callees: Value, name: str, done: set[str]) -> bool:
        return not done and (len(callees) == 1 or all(k.name == name for k in seen(callees)))

    def _guessed(self, call: op.Invoke, callee: Kind) -> str:
        scene = self._scene
        method = scene.file.operations[call.callee]
        if type(method) is not op.Attribute or (
            method.name != "pop" and method.name not in _BY_NAME
        ):
            return ""
        if any(not target.is_guess for target in scene.inference.callers.targets(scene.file, call)):
            return ""
        if method.name == "pop":
            takes_key = call.arguments and scene.bounds(call).integer(call.arguments[0]) is None
            return "builtins.dict.pop" if takes_key or call.arguments[1:] else "builtins.list.pop"
        is_foreign = callee is FOREIGN_KIND and method.name in ("remove", "index", "unlink")
        return "" if is_foreign else f"{_BY_NAME[method.name]}.{method.name}"

    def _behaviour(self, call: op.Invoke, name: str, receiver: Kind | None, is_guess: bool) -> None:
        scene, row = self._scene, self._library.behaviour(name)
        if row is None:
            for exception in self._library.raised(name):
                because = f"`{name}` raises it"
                scene.report(
                    Failure(
                        call,
                        "domain",
                        exception,
                        because,
                        begins="library",
                        is_rare=True,
                        outside=name,
                    )
                )
            return
        if not row.raises:
            return
        arguments, keywords, _ = scene.inference.calls.given(scene.file, call, receiver)
        owner = receiver.type if receiver else types.UNKNOWN if is_guess else None
        for raising in self._library.raisings(name, owner, arguments, keywords):
            self._raising(call, name, raising, row.exits)

    def _raising(self, call: op.Invoke, name: str, raising: Raising, exits: bool) -> None:
        scene = self._scene
        receiver = called(scene.code, call.variable).receiver
        subject = raising.subject_among(receiver, *split_arguments(call)) or NOTHING
        if subject and self._is_safe(call, raising, receiver, subject):
            return
        is_fed = (
            bool(subject)
            and is_input(scene.value(subject))
            and raising.when != "always"
            and raising.kind != "io"
        )
        is_difference = getattr(root(scene.code, subject), "name", "") == "sub"
        is_exposed = (
            is_difference if raising.when == "range" else is_fed and raising.kind != "domain"
        )
        is_rare = (
            (raising.rare and not is_exposed)
            or exits
            or (raising.kind in ("key", "index", "next") and is_protocol_method(scene, call))
        )
        because = f"it fails if {raising.why}" if raising.why else f"`{name}` can raise it"
        failure = Failure(
            call,
            raising.kind,
            raising.exception,
            because,
            begins="library",
            is_rare=is_rare,
            outside=name,
        )
        if is_rare:
            scene.report(failure)
            return
        if raising.kind == "conversion" and subject and self._is_repeat(call, failure, subject):
            scene.report(failure)  # unless a handler let the run go on, it has passed once
            return
        is_named = raising.when in ("malformed", "absent", "zero") and not all(
            kind.form is UNKNOWN for kind in seen(scene.value(subject))
        )
        scene.report_unproven(failure, (subject,) if subject else (), is_named)

    def _is_repeat(self, call: op.Invoke, failure: Failure, subject: int) -> bool:
        key = call.function, failure.outside, failure.exception, self._scene.code.terms[subject]
        earlier = self._converted.setdefault(key, [])
        blocks = self._scene.file.functions[call.function].control.blocks
        is_repeat = any(dominates(blocks, block, call.block) for block in earlier)
        earlier.append(call.block)
        return is_repeat

    def _is_safe(self, call: op.Invoke, raising: Raising, receiver: int, subject: int) -> bool:
        scene, when = self._scene, raising.when
        if when == "malformed" and is_well_formed(scene, subject):
            return True
        if when == "absent":
            if raising.kind == "conversion":
                return bool(literals(scene.value(subject))) or scene.bounds(call).holds(
                    WELL_FORMED, subject
                )
            if (
                raising.kind == "key"
                and raising.exception != "KeyError"
                and _is_asked_for(scene, call)
            ):
                return True
            return is_proved(scene, call, Bounds.has, receiver, subject)
        if when == "range" and literals(scene.value(subject)):
            return True
        if when == "empty" and any(kind.name in _ENDLESS for kind in scene.value(subject)):
            return True
        return when in _PROOFS and is_proved(scene, call, _PROOFS[when], subject)

    def _types(self, call: op.Invoke, callee: Kind) -> None:
        scene = self._scene
        positional, named = split_arguments(call)
        if callee.name.startswith(_LENIENT) or call.spread or call.spread_keywords:
            return
        places: list[tuple[int | str, int]] = [*enumerate(positional), *named.items()]
        is_method = callee.receiver is not None and callee.receiver.form is OBJECT
        receiver = called(scene.code, call.variable).receiver if is_method else NOTHING
        for place, variable in places:
            if variable == op.NONE or (
                not receiver and type(scene.file.operations[variable]) is op.Constant
            ):
                continue
            suspects = [
                k
                for k in scene.value(variable)
                if k.form is NONE
                or (
                    k.form is OBJECT
                    and (k.name in _PRIMITIVES or (k.exact and callee.name == "builtins.len"))
                )
            ]
            if bad := [kind for kind in suspects if self._refuses(call, callee, place, kind)]:
                shown = callee.name.removeprefix("builtins.")
                self._bad.report(call, variable, bad, f"`{shown}` does not take", against=receiver)

    def _refuses(self, call: op.Invoke, callee: Kind, place: int | str, kind: Kind) -> bool:
        owner = (
            bare_type(callee.receiver)
            if callee.receiver and callee.receiver.form is OBJECT
            else None
        )
        count = len(call.arguments) - len(call.keywords)

        def mismatch(given: types.Types) -> str | None:
            arguments = [given if each == place else types.ANYTHING for each in range(count)]
            keywords = {each: given if each == place else types.ANYTHING for each in call.keywords}
            return self._library.mismatch(callee.name, owner, arguments, keywords)

        if kind.form is not NONE and callee.name.startswith(_TAKING_ANY_TEXT):
            return False
        given = types.NONE if kind.form is NONE else bare_type(kind)
        return bool(mismatch((given,))) and not mismatch(types.ANYTHING)


def _is_asked_for(scene: Scene, call: op.Invoke) -> bool:
    """A library's own lookup, after a test such as `has_option` took its last argument."""
    return bool(call.arguments) and bool(scene.bounds(call).holds(WELL_FORMED, call.arguments[-1]))
