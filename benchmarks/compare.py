"""Times dfmlp and its peers side by side, checks that they agree, and plots the cost."""

import json
import math
import shutil
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import click
from measure import DFMLP, Run, take_turns
from problog_text import problog_text

import dfmlp
from dfmlp.dfm.examples import example_paths

JOBS = [*(("eccs1", -steps) for steps in (3, 4, 5, 6, 7, 8, 10, 12, 16, 20)), ("eccs2-open", -5)]

Answer = tuple[int | None, float]
"""The number of prime implicants if the solver finds them, and the exact probability."""


class Solver(NamedTuple):
    """How to run it on a model file from a start, and how to read what it prints."""

    command: Callable[[Path, int], list[str]]
    read: Callable[[str], Answer]


def own(*options: str) -> Solver:
    """dfmlp itself, which also lists the 50 likeliest primes."""
    return Solver(
        lambda path, start: [*DFMLP, "analyse", str(path), f"--start={start}", "--json", *options],
        lambda output: (json.loads(output)["count"], json.loads(output)["probability"]),
    )


def problog(program: str, folder: Path) -> Solver:
    """The translation is not timed."""

    def command(path: Path, start: int) -> list[str]:
        file = folder / "model.pl"
        file.write_text(problog_text(dfmlp.load(path, start=start)), encoding="utf-8")
        return [program, str(file), "-k", "sdd"]

    return Solver(command, lambda output: (None, float(output.split()[-1])))


def peer(program: Path) -> Solver:
    """It is called with a model file and a start, and prints the count and the probability."""
    lead = [sys.executable] * (program.suffix == ".py")
    return Solver(
        lambda path, start: [*lead, str(program), str(path), str(start)],
        lambda output: (int(output.split()[0]), float(output.split()[1])),
    )


def race(
    solvers: dict[str, Solver], path: Path, start: int, runs: int, most: float
) -> dict[str, Run]:
    """The median time and highest peak of those that finish. They take turns, run by run."""
    commands = {name: solver.command(path, start) for name, solver in solvers.items()}
    done = take_turns(commands, runs, most)
    answers = {name: solvers[name].read(run.output) for name, run in done.items()}
    counts = {count for count, _ in answers.values()} - {None}
    chances = [chance for _, chance in answers.values()]
    if len(counts) > 1 or not all(math.isclose(p, chances[0], rel_tol=1e-6) for p in chances):
        sys.exit(f"The answers differ on {path.name} at {start}: {answers}")
    count = f"{counts.pop():,}" if counts else ""
    return {name: run._replace(output=count) for name, run in done.items()}


@click.command(help=__doc__, context_settings={"show_default": True})
@click.option("--peer", "peers", type=Path, multiple=True, help=peer.__doc__)
@click.option("--problog", "program", default=shutil.which("problog"), help="It needs PySDD.")
@click.option("--runs", default=3)
@click.option("--seconds", default=60.0, help="For one run.")
@click.option("--plot", type=Path, help="An SVG file to write.")
def main(
    peers: list[Path], program: str | None, runs: int, seconds: float, plot: Path | None
) -> None:
    with tempfile.TemporaryDirectory() as folder:
        solvers = {
            "dfmlp": own(),
            "dfmlp, probability only": own("--no-implicants"),
            "findall": own("--strategy=findall", f"--time-limit={seconds}"),
            **({"ProbLog": problog(program, Path(folder))} if program else {}),
            **{each.name: peer(each) for each in peers},
        }
        print(
            f"| Model | Start | Primes | {' | '.join(solvers)} |\n|---|"
            + "--:|" * (len(solvers) + 2)
        )
        series: dict[str, list[tuple[float, float]]] = {name: [] for name in solvers}
        beaten: set[tuple[str, str]] = set()  # by a shorter horizon of the same model
        for model, start in JOBS:
            left = {name: each for name, each in solvers.items() if (name, model) not in beaten}
            found = race(left, example_paths()[model], start, runs, seconds)
            beaten |= {(name, model) for name in solvers if name not in found}
            cells = (
                f"{found[name].seconds:.2f} s, {found[name].megabytes:.0f} MB"
                if name in found
                else "-"
                for name in solvers
            )
            count = next((run.output for run in found.values()), "")
            print(f"| `{model}` | {start} | {count} | {' | '.join(cells)} |", flush=True)
            for name in found if model == JOBS[0][0] else ():
                series[name].append((-start, found[name].seconds))
    if plot:
        # Late, since a child's peak of memory starts from its parent's.
        from dfmlp.reporting.charts import curves

        drawn = {name: points for name, points in series.items() if points}
        figure = curves("speed", "Cost against horizon", drawn, "Time steps of eccs1", "Seconds")
        figure.save(plot, force=True)


if __name__ == "__main__":
    main()
