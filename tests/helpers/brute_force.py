"""The dissertation's definitions, taken literally. It shares no code with dfmlp.

A spec is a plain dict, as `random_models` draws it. A literal is (node, time, state). A world gives
every leaf a state, within the constraints, and a set of worlds is an integer's bits.
"""

import collections
import itertools
import math


def follows_table(spec, name, time):
    node = spec["nodes"][name]
    if "rows" not in node:
        return False
    instant = all(lag == 0 for _, lag in node["inputs"])
    return time > spec["start"] or (spec["signals"] == "derived" and instant)


def source(spec, name, time):
    """A constant state, a distribution, or None for a node that depends on its own past."""
    node = spec["nodes"][name]
    if "fails" in node:
        return node["states"][0] if time <= spec["start"] else None
    if time <= spec["start"] and "initial" in node:
        return node["initial"]
    return node.get("probabilities")


def conditions_of(spec):
    """(forbidden, claims) at fixed times. A time such as "t-1" stands for every step."""
    for forbidden, claims in spec.get("conditions", []):
        relative = any(isinstance(time, str) for _, time, _ in claims)
        for t in range(spec["start"], 1) if relative else [0]:
            fixed = [(n, t + int(w[1:] or 0) if isinstance(w, str) else w, s) for n, w, s in claims]
            if all(spec["start"] <= time <= 0 for _, time, _ in fixed):
                yield forbidden, fixed


def leaves_of(spec):
    found, start = set(), spec["start"]

    def visit(name, time):
        node = spec["nodes"][name]
        if follows_table(spec, name, time):
            for other, lag in node["inputs"]:
                visit(other, time - lag)
        elif "fails" in node or "transitions" in node:
            members = spec.get("group", {}).get("members", [])
            for each in members if name in members else [name]:
                times = range(start, 1)
                found.update((each, t) for t in times if not isinstance(source(spec, each, t), str))
        elif isinstance(source(spec, name, time), dict):
            found.add((name, time))

    claims = [claim for _, claims in conditions_of(spec) for claim in claims]
    for name, time, _ in [*spec["top"], *claims, *spec.get("watched", [])]:
        visit(name, time)
    return sorted(found)


def state_of(spec, world, name, time):
    node = spec["nodes"][name]
    if not follows_table(spec, name, time):
        time = max(time, spec["start"]) if "transitions" in node else time
        return world.get((name, time)) or source(spec, name, time)
    inputs = [state_of(spec, world, other, time - lag) for other, lag in node["inputs"]]
    for *cells, result in node["rows"]:
        if all(cell in ("*", state) for cell, state in zip(cells, inputs, strict=True)):
            return result
    return node["otherwise"]


def share_of(group, size):
    """Q_k / Q, from the textbook formulas."""
    m, factors = len(group["members"]), group["factors"]
    ways = math.comb(m - 1, size - 1)
    if group["kind"] == "beta":
        return {1: 1 - factors[0], m: factors[0]}.get(size, 0)
    if group["kind"] == "mgl":
        rho = [1, *factors, 0]
        return math.prod(rho[:size]) * (1 - rho[size]) / ways
    if group["staggered"]:
        return factors[size - 1] / sum(factors) / ways
    return size * factors[size - 1] / sum(k * a for k, a in enumerate(factors, 1)) / ways


def shock_step(spec, before, after):
    """The probability that one step's shocks take the failed members from one set to another."""
    group = spec["group"]
    members, rate = group["members"], spec["nodes"][group["members"][0]]["fails"]
    outcomes = {frozenset(before): 1.0}
    for size in range(1, len(members) + 1):
        p = rate * share_of(group, size)
        for victims in itertools.combinations(members, size):
            earlier, outcomes = outcomes, collections.defaultdict(float)
            for failed, weight in earlier.items():
                outcomes[failed] += weight * (1 - p)
                outcomes[failed.union(victims)] += weight * p
    return outcomes[frozenset(after)]


def weight_of(spec, world):
    """A world's probability, or None if it repairs a failure or makes a move that is not listed."""
    weight, members = 1.0, spec.get("group", {}).get("members", [])
    for (name, time), state in world.items():
        node, drawn = spec["nodes"][name], source(spec, name, time)
        if drawn is None:
            before = state_of(spec, world, name, time - 1)
            if "fails" in node:
                (working, failed), p = node["states"], node["fails"]
                moves = {working: {working: 1 - p, failed: p}, failed: {failed: 1}}
            drawn = (moves if "fails" in node else node["transitions"])[before]
            if state not in drawn:
                return None
        weight *= 1 if name in members else drawn[state]
    if members and (members[0], 0) in world:
        failed = [
            {m for m in members if state_of(spec, world, m, t) == spec["nodes"][m]["states"][1]}
            for t in range(spec["start"], 1)
        ]
        weight *= math.prod(shock_step(spec, *pair) for pair in itertools.pairwise(failed))
    return weight


class Truth:
    def __init__(self, spec):
        self.spec = spec
        self.options = [[(n, t, s) for s in spec["nodes"][n]["states"]] for n, t in leaves_of(spec)]
        conditions = list(conditions_of(spec))
        self.all, self.weights, self._holds = [], [], {}
        for literals in itertools.product(*self.options):
            world = {(n, t): s for n, t, s in literals}
            weight = weight_of(spec, world)
            if weight is not None and all(
                forbidden != all(state_of(spec, world, n, t) in s for n, t, s in claims)
                for forbidden, claims in conditions
            ):
                self.all.append(world)
                self.weights.append(weight)
        self.total = math.fsum(self.weights)
        self.top = self.worlds(spec["top"])

    def worlds(self, product):
        worlds = (1 << len(self.all)) - 1
        for literal in product:
            if literal not in self._holds:
                name, time, state = literal
                held = (state_of(self.spec, world, name, time) == state for world in self.all)
                self._holds[literal] = sum(bit << i for i, bit in enumerate(held))
            worlds &= self._holds[literal]
        return worlds

    def probability(self, worlds, given=-1):
        def weight(bits):
            return math.fsum(w for i, w in enumerate(self.weights) if bits >> i & 1)

        return weight(worlds & given) / weight(given) if weight(given) else None

    def l_minimal(self):
        implicants = {}
        for choice in itertools.product(*([None, *options] for options in self.options)):
            product = frozenset(filter(None, choice))
            worlds = self.worlds(product)
            if worlds and not worlds & ~self.top:  # definition 2
                implicants[product] = worlds
        return {  # definition 3
            product: worlds
            for product, worlds in implicants.items()
            if not any(product - {literal} in implicants for literal in product)
        }

    def prime_lengths(self):
        """The worlds of each prime implicant (definition 4), and the fewest literals they need."""
        lengths = {}
        for product, worlds in sorted(self.l_minimal().items(), key=lambda item: -len(item[0])):
            lengths[worlds] = len(product)
        return {w: n for w, n in lengths.items() if not any(o != w and not w & ~o for o in lengths)}

    def primes(self):
        """Each prime implicant, with its probability. Under constraints, some are equivalent."""
        lengths = self.prime_lengths()
        return {p: self.probability(w) for p, w in self.l_minimal().items() if w in lengths}
