"""Every run of a small model, one by one, and from them all that a solver is asked.

It follows the definitions literally, and shares no code with dfmlp's solvers. A spec is as in
`brute_force`. A random or Markov node may also have "failed", and a Markov node a "process".
"""

import collections
import dataclasses
import functools
import itertools
import math
import random

import pytest
from hypothesis import settings
from hypothesis import strategies as st

from dfmlp.core.probability.ccf_groups import Group
from dfmlp.dfm.model.conditions import Claim, Condition
from dfmlp.dfm.model.nodes import FailureProcess
from tests.helpers import random_models
from tests.helpers.brute_force import conditions_of, leaves_of, share_of, source, state_of

MAX_RUNS = 1200

Run = collections.namedtuple("Run", "world failures weight")


class TooManyRuns(Exception):
    pass


def _process(node):
    plain = {"fails": node.get("fails"), "shares": [1], "repairs": 0, "has_modes": False}
    return node.get("process", plain if "fails" in node else None)


def _label(name, node, state):
    process = _process(node)
    return name if process and not process["has_modes"] else f"{name}={state}"


def failed_states(node):
    if _process(node):
        return node["states"][1:]
    if "failed" in node or "transitions" not in node:
        return node.get("failed", [])
    moves = node["transitions"]
    entered = {after for before in moves for after in moves[before] if after != before}
    return [state for state in entered if list(moves[state]) == [state]]


def _moves(node, before):
    if "transitions" in node:
        return node["transitions"][before]
    working, failed = node["states"]
    return {working: 1 - node["fails"], failed: node["fails"]} if before == working else {failed: 1}


def _group_step(spec, before):
    """The distribution of the members' next states, with the causes that came up."""
    group, nodes = spec["group"], spec["nodes"]
    members = group["members"]
    process = _process(nodes[members[0]])
    sizes = [len(members), 1] if group["kind"] == "beta" else range(len(members), 0, -1)
    outcomes = {((None,) * len(members), frozenset()): 1.0}  # the mode that reached each first
    for victims in (c for size in sizes for c in itertools.combinations(members, size)):
        p = process["fails"] * share_of(group, len(victims))
        earlier, outcomes = outcomes, collections.defaultdict(float)
        for (modes, came), weight in earlier.items():
            outcomes[modes, came] += weight * (1 - p)
            for mode, share in enumerate(process["shares"], 1):
                if len(victims) == 1:
                    node = nodes[victims[0]]
                    label = _label(victims[0], node, node["states"][mode])
                else:
                    label = "G" if len(victims) == len(members) else f"G[{','.join(victims)}]"
                pairs = zip(members, modes, strict=True)
                hit = tuple(old or (mode if m in victims else None) for m, old in pairs)
                outcomes[hit, came | {label}] += weight * p * share
    steps = collections.defaultdict(float)
    for (modes, came), weight in outcomes.items():
        ways = []
        for name, state, mode in zip(members, before, modes, strict=True):
            states, repairs = nodes[name]["states"], _process(nodes[name])["repairs"]
            works = state == states[0]
            ways.append(
                {states[mode or 0]: 1} if works else {states[0]: repairs, state: 1 - repairs}
            )
        for after in itertools.product(*ways):
            steps[after, came] += weight * math.prod(map(dict.get, ways, after))
    return steps


def _draws(spec):
    """Each node and time that chance decides, the earliest first."""
    everything = [(name, time, None) for name in spec["nodes"] for time in range(spec["start"], 1)]
    return sorted(leaves_of(spec | {"watched": everything}), key=lambda leaf: leaf[1])


def _all_runs(spec):
    nodes, start = spec["nodes"], spec["start"]
    members = spec.get("group", {}).get("members", [])
    group_step = functools.cache(lambda before: _group_step(spec, before))
    runs = {((), frozenset()): 1.0}
    for name, time in _draws(spec):
        if name in members[1:]:
            continue
        earlier, runs = runs, collections.defaultdict(float)
        for (items, came), weight in earlier.items():
            world = dict(items)
            if name in members:
                before = tuple(state_of(spec, world, m, time - 1) for m in members)
                steps, names = group_step(before), members
            else:
                drawn = source(spec, name, time)
                drawn = drawn or _moves(nodes[name], state_of(spec, world, name, time - 1))
                steps, names = {((s,), frozenset()): p for s, p in drawn.items()}, [name]
            for (states, more), p in steps.items():
                if p:
                    added = tuple(((n, time), s) for n, s in zip(names, states, strict=True))
                    runs[items + added, came | more] += weight * p
            if len(runs) > MAX_RUNS:
                raise TooManyRuns
    failing = [(n, s) for n in nodes if n not in members for s in failed_states(nodes[n])]
    for (items, came), weight in runs.items():
        world = dict(items)
        own = {
            _label(name, nodes[name], state)
            for name, state in failing
            if any(state_of(spec, world, name, time) == state for time in range(start, 1))
        }
        yield Run(world, came | own, weight)


