"""What the handlers on each link, and around each function, let through."""

from msgspec.structs import replace

from archextract.program import Program
from archrel.analysis.chances import CallChances, supplied_calls
from archrel.analysis.handlers import OPEN, Guard, HandlerRules, Passage
from archrel.analysis.links import CallGraph, LinkKey, at_least_one, by_link
from reliability.prediction.system import Link, System


class Passages:
    def __init__(self, program: Program, rules: HandlerRules) -> None:
        calls, chance_of = (*program.calls, *supplied_calls(program)), CallChances(program).of
        guarded = {(c.caller, c.callee) for c in calls if c.protections or c.detached}
        self._of_links: dict[LinkKey, Passage] = {}
        for key, same in by_link(
            program, (call for call in calls if (call.caller, call.callee) in guarded)
        ).items():
            if len(same) == 1:
                self._of_links[key] = rules.passage(same[0].protections, same[0].detached)
            else:
                chances = list(map(chance_of, same))
                chance = at_least_one(same, chances)
                self._of_links[key] = rules.passage_of_calls(same, chances, chance)
        wrapped = ((index, f.wrapping) for index, f in enumerate(program.functions) if f.wrapping)
        self._of_entries = {index: rules.passage(wrapping) for index, wrapping in wrapped}

    def put_on(self, graph: CallGraph) -> CallGraph:
        links = list(graph.system.links)
        for place, link in enumerate(links):
            if found := self._of_links.get((link.caller, link.callee, link.script_only)):
                passes, becomes = found.passes or None, found.becomes or None
                links[place] = replace(link, passes=passes, becomes=becomes)
        entry_passes = {f: each.passes for f, each in self._of_entries.items() if each.passes}
        return CallGraph(System(graph.system.top_level, links, entry_passes), graph.origins)

    def guards_on(self, link: Link, exception: str) -> tuple[Guard, ...]:
        """A trace does not tell whether a call was made as a script."""
        keys = ((link.caller, link.callee, how) for how in (link.script_only, True))
        passage = next(filter(None, map(self._of_links.get, keys)), OPEN)
        return passage.guards.get(exception, ())

    def guards_around(self, entry: int, exception: str) -> tuple[Guard, ...]:
        return self._of_entries.get(entry, OPEN).guards.get(exception, ())
