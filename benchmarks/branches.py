"""Fits the table of branch chances to recorded runs.

    python -m benchmarks.branches

The loss is the mean squared difference between the logarithms of estimated and recorded usage, over
all of a project's functions. One run is added to both, so that what never ran counts too. Libraries
and applications weigh alike. The search is a descent on a grid.
"""

import json
from functools import cache
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from archextract.entries.once import with_startup
from archextract.entries.options import with_rare_options
from archextract.flow.chances import BRANCHES, Branches
from archextract.flow.control import control_flow
from archextract.ir.draft import FunctionDraft
from archextract.ir.lower import lines_with_walrus, lower
from archextract.reading.stubs import drop_overload_stubs
from archextract.sources.parsing import parse_source
from archrel.analysis.runs import estimated_runs
from archrel.analysis.starts import startup_share, unweighed_entries
from archrel.analysis.study import read_program
from archrel.settings.schema import Settings
from benchmarks.harness import release
from benchmarks.naming import Names
from benchmarks.usage import RECORDS
from reliability.prediction.usage import estimate_usage

SETTINGS = Settings()
GRID = {
    "early_exit": (0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4),
    "error_exit": (0.01, 0.02, 0.05, 0.1, 0.2),
    "handler": (0.02, 0.05, 0.1, 0.2, 0.3),
    "loop_entered": (0.7, 0.8, 0.9, 0.95, 0.99),
    "most_lost": (0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8),
}
WORTH_A_STEP = 0.002
"""Of the loss. Less is noise."""


class Recorded:
    def __init__(self, file: Path) -> None:
        root, record = release(file.stem), json.loads(file.read_text())
        self._program = program = read_program(root, SETTINGS)
        self._drafts = [
            d for module in program.project.modules for d in _drafts(root / module.path)
        ]
        self._startup = startup_share(unweighed_entries(program, SETTINGS), SETTINGS)
        names, modules = Names(root), program.project.modules
        named = {
            index: names.of(modules[f.module].path, f.facts.line, "function")
            for index, f in enumerate(program.functions)
            if f.facts.kind == "function"
        }
        self._functions, self._runs = list(named), record["tests"]
        self._seen = np.array([record["tests_reaching"].get(name, 0) for name in named.values()])

    def loss(self, table: Branches) -> float:
        functions = tuple(
            replace(f, facts=replace(f.facts, control=control_flow(draft, table)))
            for f, draft in zip(self._program.functions, self._drafts, strict=True)
        )
        program = with_rare_options(replace(self._program, functions=functions))
        program = with_startup(program, self._startup)
        runs = estimated_runs(program, SETTINGS)
        faint = SETTINGS.assumptions.faint_usage
        profile = runs.profile
        usage = estimate_usage(
            runs.graph.system, profile.entries, faint, startup=self._startup, calls=profile.calls
        )
        expected = usage.total[self._functions] * self._runs
        return float(np.mean(np.log((expected + 1) / (self._seen + 1)) ** 2))


def _drafts(file: Path) -> list[FunctionDraft]:
    parsed = parse_source(file.read_bytes())
    drop_overload_stubs(parsed.tree)
    _, drafts = lower(parsed.tree, lines_with_walrus(parsed.text), parsed.python2)
    return drafts


def fit(kinds: list[list[Recorded]]) -> Branches:
    @cache
    def loss(table: Branches) -> float:
        by_kind = [np.mean([project.loss(table) for project in kind]) for kind in kinds]
        print(table, *(f"{each:.4f}" for each in by_kind), flush=True)
        return float(np.mean(by_kind))

    table, before = BRANCHES, None
    while table != before:
        before = table
        for name, values in GRID.items():
            place = values.index(getattr(table, name))
            near = [table._replace(**{name: v}) for v in values[max(place - 1, 0) : place + 2]]
            if loss(best := min(near, key=loss)) < loss(table) * (1 - WORTH_A_STEP):
                table = best
    return table


if __name__ == "__main__":
    print("best:", fit([list(map(Recorded, files)) for files in RECORDS.values()]))
