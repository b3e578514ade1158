"""The four kinds of model behind one pair of functions."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from reliability.chain.model import Chain
from reliability.chain.read import read_chain
from reliability.chain.solve import solve_chain
from reliability.errors import ModelError
from reliability.grammar.model import Grammar
from reliability.grammar.read import read_grammar
from reliability.grammar.solve import solve_grammar
from reliability.growth.model import Growth
from reliability.growth.read import read_growth
from reliability.reading.places import is_text, quoted
from reliability.reading.reader import Reader
from reliability.services.model import Services
from reliability.services.read import read_services
from reliability.services.solve import solve_services
from reliability.solution import Solution
from reliability.versions import check_format_version

MODEL_FORMAT_VERSION = 1

Document: TypeAlias = Mapping[str, Any]
Model: TypeAlias = Chain | Grammar | Services | Growth

_READERS: dict[str, Callable[[Document, Reader], Model]] = {
    "chain": read_chain,
    "grammar": read_grammar,
    "services": read_services,
    "growth": read_growth,
}
_TELLING_KEYS = {
    "rules": "grammar",
    "activities": "services",
    "gaps": "growth",
    "times": "growth",
    "components": "chain",
}


def read_model(document: Document, reader: Reader | None = None) -> Model:
    reader = reader or Reader()
    version = document.get("format_version", MODEL_FORMAT_VERSION)
    check_format_version(version, MODEL_FORMAT_VERSION, "The model", ModelError)
    for key in ("name", "description"):
        if not is_text(document.get(key, "")):
            reader.complain((key,), f"expected text, not {quoted(document[key])}.")
    if "kind" not in document:
        reader.complain((), '"kind" is missing. It is "chain", "grammar", "services" or "growth".')
    elif reader.known(document["kind"], _READERS, ("kind",), "kind"):
        return _READERS[document["kind"]](document, reader)
    # The likely kind's reader lists the other problems too.
    likely = next((kind for key, kind in _TELLING_KEYS.items() if key in document), None)
    if likely is None:
        reader.finish()
    return _READERS[likely or "chain"](document, reader)


def solve_model(model: Model) -> Solution:
    if isinstance(model, Chain):
        return solve_chain(model)
    if isinstance(model, Growth):
        from reliability.growth.solve import solve_growth  # scipy is slow to import

        return solve_growth(model)
    return solve_grammar(model) if isinstance(model, Grammar) else solve_services(model)
