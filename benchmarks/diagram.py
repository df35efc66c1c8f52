"""Prints the table of docs/reference/diagram.md: CPU seconds for each question to the diagram."""

import itertools
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import dfmlp
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.prolog.one_step import direct_step
from dfmlp.dfm.solvers.chain.solver import ChainSolver
from dfmlp.dfm.solvers.diagram.solver import DiagramSolver
from dfmlp.dfm.solvers.processes import processes_of
from dfmlp.support.watch import Watch

EXAMPLES = Path(dfmlp.__file__).parent / "dfm" / "examples"
TANKS = """
analysis.start = -1000
tops.three = "count(ever(level[k] == 5) for k in tanks) >= 3"
sets.units = ["P1", "P2", "V"]
sets.tanks = ["a", "b", "c", "d", "e", "f", "g", "h", "i", "j"]
[nodes."fault[k in tanks, u in units]"]
modes = { stuck_on = 0.5, stuck_off = 0.5 }
fails = 5e-4
[nodes."running[k in tanks, u in units]"]
initial = true
rule = '''
fault[k,u] == 'stuck_on' if fault[k,u] != 'ok'
else u != 'V' if level[k] <= -2 else u == 'V' if level[k] >= 2 else running[k,u](-1)
'''
[nodes."level[k in tanks]"]
states = "-5..5"
initial = 0
rule = '''
level[k](-1) if abs(level[k](-1)) == 5
else clip(level[k](-1) + running[k,P1](-1) + running[k,P2](-1) - running[k,V](-1), -5, 5)
'''
"""


def seconds(work: Callable[[], object]) -> str:
    """Return the CPU time of some work, as a cell."""
    began = time.process_time()
    work()
    return f"{time.process_time() - began:.2f}"


def row(title: str, model: Model) -> str:
    """Return a model's row of the table."""
    watch, solvers = Watch(), []
    nodes = [model.nodes[name] for name in processes_of(model)]
    entries = [((node.name, state),) for node in nodes for state in node.states[1:]]

    def build() -> None:
        step = direct_step(model)
        solvers.append(
            DiagramSolver(model, step, watch, parts=lambda m: ChainSolver(m, direct_step(m), watch))
        )
        solvers[0].probability()

    def cells() -> list[str]:
        first = seconds(build)
        [solver] = solvers
        sets = seconds(lambda: list(itertools.islice(solver.cut_sets(None, None).ranked(), 50)))
        count = f"{solver.cut_sets(None, None).count:,}"
        effects = seconds(lambda: solver.after_entries(entries))
        return [title, f"{-model.start:,}", first, seconds(solver.curve), count, sets, effects]

    return f"| {' | '.join(watch.run(cells))} |"


def main() -> None:
    """Print the table."""
    plant = (EXAMPLES / "protection.toml").read_text(encoding="utf-8")
    models = [
        ("`protection`", plant, -3),
        ("`protection`", plant, -365),
        ("The same with 4 signals", plant.replace('"level"]', '"level", "flux", "flow"]'), -365),
        ("3 of 10 hold-up tanks", TANKS, -1000),
    ]
    print(
        "| Model | Steps | Probability | Curve | Cut sets | Their count and the first 50 | FMEA |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for title, text, start in models:
            (path := Path(folder) / "model.toml").write_text(text, encoding="utf-8")
            print(row(title, dfmlp.load(path, start=start)), flush=True)


if __name__ == "__main__":
    main()
