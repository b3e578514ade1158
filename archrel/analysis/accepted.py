"""The risks that `# archrel: accept RULE -- REASON` takes out of the plan."""

from collections import defaultdict
from collections.abc import Iterator

from archextract.program import Function, Program
from archextract.risks import Risk, RiskKind
from archrel.comments import Comment, accepting_comments, fault_of
from archrel.settings.schema import Settings

_ANY_RISK = "risky-operation"
_OWN_RULES: dict[RiskKind, str] = {
    "raised": "new-exception",
    "io": "outside-call",
    **dict.fromkeys(("call", "name", "attribute"), "broken-code"),
}


class Accepted:
    def __init__(self, program: Program, settings: Settings) -> None:
        project = program.project
        paths = [module.path for module in project.modules] if settings.diff.accept_comments else []
        self._comments = accepting_comments(project.folder, paths)
        by_path: dict[str, list[Comment]] = defaultdict(list)
        for comment in self._comments:
            if comment.reason:
                by_path[comment.path].append(comment)
        self.reasons = {
            (index, number): comment.reason
            for index, function in enumerate(program.functions)
            for comment in by_path.get(paths[function.module] if paths else "", ())
            for number, risk in enumerate(function.risks)
            if _covers(comment, function, risk)
        }
        """By function, and place among its risks."""

    def warnings(self) -> Iterator[str]:
        for comment in self._comments:
            if fault := fault_of(comment):
                yield f"The comment at {comment.path}:{comment.line} {fault}"


def _covers(comment: Comment, function: Function, risk: Risk) -> bool:
    own_rule = "broken-code" if risk.grade == "certain" else _OWN_RULES.get(risk.kind)
    lines, facts = range(comment.first, comment.last + 1), function.facts
    return comment.rule in (_ANY_RISK, own_rule) and (
        risk.line in lines or (facts.kind == "function" and facts.line in lines)
    )
