"""Which functions differ between two versions of a file."""

import re
from collections import defaultdict
from zlib import crc32

from msgspec import Struct

from archextract.facts import NOWHERE
from archextract.flow.digest import digest, spelling
from archextract.ir.lower import lines_with_walrus, lower
from archextract.sources.limits import UnreadableSource
from archextract.sources.parsing import parse_source

# A def, with all lines that are deeper, blank, comments, or close its parameters.
_DEFINITION = re.compile(
    rb"^([ \t]*)(?:async )?def (\w+).*\n(?:\1[ \t)].*\n|[ \t]*(?:#.*)?\r?\n)*+", re.MULTILINE
)


class Edit(Struct, frozen=True, array_like=True):
    """By qualified name. Comments, docstrings, annotations and formatting change nothing."""

    changed: tuple[str, ...] = ()
    removed: dict[str, str] = {}
    """With the digest, by which a function is known again under another name."""
    added: dict[str, str] = {}
    readable: bool = True


def compare(old: bytes, new: bytes) -> Edit:
    # Most of a file is the same in both, and parsing is slow, so that part is cut out first.
    shared = {m[0] for m in _DEFINITION.finditer(old)} & {m[0] for m in _DEFINITION.finditer(new)}
    before, after = _digests(_without(shared, old)), _digests(_without(shared, new))
    if shared and (before is None or after is None):
        before, after = _digests(old), _digests(new)
    if before is None or after is None:
        return Edit(readable=False)
    return Edit(
        changed=tuple(name for name in after if before.get(name, after[name]) != after[name]),
        removed={name: value for name, value in before.items() if name not in after},
        added={name: value for name, value in after.items() if name not in before},
    )


def _without(shared: set[bytes], source: bytes) -> bytes:
    def shorten(match: re.Match[bytes]) -> bytes:
        if match[0] not in shared:
            return match[0]
        return b"%bdef %b(): return %d\n" % (match[1], match[2], crc32(match[0]))

    return _DEFINITION.sub(shorten, source)


def _digests(source: bytes) -> dict[str, str] | None:
    if not source:
        return {}
    try:
        parsed = parse_source(source)
        code, drafts = lower(parsed.tree, lines_with_walrus(parsed.text))
    except (UnreadableSource, RecursionError):
        return None
    digests: defaultdict[str, str] = defaultdict(str)
    for draft, signature in zip(drafts, code.signatures, strict=True):
        tokens = spelling(draft, signature.owner != NOWHERE)
        if draft.parent == NOWHERE:
            # Adding a function, or a method, is no change to the code that runs on import.
            tokens = [each for each in tokens if not each.startswith("def ") and not each.isdigit()]
        digests[draft.qualname] += digest(tokens)
    return dict(digests)
