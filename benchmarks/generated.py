"""A large model whose cost lies in reading, checking and proving, not in its diagram."""

import itertools
import random

_STATES = ["low", "normal", "high"]
_FAN_IN = 2


def generated_toml(nodes: int) -> str:
    """A tree of tables of 10 rows each, over 3 steps. All of it bears on the top event."""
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
