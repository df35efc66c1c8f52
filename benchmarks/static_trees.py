"""Counts the minimal cut sets of each fault tree in a folder, with dfmlp and with SCRAM.

Usage: python benchmarks/static_trees.py FOLDER [CPU SECONDS]

SCRAM is stopped when it logs its count, before it computes a probability or writes its report.
"""

import os
import sys
from pathlib import Path

from measure import cpu_until

SCRAM = ["scram", "--bdd", "--limit-order", "10000", "--verbosity", "4", "-o", os.devnull]
DFMLP = [sys.executable, "-m", "dfmlp", "analyse", "--cut-sets", "--json"]


def main(folder: str, seconds: str = "30") -> None:
    """One row of Markdown for each tree."""
    print("| Tree | Minimal cut sets | dfmlp | SCRAM |\n|---|--:|--:|--:|")
    for path in sorted(Path(folder).glob("*.xml")):
        runs = [
            cpu_until([*DFMLP, str(path)], r'"count": (\d+)', int(seconds)),
            cpu_until([*SCRAM, str(path)], r"# of products: (\d+)", int(seconds)),
        ]
        counts = " or ".join(dict.fromkeys(f"{int(run[1][0]):,}" for run in runs if run))
        times = " | ".join(f"{run[0]:.2f}" if run else "-" for run in runs)
        print(f"| {path.stem} | {counts} | {times} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
