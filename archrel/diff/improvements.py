"""What a change makes better."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from archrel.diff.model.comparison import Comparison
from archrel.diff.model.culprits import WITNESSED
from archrel.diff.model.escapes import new_escapes, short_name
from archrel.diff.model.operations import RANK, Operation
from archrel.diff.model.timeouts import new_waits
from reports.analysis.result import RiskResult
from reports.diff.result import Improvement
from reports.figures import counted


def find_improvements(comparison: Comparison) -> list[Improvement]:
    return [
        *_fixes(comparison),
        *_exceptions(comparison),
        *_timeouts(comparison),
        *_dependencies(comparison),
        *_handlers(comparison),
        *_unhidden(comparison),
        *_guards(comparison),
    ]


def _improvement(kind: str, path: str, line: int, wording: str, *names: str) -> Improvement:
    return Improvement(kind, path, line, wording.format(*names), wording, names)


def _gone(comparison: Comparison) -> Iterator[Operation]:
    """The risks that code which stays has lost, unless it has gained one that is as bad."""
    worst: dict[int, int] = defaultdict(lambda: -1)
    for function, risk in comparison.operations.added:
        if risk.kind != "raised":
            worst[function] = max(worst[function], RANK[risk.grade])
    for each in comparison.operations.removed:
        stays = comparison.alignment.head.code[each.function]
        if stays and each.risk.kind != "raised" and RANK[each.risk.grade] > worst[each.function]:
            yield each


def _is_named(risk: RiskResult) -> bool:
    return risk.grade != "possible" or risk.kind in WITNESSED


def _fixes(comparison: Comparison) -> Iterator[Improvement]:
    fixed = [each for each in _gone(comparison) if _is_named(each.risk)]
    for function, risk in sorted(fixed, key=lambda each: -each.mass(comparison.base)):
        code, line = (
            comparison.alignment.code(function),
            comparison.edits.of(function).now(risk.line),
        )
        names = code.title, short_name(risk.raises), risk.text
        yield _improvement("fixed-risk", code.path, line, "{} no longer risks {} at {}.", *names)


def _exceptions(comparison: Comparison) -> Iterator[Improvement]:
    """A new handler is told as such."""
    if not (comparison.alignment.changed and comparison.flows) or comparison.alignment.broken:
        return
    busy = {catch.function for catch in comparison.handlers.added}
    busy |= {each.opening.function for each in comparison.new_escapes}
    entries = defaultdict(set)
    for each in new_escapes(comparison.alignment, comparison.flows, gone=True):
        if each.opening.function not in busy and each.is_crash:
            entries[each.opening.function, short_name(each.exception)].add(each.entry)
    for (function, name), spared in entries.items():
        if code := comparison.alignment.head.code[function]:
            wording = f"{{}} from {{}} no longer crashes {counted(len(spared), 'entry point')}."
            yield _improvement("fewer-exceptions", code.path, code.line, wording, name, code.title)


def _timeouts(comparison: Comparison) -> Iterator[Improvement]:
    for wait in new_waits(comparison.alignment, comparison.edits, gone=True):
        if wait.was_limited and (code := comparison.alignment.head.code[wait.function]):
            line = comparison.edits.of(wait.function).now(wait.line)
            wording = "The call of {} in {} now has a timeout."
            yield _improvement(
                "new-timeout", code.path, line, wording, wait.call.callee, code.title
            )


def _guards(comparison: Comparison) -> Iterator[Improvement]:
    base = comparison.base
    counts = Counter(function for function, risk in _gone(comparison) if not _is_named(risk))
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
