"""Counts the paths of some networks and finds their reliability, with dfmlp and with graphillion.

Usage: python benchmarks/static_networks.py   (after `pip install graphillion`)
"""

import csv
import itertools
import math
import os
import random
import sys
import tempfile
from pathlib import Path

from measure import cpu_until

Edges = list[tuple[int, int]]

PATTERN = r'"reliability": ([^,]+),.*"count": (\d+)'
SECONDS = 60


def grid(rows: int, columns: int) -> Edges:
    """The corners are 0 and the last node."""
    across = [(n, n + 1) for n in range(rows * columns) if (n + 1) % columns]
    return across + [(n, n + columns) for n in range((rows - 1) * columns)]


NETWORKS = {
    "5 x 5 grid (Rauzy's 21)": grid(5, 5),
    "Complete, 10 nodes (25)": list(itertools.combinations(range(10), 2)),
    "6 x 6 grid (26)": grid(6, 6),
    "3 x 16 grid (28)": grid(3, 16),
    "2 x 100 grid (30)": grid(2, 100),
    "8 x 8 grid": grid(8, 8),
    "9 x 9 grid": grid(9, 9),
}


def with_graphillion(path: str, target: str) -> None:
    """Print the same two figures as dfmlp does."""
    os.environ["OMP_NUM_THREADS"] = "1"  # idle threads would spin, and count against it
    from graphillion import GraphSet

    _, *rows = csv.reader(Path(path).read_text().splitlines())
    edges = {(start, end): float(reliability) for start, end, reliability in rows}
    GraphSet.set_universe(list(edges), source="0")
    count = GraphSet.paths("0", target).len()
    print(f'"reliability": {GraphSet.reliability(edges, ["0", target])}, "count": {count}')


def main() -> None:
    """One row of Markdown for each network. Its rows are shuffled."""
    print("| Network | Minimal paths | Reliability | dfmlp | graphillion |\n|---|--:|--:|--:|--:|")
    for name, edges in NETWORKS.items():
        rows = [f"{a},{b},0.9" for a, b in random.Random(0).sample(edges, len(edges))]
        target = str(max(map(max, edges)))
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "network.csv"
            path.write_text("\n".join(["from,to,reliability", *rows]))
            options = [str(path), "--source", "0", "--target", target, "--paths", "--json"]
            ours = cpu_until([sys.executable, "-m", "dfmlp", "network", *options], PATTERN, SECONDS)
            theirs = cpu_until([sys.executable, __file__, str(path), target], PATTERN, SECONDS)
        if ours is None:
            sys.exit(f"{name}: dfmlp gave no answer")
        seconds, (reliability, count) = ours
        if theirs and not (
            count == theirs[1][1] and math.isclose(float(reliability), float(theirs[1][0]))
        ):
            sys.exit(f"{name}: the two disagree: {ours[1]} and {theirs[1]}")
        figures = f"{int(count):,} | {float(reliability):.6f} | {seconds:.2f}"
        print(f"| {name} | {figures} | {format(theirs[0], '.2f') if theirs else '-'} |", flush=True)


if __name__ == "__main__":
    with_graphillion(*sys.argv[1:]) if sys.argv[1:] else main()
