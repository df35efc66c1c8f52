"""Random small models, as plain dicts and as dfmlp models."""

import itertools
import math
import random

from hypothesis import strategies as st

import dfmlp
from tests.support.brute_force import Truth, leaves_of

MAX_PRODUCTS = 6000  # that brute force has to try


def specs():
    # Drawing each cell through hypothesis gives mostly constant top events, which test little.
    return st.integers(0, 2**32).map(lambda seed: _interesting_spec(random.Random(seed)))


def _interesting_spec(rng):
    least_primes = rng.choice([0, 1, 2, 3, 3, 4])
    while True:
        spec = _spec(rng)
        products = math.prod(len(spec["nodes"][n]["states"]) + 1 for n, _ in leaves_of(spec))
        if products <= MAX_PRODUCTS and len(Truth(spec).primes()) >= least_primes:
            return spec


def _distribution(rng, states):
    weights = [rng.choice([0, 1, 2, 3, 7]) for _ in states]
    weights[rng.randrange(len(states))] += 1
    return {state: weight / sum(weights) for state, weight in zip(states, weights, strict=True)}


def _initial(rng, states):
    return rng.choice(states) if rng.random() < 0.3 else _distribution(rng, states)


def _states(rng):
    return rng.sample(
        ["0", "1", "-1", "low", "High", "it's", "true"], rng.choice([1, 2, 2, 2, 3, 3])
    )


def _spec(rng):
    nodes = {}
    for i in range(rng.choice([0, 1, 1, 2])):
        states = rng.choice([["0", "1"], ["ok", "broken"], ["1", "0"]])
        nodes[f"F{i}"] = {"states": states, "fails": rng.choice([0, 0.01, 0.3, 0.3, 1])}
    for i in range(rng.randint(0, 2)):
        states = _states(rng)
        nodes[f"r{i}"] = {"states": states, "probabilities": _distribution(rng, states)}
        if rng.random() < 0.4:
            nodes[f"r{i}"]["initial"] = _initial(rng, states)
    earlier, tables = list(nodes), [f"t-{i}" for i in range(rng.randint(1, 3))]
    for name in tables:
        states = _states(rng)
        nodes[name] = {"states": states, "initial": _initial(rng, states)}
    for name in tables:
        columns = [(n, 0) for n in earlier] * 3 + [(n, lag) for n in nodes for lag in (1, 1, 2)]
        inputs = list(dict.fromkeys(rng.choices(columns, k=rng.randint(1, 3))))
        nodes[name] |= _table(rng, inputs, nodes, nodes[name]["states"])
        earlier.append(name)
    start = -rng.randint(1, 4)
    names = [tables[-1], *rng.choices(list(nodes), k=rng.choice([0, 0, 1, 2]))]
    top = [
        (n, rng.choice([0, rng.randint(start, 0)]), rng.choice(nodes[n]["states"])) for n in names
    ]
    return {"nodes": nodes, "start": start, "top": top, "signals": rng.choice(["free", "derived"])}


def _table(rng, inputs, nodes, states):
    """A random function, as rows that are widened with * where they can be, and so overlap."""
    domains = [nodes[name]["states"] for name, _ in inputs]
    function = {cells: rng.choice(states) for cells in itertools.product(*domains)}
    otherwise = rng.choice(states) if rng.random() < 0.4 else None
    rows = set()
    for cells, result in function.items():
        wide = [cell if rng.random() < 0.6 else "*" for cell in cells]
        box = itertools.product(
            *(d if c == "*" else [c] for c, d in zip(wide, domains, strict=True))
        )
        if result != otherwise or rng.random() < 0.2:
            rows.add((*(wide if all(function[b] == result for b in box) else cells), result))
    return {"inputs": inputs, "rows": sorted(rows), "otherwise": otherwise}


def build(spec):
    builder = dfmlp.ModelBuilder()
    for name, node in spec["nodes"].items():
        states, initial = node["states"], node.get("initial")
        if "fails" in node:
            builder.failure_node(name, node["fails"], states=states)
        elif "rows" in node:
            table = [[*(f"{n}(-{lag})" for n, lag in node["inputs"]), name], *node["rows"]]
            builder.table_node(name, states, table, initial=initial, otherwise=node["otherwise"])
        else:
            builder.random_node(name, states, node["probabilities"], initial=initial)
    top = [dfmlp.Literal(*literal) for literal in spec["top"]]
    return builder.build(start=spec["start"], top=top, initial_signals=spec["signals"])


def as_product(implicant):
    return frozenset((each.node, each.time, each.state) for each in implicant.literals)
