"""Paper I's definitions 2 to 4, taken literally. It shares no code with dfmlp.

A spec is a plain dict, as `random_models` draws it. A literal is (node, time, state). A world gives
every leaf a state, within the constraints, and a set of worlds is an integer's bits.
"""

import itertools
import math


def follows_table(spec, name, time):
    node = spec["nodes"][name]
    if "rows" not in node:
        return False
    instant = all(lag == 0 for _, lag in node["inputs"])
    return time > spec["start"] or (spec["signals"] == "derived" and instant)


def source(spec, name, time):
    """A constant state, a distribution, or "failure"."""
    node = spec["nodes"][name]
    if "fails" in node:
        return node["states"][0] if time <= spec["start"] else "failure"
    if time <= spec["start"] and "initial" in node:
        return node["initial"]
    return node["probabilities"]


def leaves_of(spec):
    found = set()

    def visit(name, time):
        if follows_table(spec, name, time):
            for other, lag in spec["nodes"][name]["inputs"]:
                visit(other, time - lag)
        elif source(spec, name, time) == "failure":
            found.update((name, t) for t in range(spec["start"] + 1, 1))
        elif isinstance(source(spec, name, time), dict):
            found.add((name, time))

    for name, time, _ in spec["top"]:
        visit(name, time)
    return sorted(found)


def state_of(spec, world, name, time):
    if not follows_table(spec, name, time):
        return world.get((name, time)) or source(spec, name, time)
    node = spec["nodes"][name]
    inputs = [state_of(spec, world, other, time - lag) for other, lag in node["inputs"]]
    for *cells, result in node["rows"]:
        if all(cell in ("*", state) for cell, state in zip(cells, inputs, strict=True)):
            return result
    return node["otherwise"]


def weight_of(spec, world):
    """A world's probability, or None if it repairs a failure."""
    weight = 1.0
    for (name, time), state in world.items():
        node = spec["nodes"][name]
        if "fails" not in node:
            weight *= source(spec, name, time)[state]
            continue
        working, failed = node["states"]
        if world.get((name, time - 1), working) == working:
            weight *= node["fails"] if state == failed else 1 - node["fails"]
        elif state == working:
            return None
    return weight


class Truth:
    def __init__(self, spec):
        leaves = leaves_of(spec)
        self.options = [[(n, t, s) for s in spec["nodes"][n]["states"]] for n, t in leaves]
        self.holds = {literal: 0 for options in self.options for literal in options}
        self.weights, self.top = [], 0
        for literals in itertools.product(*self.options):
            world = {(n, t): s for n, t, s in literals}
            weight = weight_of(spec, world)
            if weight is None:
                continue
            bit = 1 << len(self.weights)
            self.weights.append(weight)
            for literal in literals:
                self.holds[literal] |= bit
            if all(state_of(spec, world, n, t) == s for n, t, s in spec["top"]):
                self.top |= bit

    def worlds(self, product):
        worlds = (1 << len(self.weights)) - 1
        for literal in product:
            worlds &= self.holds[literal]
        return worlds

    def probability(self, worlds):
        return math.fsum(w for i, w in enumerate(self.weights) if worlds >> i & 1)

    def primes(self):
        """Each prime implicant, with its probability."""
        implicants = {}
        for choice in itertools.product(*([None, *options] for options in self.options)):
            product = frozenset(filter(None, choice))
            worlds = self.worlds(product)
            if worlds and not worlds & ~self.top:  # definition 2
                implicants[product] = worlds
        minimal = {  # definition 3
            product: worlds
            for product, worlds in implicants.items()
            if not any(product - {literal} in implicants for literal in product)
        }
        return {  # definition 4
            product: self.probability(worlds)
            for product, worlds in minimal.items()
            if not any(other != product and not worlds & ~w for other, w in minimal.items())
        }
