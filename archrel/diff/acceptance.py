"""Which comment accepts which finding."""

from collections import Counter
from collections.abc import Iterator

from archrel.comments import Comment, fault_of
from archrel.diff.model.comparison import Comparison
from archrel.diff.rules.observation import Observation

WHOLE_CHANGE = "failure-rise"


class Acceptances:
    def __init__(self, comparison: Comparison) -> None:
        self._alignment = comparison.alignment
        self._allowed = comparison.sides.settings.diff.accept_comments
        self._all = comparison.sides.head.comments or ()
        self.new = list(self._new_comments(comparison))

    def comment_for(self, rule: str, seen: Observation) -> Comment | None:
        """A rise is the whole change's, and only a comment that the change adds accepts it."""
        if not self._allowed:
            return None
        comments = self.new if rule == WHOLE_CHANGE else self._all
        fitting = (c for c in comments if c.rule in (rule, seen.formerly or rule) and c.reason)
        return next((c for c in fitting if rule == WHOLE_CHANGE or self._covers(c, seen)), None)

    def notes(self, used: set[Comment]) -> Iterator[str]:
        """What became of the new comments that accept nothing."""
        for comment in self.new:
            place = f"The comment at {comment.path}:{comment.line}"
            if not self._allowed:
                yield f"{place} is ignored: the base's settings allow no accepting."
            elif fault := fault_of(comment):
                yield f"{place} {fault}"
            elif comment not in used:
                yield f"{place} accepts {comment.rule}, of which this change has none there."

    def _covers(self, comment: Comment, seen: Observation) -> bool:
        """It may stand at the line that would fail, or at the edit."""
        if seen.function is None:
            return comment.path == seen.path
        places = [(seen.function, seen.line), *([seen.culprit[:2]] if seen.culprit else [])]
        for function, line in places:
            code = self._alignment.code(function)
            lines = (line, code.line) if code.kind == "function" else (line,)
            if comment.path == code.path and any(comment.first <= n <= comment.last for n in lines):
                return True
        return False

    def _new_comments(self, comparison: Comparison) -> Iterator[Comment]:
        old = comparison.sides.base.comments
        if old is None:
            yield from filter(self._is_in_changed_code, self._all)
            return
        # Those in their old file are struck out first; the rest may have moved.
        stayed = Counter((c.path, c.rule, c.reason) for c in old)
        others = []
        for comment in self._all:
            stayed[comment.path, comment.rule, comment.reason] -= 1
            if stayed[comment.path, comment.rule, comment.reason] < 0:
                others.append(comment)
        moved = Counter((rule, reason) for _, rule, reason in stayed.elements())
        for comment in others:
            moved[comment.rule, comment.reason] -= 1
            if moved[comment.rule, comment.reason] < 0:
                yield comment

    def _is_in_changed_code(self, comment: Comment) -> bool:
        """A saved base has no comments to compare with."""
        around = [
            (code.line, function)
            for function, code in self._alignment.head.present()
            if code.path == comment.path and code.line <= comment.last <= code.end_line
        ]
        return bool(around) and max(around)[1] in self._alignment.changed
