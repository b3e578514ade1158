"""One file's bytes to its facts: the work that is cached, and that workers share out."""

import hashlib
import traceback
from pathlib import Path

import msgspec

from archextract.flow.passes import function_facts
from archextract.ir.lower import lines_with_walrus, lower
from archextract.project import FileFacts, PackedFacts
from archextract.reading.stubs import drop_overload_stubs
from archextract.sources.imports import imported_names, mentioned_names
from archextract.sources.limits import UnreadableSource, with_deep_stack
from archextract.sources.parsing import parse_source
from archextract.sources.resolution.loading import loading_facts


def reduce_source(content: bytes) -> bytes:
    """As msgpack, the file's facts, or the reason why it has none."""
    result = with_deep_stack(lambda: _encoded_facts_or_reason(content))
    return msgspec.msgpack.encode(result) if isinstance(result, str) else result


def _encoded_facts_or_reason(content: bytes) -> bytes | str:
    try:
        return msgspec.msgpack.encode(_facts(content))
    except UnreadableSource as error:
        return str(error)
    except RecursionError:
        return "nested too deeply to analyse"
    except MemoryError:
        raise
    except Exception as error:  # one odd file must not cost the user all the others
        place = traceback.extract_tb(error.__traceback__)[-1]
        return f"internal error at {Path(place.filename).name}:{place.lineno} ({error!a:.200})"


def _facts(content: bytes) -> PackedFacts:
    parsed = parse_source(content)
    text = parsed.text
    loading = loading_facts(parsed.tree, text)
    if "overload" in text:
        drop_overload_stubs(parsed.tree)
    lowered = lower(parsed.tree, lines_with_walrus(text), parsed.python2)
    functions = function_facts(lowered)
    outline = FileFacts(
        digest=hashlib.sha256(content).hexdigest(),
        lines=text.count("\n") + (text[-1:] not in ("", "\n")),
        python2=parsed.python2,
        defined=tuple(dict.fromkeys(f.qualname.partition(".")[0] for f in functions)),
        imports=imported_names(text),
        mentions=mentioned_names(text),
        loading=loading,
        cells=parsed.cells,
    )
    return PackedFacts(outline, msgspec.msgpack.encode((functions, lowered.code)))
