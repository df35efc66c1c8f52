"""The meaning of a BDMP, taken literally and one state at a time. It shares no code with dfmlp."""

import itertools
import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from hypothesis import strategies as st
from scipy.linalg import expm

TRIGGERS = ["trigger", "inverted_trigger", "equal_s_trigger", "inverted_s_trigger"]
DOWN = "down"


@dataclass
class Spec:
    leaves: dict  # name: (kind, parameters)
    gates: dict  # name: (kind, inputs), inputs first
    triggers: dict  # target: (kind, origin)
    before: list
    flags: dict  # name: flag
    top: str

    def text(self):
        lines = [f"toplevel {self.top}"]
        lines += [f"{n} {kind} {' '.join(inputs)}" for n, (kind, inputs) in self.gates.items()]
        for name, (kind, values) in self.leaves.items():
            lines.append(f"{name} {kind} " + " ".join(f"{k}={v}" for k, v in values.items()))
        lines += [f"{kind} {origin} {target}" for target, (kind, origin) in self.triggers.items()]
        lines += [f"before {first} {second}" for first, second in self.before]
        lines += [f"{flag} {name}" for name, flag in self.flags.items()]
        return "".join(f"{line};\n" for line in lines)


@st.composite
def specs(draw):
    # A seeded generator gives busier models than hypothesis's own small choices would.
    random = np.random.default_rng(draw(st.integers(0, 10**6)))

    def pick(options):
        return options[random.integers(len(options))]

    def leaf(kind):
        rate, mu = pick([0.2, 0.5, 1.3]), pick([0, 0.4, 1, 2.5])
        return kind, {
            "exp": {"lambda": rate, "mu": mu},
            "stdby": {"lambda_a": rate, "lambda_s": 0.15, "mu": mu},
            "inst": {"gamma": pick([0, 0.3, 0.6, 1]), "mu": mu},
            "phase": {"mu": rate, "in_progress": pick([True, False])},
            "multi": {"lambda": rate, "mu": mu, "nr_items": 3, "nr_ok": pick([2, 3])}
            | {"min_required": pick([1, 2]), "nr_repairmen": pick([0, 1, 2])},
        }.get(kind, {})

    kinds = ["exp", "stdby", "inst", "inst", "inst", "phase", "multi"] * 3
    kinds = ["exp", *(pick([*kinds, "given_fail", "fail_safe"]) for _ in range(pick([2, 3, 4])))]
    leaves, gates = {f"L{at}": leaf(kind) for at, kind in enumerate(kinds)}, {}
    loose = list(map(str, random.permutation(list(leaves))))
    while len(loose) > 1:
        rule = pick(["first", "second", "any", "all"])
        kind = pick(["and", "or", "or", "2of3", f"pand-excl-rep_{rule}"])
        count = 3 if kind == "2of3" else 2
        others = [name for name in [*leaves, *gates] if name not in loose[:2]]
        gates[name := f"G{len(gates)}"] = kind, [*loose[:2], pick(others)][:count]
        loose = [*loose[2:], name]
    names = [*leaves, *gates]
    waiting = [name for name in leaves if leaves[name][0] in ("inst", "phase")]
    triggers = {
        target: (
            pick(["trigger", *TRIGGERS]),
            pick(["L0", pick([n for n in names if n != target])]),
        )
        for target in [*waiting, pick(names[1:])]
    }
    insts = [name for name in waiting if leaves[name][0] == "inst"]
    before = [pair for pair in itertools.combinations(insts, 2) if pick([True, False])]
    flag = pick(["always_active", "always_deactive", "always_trim", "always_ntrim", None, None])
    return Spec(leaves, gates, triggers, before, {pick(names): flag} if flag else {}, loose[0])


