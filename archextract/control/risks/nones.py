"""Tells a None that can really arrive from one that only a graph without values lets through."""

import ast

from archextract.control.flow.chances import EVEN
from archextract.control.flow.graph import Graph
from archextract.control.risks.keys import last_name
from archextract.control.risks.known import Known
from archextract.control.survey import Survey


class Nones:
    def __init__(self, survey: Survey, graph: Graph) -> None:
        self._found = survey.found
        self._graph = graph
        self._tested: dict[str, float] = {}
        """For each variable that may be None, the chance of the last test of that."""
        self._placeholders: dict[str, list[int]] = {}
        """For each variable that was set to None, that line and those of later assignments."""
        self._cleared: dict[str, float] = {}
        """The chance of that assignment of None."""

    def note_test(self, true: Known, false: Known) -> tuple[Known, Known]:
        """Marks the outcome on which a tested variable is None."""
        tested = self._graph.known.maybe_none - (true.maybe_none & false.maybe_none)
        if not tested:
            return true, false
        self._tested.update(dict.fromkeys(tested, self._graph.mass))
        true, false = (
            side.adding({("checked", k, "unset"): 1 for k in sorted(tested & side.maybe_none)})
            for side in (true, false)
        )
        return true, false

    def note_assignment(self, subject: str, line: int, is_none: bool) -> None:
        self._tested.pop(subject, None)
        if is_none:
            self._placeholders[subject] = [line]
            self._cleared[subject] = self._graph.mass
        elif subject in self._placeholders:
            self._placeholders[subject].append(line)

    def is_excused(self, use: ast.expr, subject: str) -> bool:
        if last_name(use).startswith("__"):
            return True
        if subject in self._placeholders:
            is_always_used = self._graph.mass > 0.99 * self._cleared[subject]
            if not is_always_used and not self._was_searched_for(subject, use.lineno):
                return True
        # Once the author has tested for None, a later condition probably implies the outcome.
        is_under_condition = self._graph.mass <= EVEN * self._tested.get(subject, 0.0)
        return is_under_condition and ("checked", subject, "unset") not in self._graph.known.claims

    def _was_searched_for(self, subject: str, line: int) -> bool:
        """A loop may find nothing. Any other placeholder is mostly filled when it is needed."""
        cleared, *filled = self._placeholders[subject]
        loops = (*self._found.get(ast.For, ()), *self._found.get(ast.AsyncFor, ()))
        between = (loop for loop in loops if cleared < loop.lineno and loop.end_lineno < line)
        return any(loop.lineno <= at <= loop.end_lineno for loop in between for at in filled)
