"""Prints the tables of docs/analysts/bdmp.md. Usage: python benchmarks/bdmp_speed.py [FOLDER]

FOLDER holds the large models of github.com/moves-rwth/dft-bdmp, converted to the Galileo format.
"""

import math
import statistics
import sys
import tempfile
import time
from pathlib import Path

from measure import measure

from dfmlp.bdmp import load
from dfmlp.bdmp.analyses.states.explorer import Explorer
from dfmlp.bdmp.analyses.states.predicates import Rules
from dfmlp.support.watch import Watch

RUNS = 3
LARGE = [  # the model, its mission time and its trimming
    ("lm_EPS_R", "10000", "max"),
    ("lm_NPPS_R", "10000", "max"),
    ("nfm_npps_norep", "10000", "max"),
    ("nfm_dprrs_rep", "10000", "none"),
    ("nfm_vgs1_rep", "10000", "article"),
    ("nfm_vgs8_rep", "10000", "article"),
    ("nfm_crossing_rep", "1", "article"),
    ("nfm_station_a_rep", "100", "article"),
]
JOBS = [
    "hospital",
    "hospital --runs 1000000",
    "vote20 --measure steady-state-unavailability",
    "vote20 --measure steady-state-unavailability --memory-limit 1",
    "trains5 --measure steady-state-unavailability",
    "trains5 --time 10000",
]


def vote(needed: int, count: int) -> str:
    """Repairable components, of which `needed` must fail."""
    rates = {f"L{at}": 1e-5 * (at + 1) for at in range(count)}
    leaves = "".join(f"{name} exp lambda={rate} mu=0.1;\n" for name, rate in rates.items())
    return f"toplevel T;\nT {needed}of{count} {' '.join(rates)};\n{leaves}"


def trains(count: int) -> str:
    """Trains of a pump and a valve. Each is started, on demand, when the one before it fails."""
    lines = ["toplevel T;", f"T and {' '.join(f'G{at}' for at in range(count))};"]
    for at in range(count):
        lines += [
            f"G{at} or P{at} V{at} S{at}; S{at} inst gamma=0.01 mu=0.1;",
            f"P{at} stdby lambda_a=1e-3 lambda_s=1e-5 mu=0.05; V{at} exp lambda=1e-4 mu=1;",
        ]
    return "\n".join(lines + [f"trigger G{at} G{at + 1};" for at in range(count - 1)])


def generation(path: Path) -> None:
    """The rate at which a whole chain is built, inside one process."""
    rules, seconds = Rules(load(path)._graph, "none"), []
    for _ in range(RUNS):
        began = time.perf_counter()
        explorer = Explorer(rules, False, 4, Watch())
        explorer.expand_all(math.inf)
        chain = explorer.chain()
        seconds.append(time.perf_counter() - began)
    counts = [explorer.found, chain.rates.nnz]
    rates = [round(count / statistics.median(seconds), -3) for count in counts]
    print(f"| `{path.stem}` | {' | '.join(f'{each:,.0f}' for each in counts + rates)} |")


def row(label: str, arguments: list[str]) -> None:
    """One whole command."""
    found = measure(["bdmp", *arguments], RUNS)
    reply = found.reply
    ends = reply.get("interval") or reply.get("bounds") or [reply["value"]]
    effort = reply.get("runs") or reply["states"]
    cells = [" to ".join(f"{end:.4g}" for end in ends), reply["method"], f"{effort:,}"]
    print(f"| `{label}` | {' | '.join(cells)} | {found.seconds:.1f} | {found.megabytes:.0f} |")


def main(published: str | None = None) -> None:
    """The project's own models, and then the published ones if their folder is given."""
    heading = "| Result | Method | States or runs | Seconds | MB |\n|---|---|---|--:|--:|--:|"
    with tempfile.TemporaryDirectory() as folder:
        models = {"vote20": vote(4, 20), "trains5": trains(5)}
        paths = {name: Path(folder, f"{name}.bdmp") for name in models}
        for name, text in models.items():
            paths[name].write_text(text)
        print(f"| `dfmlp bdmp` {heading}")
        for job in JOBS:
            row(job, [str(paths.get(word, word)) for word in job.split()])
        if published:
            print(f"\n| Model {heading}")
        for name, mission, trimming in LARGE if published else []:
            path = f"{published}/{name}.bdmp"
            row(name, [path, "--time", mission, "--trimming", trimming])
        # This comes last, since a child process can inherit its parent's peak of memory.
        print(
            "\n| Model | States | Transitions | States/s | Transitions/s |\n|---|--:|--:|--:|--:|"
        )
        generation(paths["vote20"])
        generation(paths["trains5"])


if __name__ == "__main__":
    main(*sys.argv[1:])