class Runs:
    """Answers as a solver does, but names each failure by its label."""

    def __init__(self, spec):
        self.spec = spec
        self.steps = range(spec["start"], 1)
        self.runs = [run for run in _all_runs(spec) if self._meets(run, conditions_of(spec))]
        self.total = math.fsum(run.weight for run in self.runs)
        self.hits = [run for run in self.runs if self._has_top(run)]

    def state(self, run, name, time):
        if (name, time) not in run.world:
            run.world[name, time] = state_of(self.spec, run.world, name, time)
        return run.world[name, time]

    def _meets(self, run, conditions):
        return all(
            forbidden != all(self.state(run, name, time) in states for name, time, states in claims)
            for forbidden, claims in conditions
        )

    def _has_top(self, run, shift=0):
        return all(self.state(run, n, t + shift) == s for n, t, s in self.spec["top"])

    def _share(self, runs):
        return math.fsum(run.weight for run in runs) / self.total

    def probability(self):
        return self._share(self.hits)

    def curve(self):
        earliest = min(time for _, time, _ in self.spec["top"])
        return [
            self._share(run for run in self.runs if self._has_top(run, time))
            if earliest + time >= self.spec["start"]
            else None
            for time in self.steps
        ]

    def cut_sets(self):
        """Each set of labels, with its probability."""
        sets = {run.failures for run in self.hits}
        return {
            each: self._share(run for run in self.hits if each <= run.failures)
            for each in sets
            if not any(other < each for other in sets)
        }

    def by_failures(self):
        return [
            self._share(run for run in self.hits if min(len(run.failures), 3) == number)
            for number in range(4)
        ]

    def given(self, conditions):
        """The conditions are pairs of `forbidden` and a list of (node, time, states)."""
        whole = self._share(run for run in self.runs if self._meets(run, conditions))
        part = self._share(run for run in self.hits if self._meets(run, conditions))
        return part / whole if whole else None

    def supposing(self, suppositions):
        return [
            self.given([(c.forbidden, [(x.node, x.time, x.states) for x in c.claims]) for c in cs])
            for cs in suppositions
        ]

    def after_entries(self, entries):
        def enters(name, state, time):
            yield False, [(name, time, [state])]
            if "probabilities" not in self.spec["nodes"][name]:
                yield True, [(name, time - 1, [state])]

        return [
            [self.given([c for pair in entry for c in enters(*pair, t)]) for t in self.steps[1:]]
            for entry in entries
        ]

    def weights_of_runs(self, names, labels):
        """Of each history of some nodes, with the top event and just these failures."""
        weights = collections.defaultdict(float)
        for run in self.hits:
            if run.failures == set(labels):
                history = tuple(tuple(self.state(run, n, t) for t in self.steps) for n in names)
                weights[history] += run.weight / self.total
        return dict(weights)


def entries_of(spec):
    """Each state of each node that no table decides, and the failure of the whole group."""
    nodes = spec["nodes"]
    entries = [
        ((name, state),)
        for name, node in nodes.items()
        if "rows" not in node
        for state in node["states"]["fails" in node :]
    ]
    members = spec.get("group", {}).get("members", [])
    return entries + [tuple((m, nodes[m]["states"][1]) for m in members)] * bool(members)


def suppositions_of(spec):
    """For each node, some conditions at one step and some at every step."""
    steps = range(spec["start"] + 1, 1)
    names = list(spec["nodes"])
    last = {name: tuple(node["states"][-1:]) for name, node in spec["nodes"].items()}
    suppositions = [[]]
    for name, other in zip(names, names[1:] + names[:1], strict=True):
        own = [Claim(name, time, last[name]) for time in steps]
        suppositions += [[Condition((own[0],))], [Condition((own[-1],), True)]]
        suppositions.append([Condition((claim,)) for claim in own])
        suppositions.append([Condition((c, Claim(other, c.time, last[other])), True) for c in own])
    return suppositions


def near(value):
    return value if value is None else pytest.approx(value, rel=1e-9, abs=1e-300)


def assert_answers(solver, spec):
    """Compare all that a solver answers, but for columns of other values, with the runs."""
    runs = runs_of(spec)
    assert solver.probability() == near(runs.probability())
    assert list(solver.curve()) == list(map(near, runs.curve()))
    assert list(solver.by_failures()) == list(map(near, runs.by_failures()))
    expected, found = runs.cut_sets(), solver.cut_sets(None, None)
    ranked = list(found.ranked())
    assert found.count == len(ranked) == len(expected)
    assert {frozenset(map(str, s)): p for s, p in ranked} == {
        s: near(p) for s, p in expected.items()
    }
    assert all(a >= b * (1 - 1e-9) for (_, a), (_, b) in itertools.pairwise(ranked))
    assert solver.cut_sets(None, 1).count == sum(len(each) <= 1 for each in expected)
    assert solver.cut_sets(0.0123, None).count == sum(p >= 0.0123 for p in expected.values())
    entries, suppositions = entries_of(spec), suppositions_of(spec)
    rows = [list(map(near, row)) for row in runs.after_entries(entries)]
    assert list(map(list, solver.after_entries(entries))) == rows
    assert list(solver.supposing(suppositions)) == list(map(near, runs.supposing(suppositions)))
    for failures, _ in ranked[:2]:
        run = solver.likeliest_run(failures)
        assert tuple(map(tuple, run.values())) in runs.weights_of_runs(run, set(map(str, failures)))


