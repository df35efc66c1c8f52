"""Prints how often the interval of `simulate --biased` covers the exact probability.

Usage: python benchmarks/biased_simulation.py [SEEDS]
"""

import statistics
import sys
from collections.abc import Callable

import dfmlp

RUNS = 20_000
MODELS: dict[str, Callable[[], dfmlp.Model]] = {
    "protection": lambda: dfmlp.load("protection"),
    "feedwater-loop": lambda: dfmlp.load("feedwater-loop"),
    "hold-up-tank --start -8 --top dry": lambda: dfmlp.load("hold-up-tank", start=-8, top="dry"),
    'two-trains --given "cooling(-2)=lost"': lambda: dfmlp.load(
        "two-trains", given="cooling(-2)=lost"
    ),
    "eccs1 --start -30": lambda: dfmlp.load("eccs1", start=-30),
}


def main(seeds: str = "100") -> None:
    """Print one row of Markdown for each model."""
    print("| Model | Exact | Covered | Warned | Width over exact |\n|---|" + "--:|" * 4)
    for name, load in MODELS.items():
        model = load()
        exact = dfmlp.analyse(model, implicants=False).exact
        assert exact
        results = [
            dfmlp.simulate(model, runs=RUNS, seed=seed, biased=True, backend="none")
            for seed in range(int(seeds))
        ]
        covered = sum(each.interval[0] <= exact <= each.interval[1] for each in results)
        warned = sum(not each.reliable for each in results)
        width = statistics.median(each.interval[1] - each.interval[0] for each in results) / exact
        print(f"| `{name}` | {exact:.3g} | {covered} | {warned} | {width:.0%} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
