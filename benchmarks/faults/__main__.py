"""Refits the fault model, compares it with the shipped one, and validates it.

Without --source it downloads the releases and checks the model from source alone. The folder given
to --source holds a git checkout for each CSV, named like it and at its commit in SOURCES.tsv; with
--further, also one for each line of FURTHER.tsv and APPLICATIONS.tsv.
"""

import argparse
import sys
from itertools import chain
from pathlib import Path
from statistics import mean

from benchmarks.faults.fit import auc, fit, model_auc, observed_over_expected
from benchmarks.faults.samples import Sample, further_samples, labelled_samples
from reliability.faults import FROM_SOURCE, WITH_HISTORY, FaultModel

FEWEST_FIXED = 15
"""With fewer fixed functions, a project's AUC is mostly noise."""
TOLERANCE = 0.02


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--source", type=Path)
    parser.add_argument("--further", action="store_true")
    options = parser.parse_args()
    if options.further and not options.source:
        parser.error("--further needs --source")
    samples = labelled_samples(options.source)
    tables = ("FURTHER.tsv", "APPLICATIONS.tsv") if options.further else ()
    further = {table: further_samples(options.source, table) for table in tables}
    agrees = check("From source", FROM_SOURCE, samples, further)
    if options.source:
        agrees &= check("With history", WITH_HISTORY, samples, further)
    return 0 if agrees else 1


def check(
    title: str, shipped: FaultModel, samples: list[Sample], further: dict[str, list[Sample]]
) -> bool:
    features = list(shipped.powers)
    fitted = fit(samples, features)
    pairs = {"intercept": (fitted.intercept, shipped.intercept)}
    pairs |= {name: (fitted.powers[name], shipped.powers[name]) for name in features}
    print(title)
    for name, (new, old) in pairs.items():
        print(f"  {name:15} fitted {new:6.2f}, shipped {old:6.2f}")
    ratios = [
        observed_over_expected(shipped, sample) for sample in chain(samples, *further.values())
    ]
    print(f"  observed fixes are {min(ratios):.2f} to {max(ratios):.1f} times the expected")
    others = ([other for other in samples if other is not sample] for sample in samples)
    report("leaving one project out", samples, [fit(rest, features) for rest in others])
    for table, unseen in further.items():
        report(table, unseen, [shipped] * len(unseen))
    return all(abs(new - old) <= TOLERANCE for new, old in pairs.values())


def report(title: str, samples: list[Sample], models: list[FaultModel]) -> None:
    rows = [
        (sample.name, model_auc(model, sample), auc(sample.sizes, sample))
        for sample, model in zip(samples, models, strict=True)
        if sum(fixes > 0 for fixes in sample.fixes) >= FEWEST_FIXED
    ]
    rows.append(("mean", mean(row[1] for row in rows), mean(row[2] for row in rows)))
    print(f"  AUC, {title}")
    for name, ours, size in rows:
        print(f"    {name:22} {ours:.3f}, size alone {size:.3f}")


if __name__ == "__main__":
    sys.exit(main())
