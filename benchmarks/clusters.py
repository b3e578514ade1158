"""The search against Bunch and the best known TurboMQ, on public dependency graphs.

    python -m benchmarks.clusters FOLDER

FOLDER holds best.tsv, with the columns name, nodes, bunch_median and best_known, and NAME.mdg for
each of its rows. docs/cluster.md says where the graphs come from.
"""

import csv
import resource
import sys
from pathlib import Path
from statistics import mean

from benchmarks.harness import result

SHARE_OF_BEST, MOST_SECONDS = 0.999, 10


def cpu_seconds() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def main(folder: Path) -> bool:
    table = (folder / "best.tsv").read_text().splitlines()
    shares, seconds, behind = [], [], 0
    for row in csv.DictReader(table, delimiter="\t"):
        start = cpu_seconds()
        mq = result("cluster", folder / f"{row['name']}.mdg", "--method", "flat")["mq"]
        seconds.append(cpu_seconds() - start)
        shares.append(mq / float(row["best_known"]))
        behind += mq < float(row["bunch_median"]) - 1e-4
        print(f"{row['name']:8} {row['nodes']:>5} nodes  {shares[-1]:.2%}  {seconds[-1]:.1f} s")
    print(f"{mean(shares):.3%} of the best known, behind Bunch on {behind}")
    return mean(shares) >= SHARE_OF_BEST and not behind and max(seconds) < MOST_SECONDS


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    sys.exit(not main(Path(sys.argv[1]).resolve()))
