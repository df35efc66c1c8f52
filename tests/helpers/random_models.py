"""Random small models, as plain dicts and as dfmlp models."""

import functools
import itertools
import math
import random

from hypothesis import settings
from hypothesis import strategies as st

import dfmlp
from tests.helpers.brute_force import Truth, follows_table, leaves_of

MAX_PRODUCTS = 6000  # that brute force has to try
MAX_PROOF_TREES = 250_000  # that findall may have to try


def specs(*features):
    """The features are "markov", "conditions", "group" and "components"."""
    # Drawing each cell through hypothesis gives mostly constant top events, which test little.
    # Finding a model takes longer than testing it, so the tests share a pool of seeds.
    seeds = st.integers(0, 2 * settings.default.max_examples)
    return seeds.map(lambda seed: _interesting_spec(seed, features))


def suits(strategy, spec):
    """Whole proofs multiply at each step, so a few of these small models are beyond findall."""

    @functools.cache
    def trees(name, time, state):
        node = spec["nodes"][name]
        if state == "*" or not follows_table(spec, name, time):
            return 1
        rows = [row[:-1] for row in node["rows"] if row[-1] == state]
        if state == node["otherwise"]:
            rows += itertools.product(*(spec["nodes"][n]["states"] for n, _ in node["inputs"]))
        pairs = (zip(node["inputs"], row, strict=True) for row in rows)
        return sum(math.prod(trees(n, time - lag, s) for (n, lag), s in row) for row in pairs) or 1

    return strategy != "findall" or math.prod(trees(*top) for top in spec["top"]) <= MAX_PROOF_TREES


@functools.cache
def _interesting_spec(seed, features):
    rng = random.Random(seed)
    most = MAX_PRODUCTS // (3 if features else 1)
    least_primes = rng.choice([0, 1, 2, 3, 3, 4])
    if len(features) > 1:
        features = [each for each in features if each == "components" or rng.random() < 0.7]
    while True:
        spec = random_spec(rng, features)
        leaves = leaves_of(spec)
        products = math.prod(len(spec["nodes"][n]["states"]) + 1 for n, _ in leaves)
        if products > most or ("group" in spec and ("F0", 0) not in leaves):
            continue
        truth = Truth(spec)
        if truth.total and len(truth.prime_lengths()) >= least_primes:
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


def _markov(rng):
    states = _states(rng)
    targets = {state: rng.sample(states, rng.randint(1, len(states))) for state in states}
    transitions = {state: _distribution(rng, moves) for state, moves in targets.items()}
    return {"states": states, "initial": _initial(rng, states), "transitions": transitions}


def _condition(rng, nodes, start):
    forbidden, claims = rng.random() < 0.5, []
    for name in rng.choices(list(nodes), k=rng.choice([1, 2, 2, 3]) if forbidden else 1):
        time = rng.choice(["t", "t-1"]) if rng.random() < 0.3 else rng.randint(start, 0)
        states = nodes[name]["states"]
        claims.append((name, time, rng.sample(states, rng.randint(1, max(1, len(states) - 1)))))
    return forbidden, claims


def _group(rng, nodes):
    members = [name for name in nodes if "fails" in nodes[name]]
    for name in members:
        nodes[name]["fails"] = nodes["F0"]["fails"]
    kind = rng.choice(["beta", "alpha", "alpha", "mgl"])
    number = {"beta": 1, "alpha": len(members), "mgl": len(members) - 1}[kind]
    factors = [rng.choice([0.05, 0.2, 0.6, 1]) for _ in range(number)]
    staggered = kind == "alpha" and rng.random() < 0.5
    return {"members": members, "kind": kind, "factors": factors, "staggered": staggered}


def random_spec(rng, features):
    nodes = {f"m{i}": _markov(rng) for i in range(rng.choice([1, 1, 2]) * ("markov" in features))}
    for i in range(rng.choice([2, 3] if "group" in features else [0, 1, 1, 2])):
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
    spec = {"nodes": nodes, "start": start, "top": top, "signals": rng.choice(["free", "derived"])}
    if "conditions" in features:
        spec["conditions"] = [_condition(rng, nodes, start) for _ in range(rng.choice([1, 1, 2]))]
    if "group" in features:
        spec["group"] = _group(rng, nodes)
    if "components" in features and "F0" in nodes:
        nodes[tables[0]]["failure"] = "F0"
        spec["watched"] = [(n, t, None) for n in (tables[0], "F0") for t in range(start + 1, 1)]
    return spec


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
            keys = {"otherwise": node["otherwise"], "failure": node.get("failure")}
            builder.table_node(name, states, table, initial=initial, **keys)
        elif "transitions" in node:
            builder.markov_node(name, states, node["transitions"], initial=initial)
        else:
            builder.random_node(name, states, node["probabilities"], initial=initial)
    top = [dfmlp.Literal(*literal) for literal in spec["top"]]
    if group := spec.get("group"):
        factors = {
            group["kind"]: group["factors"][0] if group["kind"] == "beta" else group["factors"]
        }
        testing = "staggered" if group["staggered"] else None
        builder.ccf_group("G", group["members"], testing=testing, **factors)
    texts = [
        (forbidden, [f"{name}({time})={'|'.join(states)}" for name, time, states in claims])
        for forbidden, claims in spec.get("conditions", [])
    ]
    return builder.build(
        start=spec["start"],
        top=top,
        initial_signals=spec["signals"],
        given=[claims[0] for forbidden, claims in texts if not forbidden],
        never=[claims for forbidden, claims in texts if forbidden],
    )


def as_product(implicant):
    return frozenset((each.node, each.time, each.state) for each in implicant.literals)