class Reference:
    """A state is a frozen set of ((what, node), value), without the values that are false or 0."""

    def __init__(self, spec, trimming, absorbing):
        self.spec, self.trimming, self.absorbing = spec, trimming, absorbing
        self.names = [*spec.leaves, *spec.gates]
        self.parents = {n: [g for g in spec.gates if n in spec.gates[g][1]] for n in self.names}
        state = defaultdict(int)
        for name, (kind, values) in spec.leaves.items():
            state["failed", name] = values.get("in_progress", False)
            state["ok", name] = values["nr_ok"] if kind == "multi" else 0
        ((self.start, _),) = self.settle(state)

    def failure(self, state):
        failed = {}
        for name, (kind, values) in self.spec.leaves.items():
            short = kind == "multi" and state["ok", name] < values["min_required"]
            failed[name] = bool(state["failed", name] or short or kind == "given_fail")
        for name, (kind, inputs) in self.spec.gates.items():
            if kind.startswith("pand"):
                a, b = (failed[each] for each in inputs)
                hold = {"first": a, "second": b, "any": a and b, "all": a or b}[kind.split("_")[1]]
                rises = a and b and state["was", inputs[0]] and not state["was", inputs[1]]
                failed[name] = bool(rises or (state["was", name] and hold))
            else:
                needed = {"and": len(inputs), "or": 1, "2of3": 2}[kind]
                failed[name] = sum(failed[each] for each in inputs) >= needed
        return failed

    def is_active(self, name, failed):
        if (flag := self.spec.flags.get(name)) in ("always_active", "always_deactive"):
            return flag == "always_active"
        above = [self.is_active(parent, failed) for parent in self.parents[name]]
        inherited = name == self.spec.top or not above or any(above)
        if name not in self.spec.triggers:
            return inherited
        kind, origin = self.spec.triggers[name]
        fired = failed[origin] != kind.startswith("inverted")
        return fired and (inherited or "_s_" in kind)

    def relevance(self, failed):
        allowed = [name for name in self.names if self.spec.flags.get(name) != "always_trim"]
        relevant = set(allowed if self.trimming == "none" else ())
        for _, name in itertools.product(self.names, allowed):
            targets = [t for t, (_, origin) in self.spec.triggers.items() if origin == name]
            if (
                (name == self.spec.top and not failed[name])
                or any(parent in relevant and not failed[parent] for parent in self.parents[name])
                or any(not failed[t] and (t in relevant or self.trimming != "max") for t in targets)
                or self.spec.flags.get(name) == "always_ntrim"
            ):
                relevant.add(name)
        return relevant

    def earlier(self, name):
        direct = [first for first, second in self.spec.before if second == name]
        return direct + [each for first in direct for each in self.earlier(first)]

    def settle(self, state):
        state, failed = state.copy(), self.failure(state)
        if self.absorbing and failed[self.spec.top]:
            return [(frozenset({(DOWN, True), *(i for i in state.items() if i[1])}), 1.0)]
        demanded, starting = [], []
        for name, (kind, inputs) in self.spec.gates.items():
            if kind.startswith("pand"):
                state.update({("was", each): failed[each] for each in [name, *inputs]})
        for name, (kind, _) in self.spec.leaves.items():
            active = self.is_active(name, failed)
            if kind == "inst":
                state["armed", name] |= not active
                demanded += [name] * (active and state["armed", name] and not failed[name])
            elif kind == "phase":
                starting += [name] * (state["was_active", name] and not active and not failed[name])
                state["was_active", name] = active
        ready = [n for n in demanded if n in self.relevance(failed)]
        ready = [n for n in ready if not set(self.earlier(n)) & set(demanded)]
        if not ready and not starting:
            return [(frozenset(item for item in state.items() if item[1]), 1.0)]
        state.update({("failed", name): True for name in starting})
        outcomes = []
        for fails in itertools.product([True, False], repeat=len(ready)):
            chance = 1.0
            for name, fail in zip(ready, fails, strict=True):
                gamma = self.spec.leaves[name][1]["gamma"]
                chance *= gamma if fail else 1 - gamma
                state["failed", name], state["armed", name] = fail, False
            outcomes += [(end, chance * p) for end, p in self.settle(state) if chance]
        return outcomes

    def transitions(self, frozen):
        """Each (move, next state) with its rate."""
        found = defaultdict(float)
        if (DOWN, True) in frozen:
            return found
        state = defaultdict(int, frozen)
        failed = self.failure(state)
        relevant = self.relevance(failed)
        for name, (kind, values) in self.spec.leaves.items():
            active, ok, mu = self.is_active(name, failed), state["ok", name], values.get("mu", 0)
            rate = values.get("lambda", values.get("lambda_a", 0))
            rate = (rate if active else values.get("lambda_s", 0)) * (name in relevant)
            if kind == "multi":
                crew = min(values["nr_items"] - ok, values["nr_repairmen"])
                moves = [("ok", ok - 1, ok * rate), ("ok", ok + 1, crew * mu)]
            else:
                moves = [("failed", False, mu) if failed[name] else ("failed", True, rate)]
            for what, value, speed in moves:
                for end, chance in self.settle(state | {(what, name): value}) if speed else []:
                    found[(name, value), end] += speed * chance
        return found

    def generator(self):
        """The dense generator, whose first state is the start, and which states are down."""
        numbers, states, cells = {self.start: 0}, [self.start], []
        for source, state in enumerate(states):
            for (_, end), rate in self.transitions(state).items():
                if numbers.setdefault(end, len(states)) == len(states):
                    states.append(end)
                cells += [(source, numbers[end], rate), (source, source, -rate)]
        matrix = np.zeros((len(states), len(states)))
        for source, target, rate in cells:
            matrix[source, target] += rate
        down = [
            (DOWN, True) in s or self.failure(defaultdict(int, s))[self.spec.top] for s in states
        ]
        return matrix, np.array(down)


def measure(spec, trimming, name, time=None):
    reference = Reference(spec, trimming, name in ("unreliability", "mttf"))
    matrix, down = reference.generator()
    value = expm(matrix * (time or 1e6))[0] @ down
    if name != "mttf":
        return value
    if value < 1 - 1e-7:
        return math.inf
    return 0.0 if down[0] else np.linalg.inv(-matrix[~down][:, ~down])[0].sum()
