"""Makes large models for the benchmarks, as the text of a model file."""

import itertools
import random

_STATES = ["low", "normal", "high"]
_FAN_IN = 2


def generated_toml(nodes: int) -> str:
    """Return a tree of tables of 10 rows each, over 3 steps. It costs to read and to prove."""
    rng = random.Random(0)
    blocks = ['[analysis]\nstart = -3\ntop = ["n0(0)=low"]', "[nodes.power]\nfails = 0.01"]
    chances = "{ low = 0.2, normal = 0.5, high = 0.3 }"
    blocks.append(f"[nodes.demand]\nstates = {_STATES}\nprobabilities = {chances}")
    for number in range(nodes):
        below = [f"n{n}" for n in range(_FAN_IN * number + 1, nodes)[:_FAN_IN]]
        inputs = [*below, f"n{number}(-1)", "demand"][:_FAN_IN]
        results = rng.sample(_STATES * 3, 9)
        pairs = itertools.product(_STATES, repeat=2)
        rows = [["power", *inputs, f"n{number}"], ["1", "*", "*", "low"]]
        rows += (["0", *pair, result] for pair, result in zip(pairs, results, strict=True))
        table = "\n".join(map(" | ".join, rows))
        blocks.append(
            f'[nodes.n{number}]\nstates = {_STATES}\ninitial = "normal"\ntable = """\n{table}\n"""'
        )
    return "\n\n".join(blocks) + "\n"


_SERIES = """
[nodes."down[u in units]"]
fails = 0.001
"""
_STANDBY = """
[nodes."main[u in units]"]
fails = 0.001

[nodes."spare[u in units]"]
fails = 0.002

[nodes."switch[u in units]"]
fails = 0.0005

[nodes."changed[u in units]"]
initial = false
rule = "changed[u](-1) or main[u](-1) and not switch[u]"

[nodes."down[u in units]"]
initial = false
rule = "spare[u] == 1 if changed[u] else main[u] == 1"
"""


def units_toml(units: int, standby: bool) -> str:
    """Return units in series: failure nodes over 3 steps, or pairs with a switch over 6."""
    names = [f"u{number}" for number in range(units)]
    head = f"[analysis]\nstart = {-6 if standby else -3}\n\n[sets]\nunits = {names}\n"
    return (
        f'{head}\n[tops]\nlost = "any(down[u] for u in units)"\n{_STANDBY if standby else _SERIES}'
    )