_RUNS = {}


def runs_of(spec):
    """The runs of a spec, which is not changed afterwards."""
    if id(spec) not in _RUNS:
        _RUNS[id(spec)] = Runs(spec)  # which holds the spec, so that its id stays its own
    return _RUNS[id(spec)]


def mixed_specs():
    """Models that mix Markov nodes, `failed`, modes, repair, a group, conditions and lags."""
    return st.integers(0, 2 * settings.default.max_examples).map(mixed_spec)


@functools.cache
def mixed_spec(seed):
    rng = random.Random(seed)
    features = [each for each in ("markov", "conditions", "group") if rng.random() < 0.5]
    least_steps = rng.choice([1, 2, 2] if "group" in features else [1, 2, 3, 4])
    trivial, needs_failures = rng.random() < 0.05, rng.random() < 0.7
    tries = -1
    while True:
        tries += 1
        spec = random_models.random_spec(rng, features)
        if -spec["start"] < least_steps - tries // 100:
            continue
        _add_failures(rng, spec)
        if _rough_count(spec) > MAX_RUNS:
            continue
        try:
            runs = Runs(spec)
        except TooManyRuns:
            continue
        telling = 0 < len(runs.hits) < len(runs.runs)
        if telling and needs_failures and tries < 300:
            telling = all(run.failures for run in runs.hits)
        if runs.total and (trivial or telling):
            _RUNS[id(spec)] = runs
            return spec


def _rough_count(spec):
    """About how many runs there are, which is far quicker to tell than to list them."""
    paths = {}
    for name, time in _draws(spec):
        node, drawn = spec["nodes"][name], source(spec, name, time)
        first = source(spec, name, spec["start"])
        before = paths.get(name, {first if isinstance(first, str) else None: 1})
        paths[name] = collections.Counter()
        for state, number in before.items():
            paths[name].update({s: number for s, p in (drawn or _moves(node, state)).items() if p})
    members = len(spec.get("group", {}).get("members", []))
    return math.prod(each.total() for each in paths.values()) * (1, 1, 4, 16)[members]


def _add_failures(rng, spec):
    """Give some nodes `failed`, and some failure nodes repair, or modes that no table reads."""
    members = spec.get("group", {}).get("members", [])
    in_group = rng.choice([None, None, "repair", "modes", "both"])
    for name, node in spec["nodes"].items():
        kind = in_group if name in members else rng.choice([None, None, "repair", "modes", "both"])
        if "fails" in node and kind:
            _make_process(rng, spec, name, kind)
        elif "fails" not in node and "rows" not in node and rng.random() < 0.5:
            node["failed"] = rng.sample(node["states"], rng.randint(0, len(node["states"]) - 1))


def _make_process(rng, spec, name, kind):
    node = spec["nodes"][name]
    fails, repairs = node.pop("fails"), 0.4 * (kind != "modes")
    shares = [1.0] if kind == "repair" else [0.75, 0.25]
    if kind != "repair":
        node["states"] = [*node["states"], "other"]
        for table in spec["nodes"].values():
            for column, (read, _) in enumerate(table.get("inputs", [])):
                if read == name:
                    like = rng.choice(node["states"][:2])
                    copied = (row for row in table["rows"] if row[column] == like)
                    table["rows"] += [(*r[:column], "other", *r[column + 1 :]) for r in copied]
    working, *modes = node["states"]
    failing = {mode: fails * share for mode, share in zip(modes, shares, strict=True)}
    node["transitions"] = {working: {working: 1 - fails, **failing}} | {
        mode: {working: repairs, mode: 1 - repairs} if repairs else {mode: 1.0} for mode in modes
    }
    node["initial"] = working
    node["process"] = {
        "fails": fails,
        "shares": tuple(shares),
        "repairs": repairs,
        "has_modes": kind != "repair",
    }


def build(spec):
    """The dfmlp model of a spec."""
    model = random_models.build({key: spec[key] for key in spec if key != "group"})
    nodes = dict(model.nodes)
    for name, node in spec["nodes"].items():
        if "failed" in node:
            nodes[name] = dataclasses.replace(nodes[name], failed=tuple(node["failed"]))
        if "process" in node:
            process = FailureProcess(**node["process"])
            nodes[name] = dataclasses.replace(nodes[name], process=process)
    groups = ()
    if group := spec.get("group"):
        members, factors = tuple(group["members"]), tuple(group["factors"])
        groups = (Group("G", members, group["kind"], factors, group["staggered"]),)
    return dataclasses.replace(model, nodes=nodes, groups=groups)
