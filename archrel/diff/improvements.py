"""What a change makes better."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from archrel.diff.model.comparison import Comparison
from reports.diff.result import Improvement
from reports.figures import counted


def find_improvements(comparison: Comparison) -> list[Improvement]:
    return [
        *_dependencies(comparison),
        *_handlers(comparison),
        *_unhidden(comparison),
        *_guards(comparison),
    ]


def _improvement(kind: str, path: str, line: int, wording: str, *names: str) -> Improvement:
    return Improvement(kind, path, line, wording.format(*names), wording, names)


def _guards(comparison: Comparison) -> Iterator[Improvement]:
    base = comparison.base
    counts = Counter(function for function, _ in comparison.operations.removed)
    for function in sorted(counts, key=lambda f: -counts[f] * base.exposed_usage(f)):
        code = comparison.alignment.head.code[function]
        if code and not base.usage.unreached[function]:
            wording = f"{{}} has {counted(counts[function], 'unguarded operation')} fewer."
            yield _improvement("fewer-risks", code.path, code.line, wording, code.title)


def _handlers(comparison: Comparison) -> Iterator[Improvement]:
    replaced = {catch.function for catch in comparison.handlers.removed}
    by_function = defaultdict(list)
    for catch in comparison.handlers.added:
        if catch.handler.action == "recovers" and comparison.alignment.on_both_sides(
            catch.function
        ):
            by_function[catch.function].append(catch)
    for function, catches in by_function.items():
        if function not in replaced:
            code = comparison.alignment.code(function)
            line = catches[0].handler.line if catches[0].wrapper is None else code.line
            names = ", ".join(dict.fromkeys(catch.name for catch in catches))
            wording = "{} now handles {}."
            yield _improvement("new-handler", code.path, line, wording, code.title, names)


def _unhidden(comparison: Comparison) -> Iterator[Improvement]:
    removed = comparison.handlers.removed
    for function in dict.fromkeys(c.function for c in removed if c.only_hides):
        if code := comparison.alignment.head.code[function]:
            wording = "{} has lost a handler that hid every error."
            yield _improvement("unhidden-errors", code.path, code.line, wording, code.title)


def _dependencies(comparison: Comparison) -> Iterator[Improvement]:
    structure, alignment = comparison.structure, comparison.alignment
    paths = {structure.component(f): code.path for f, code in alignment.head.present()}
    for source, target in structure.removed_dependencies():
        if source in paths and target in paths:
            was_mutual = (target, source) in structure.base_edges
            ending = ", which breaks their cycle." if was_mutual else "."
            wording = "The component {} no longer depends on {}" + ending
            yield _improvement("removed-dependency", paths[source], 1, wording, source, target)
