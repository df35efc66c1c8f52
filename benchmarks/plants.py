"""Times dfmlp on systems of real size, beside Storm and other peers, as whole processes."""

import compileall
import importlib.util
import json
import math
import sys
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import click
from generated import units_toml
from measure import DFMLP, Run, take_turns
from storm_text import STORM_SCRIPT, prism_text

import dfmlp
from dfmlp.dfm.examples import example_paths
from dfmlp.dfm.formats.toml_writer import toml_text
from dfmlp.dfm.model.model import Model, shown_nodes
from dfmlp.dfm.model.nodes import MarkovNode

PROBABILITY = ("analyse", "--no-implicants")
CUT_SETS = ("analyse", "--cut-sets")
IMPORTANCE = ("importance", "--no-implicants")
FMEA = ("fmea",)
SAMPLES = ("uncertainty", "--samples=1000")
PRIMES = ("analyse",)
TITLES = {
    PROBABILITY: "Probability",
    CUT_SETS: "Cut sets",
    IMPORTANCE: "Importance",
    FMEA: "FMEA",
    SAMPLES: "1,000 samples",
    PRIMES: "Primes",
}

SHAPES = {"series-100": units_toml(100, standby=False), "standby-30": units_toml(30, standby=True)}
RACES = [("eccs1", -1000), ("eccs1", -8760), ("hold-up-tank", -1000), ("feedwater-loop", -720)]
TOO_LARGE_FOR_STORM = {"feedwater-loop"}  # it does not finish in ten minutes
JOBS = [
    *(("hold-up-tank", -1000, work) for work in (CUT_SETS, IMPORTANCE, FMEA, SAMPLES)),
    *(("feedwater-loop", -100, work) for work in (CUT_SETS, IMPORTANCE, FMEA)),
    *(
        ("protection", start, work)
        for start in (-3, -365)
        for work in (PROBABILITY, CUT_SETS, IMPORTANCE, FMEA)
    ),
    ("series-100", -3, PRIMES),
    ("standby-30", -6, PRIMES),
    ("eccs1", -10, PRIMES),
    ("eccs2-open", -5, PRIMES),
]


def own(model: str, start: int, work: Sequence[str]) -> list[str]:
    """Return the command with which dfmlp does some work."""
    return [*DFMLP, work[0], model, f"--start={start}", "--json", *work[1:]]


def plain(name: str, start: int) -> Model:
    """Return an example as the peers take it: tables, plain Markov nodes and top literals."""
    model = dfmlp.load(name, start=start)
    if model.top_name:  # the level stays at either end, so `ever` adds nothing
        model = dfmlp.load(model, top="level(0)=5")
    nodes = {
        name: replace(node, process=None) if isinstance(node, MarkovNode) else node
        for name, node in shown_nodes(model).items()
    }
    return replace(model, nodes=nodes, step=None, tops={}, helpers=frozenset(), written=None)


def uncertain_tank() -> str:
    """Return the hold-up tank with a distribution for each mean time to failure."""
    text = example_paths()["hold-up-tank"].read_text(encoding="utf-8")
    for hours in (219, 175, 320):
        text = text.replace(f'"{hours} h"', f'"lognormal({hours}, 3) h"')
    return text


def cell(run: Run | None, against: Run | None = None) -> str:
    """Return a run's cost, and how many times as long as another it took."""
    if run is None:
        return "-"
    ratio = f" ({run.seconds / against.seconds:.1f} times)" if against else ""
    return f"{run.seconds:.2f} s, {run.megabytes:.0f} MB{ratio}"


def races(peers: Sequence[Path], folder: Path, runs: int, seconds: float) -> Iterator[str]:
    """Yield the table of probabilities. The peers' translations are not timed."""
    storm = ["Storm"] * bool(importlib.util.find_spec("stormpy"))
    others = [*storm, *(peer.name for peer in peers)]
    yield f"| Probability of | Start | {' | '.join(['dfmlp', *others])} |"
    yield "|---|" + "--:|" * (len(others) + 2)
    tables, prism = folder / "tables.toml", folder / "chain.pm"
    for name, start in RACES:
        model = plain(name, start)
        tables.write_text(toml_text(model, lowered=True), encoding="utf-8")
        commands = {"dfmlp": own(name, start, PROBABILITY)}
        if storm and name not in TOO_LARGE_FOR_STORM:
            prism.write_text(prism_text(model), encoding="utf-8")
            commands["Storm"] = [sys.executable, "-c", STORM_SCRIPT, str(prism), str(start)]
        for peer in peers:
            commands[peer.name] = [sys.executable, str(peer), str(tables), str(start)]
        found = take_turns(commands, runs, seconds)
        first = found.pop("dfmlp", None)
        answers = {other: float(run.output.split()[-1]) for other, run in found.items()}
        answers |= {"dfmlp": json.loads(first.output)["probability"]} if first else {}
        if answers and not math.isclose(min(answers.values()), max(answers.values()), rel_tol=1e-6):
            sys.exit(f"The answers differ on {name} at {start}: {answers}")
        cells = [cell(first), *(cell(found.get(other), first) for other in others)]
        yield f"| `{name}` | {start} | {' | '.join(cells)} |"


def jobs(folder: Path, runs: int, seconds: float) -> Iterator[str]:
    """Yield the table of the work that no peer does."""
    yield "| Model | Start | Work | dfmlp |\n|---|--:|---|--:|"
    for name, start, work in JOBS:
        source = name
        if text := uncertain_tank() if work == SAMPLES else SHAPES.get(name):
            source = str(folder / f"{name}.toml")
            Path(source).write_text(text, encoding="utf-8")
        found = take_turns({name: own(source, start, work)}, runs, seconds)
        yield f"| `{name}` | {start} | {TITLES[work]} | {cell(found.get(name))} |"


@click.command(help=__doc__, context_settings={"show_default": True})
@click.option(
    "--peer",
    "peers",
    type=Path,
    multiple=True,
    help="A Python script that takes a file of plain tables and a start, and prints the answer.",
)
@click.option("--only", type=click.Choice(["races", "jobs"]), help="One of the two tables.")
@click.option("--runs", default=5)
@click.option("--seconds", default=60.0, help="For one run.")
def main(peers: list[Path], only: str | None, runs: int, seconds: float) -> None:
    compileall.compile_dir(Path(dfmlp.__file__).parent, quiet=1)  # as an installation does
    with tempfile.TemporaryDirectory() as folder:
        tables = {
            "races": races(peers, Path(folder), runs, seconds),
            "jobs": jobs(Path(folder), runs, seconds),
        }
        for name in [only] if only else tables:
            for line in tables[name]:
                print(line, flush=True)
            print()


if __name__ == "__main__":
    main()
