"""A chain's transitions or a grammar's calls, as boxes and arrows."""

from collections import defaultdict

from reliability.chain.model import END, Chain
from reliability.chain.states import by_reliability
from reliability.figures import format_reliability
from reliability.grammar.model import Grammar
from reliability.models import Model
from reliability.result import Result
from reports.figures import number_text
from reports.html.diagram import Arrow, Box, Drawing, draw
from reports.html.page import heat

MOST_BOXES, MOST_ARROWS = 60, 150

_Links = dict[tuple[int, int], float]


def model_diagram(model: Model, result: Result) -> Drawing | None:
    """None for services, and for a model too large to read."""
    if not isinstance(model, Chain | Grammar) or len(model.names) > MOST_BOXES:
        return None
    total = sum(component.gain or 0 for component in result.components) or 1
    shares = [(component.gain or 0) / total for component in result.components]
    shares += [0.0] * (len(model.names) - len(shares))
    boxes, links = _chain(model, shares) if isinstance(model, Chain) else _grammar(model, shares)
    arrows = [
        Arrow(
            a,
            b,
            number_text(p) * (p != 1),
            "",
            min(p, 1) / 2,
            f"{boxes[a].title} to {boxes[b].title}",
        )
        for (a, b), p in links.items()
        if p
    ]
    return draw(boxes, arrows, across=True) if len(arrows) <= MOST_ARROWS else None


def _chain(chain: Chain, shares: list[float]) -> tuple[list[Box], _Links]:
    """A member that serves only in its group is drawn as part of it."""
    edges, works = chain.transitions, by_reliability(chain).works.tolist()
    details = [format_reliability(value) if value >= 0 else "" for value in works]
    for group in chain.groups:
        shares[group.state] = sum(shares[member] for member in group.members)
        details[group.state] = f"{group.style} of {len(group.members)}: {details[group.state]}"
    boxes = [*map(_box, chain.names, details, shares), *_terminals(END, "Start")]
    links = {(chain.size + 1, state): p for state, p in enumerate(chain.start.tolist()) if p}
    links |= zip(
        zip(edges.source.tolist(), edges.target.tolist(), strict=True),
        edges.p.tolist(),
        strict=True,
    )
    hidden = {m for group in chain.groups for m in group.members} - {to for _, to in links}
    links = {pair: p for pair, p in links.items() if pair[0] not in hidden}
    drawn = sorted({state for pair in links for state in pair})
    renumbered = {(drawn.index(a), drawn.index(b)): p for (a, b), p in links.items()}
    return [boxes[state] for state in drawn], renumbered


def _grammar(grammar: Grammar, shares: list[float]) -> tuple[list[Box], _Links]:
    details = map(format_reliability, grammar.reliability)
    boxes = [*map(_box, grammar.names, details, shares), *_terminals("Start")]
    links = defaultdict(float, {(len(grammar.names), s): p for s, p in grammar.start.items()})
    for symbol, rule in enumerate(grammar.rules):
        for alternative in rule:
            for callee, times in alternative.calls:
                links[symbol, callee] += alternative.p * times
    return boxes, links


def _box(name: str, detail: str, share: float) -> Box:
    return Box(name, detail, style=f"heat-{heat(share)}")


def _terminals(*titles: str) -> list[Box]:
    return [Box(title, style="terminal") for title in titles]
