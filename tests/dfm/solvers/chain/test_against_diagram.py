"""Random plants with many traps, too large to list, against the diagram, which forgets nothing."""

import itertools
import random

import pytest

import dfmlp
from dfmlp.dfm.model.conditions import Claim, Condition
from dfmlp.dfm.model.nodes import TableNode
from dfmlp.dfm.prolog.one_step import direct_step
from dfmlp.dfm.solvers.diagram.solver import DiagramSolver
from dfmlp.support.watch import Watch
from tests.dfm.solvers.chain.ways import WAYS, forced, solver_of
from tests.helpers.runs import near

LEVELS = ["a", "b", "c"]


def random_plant(seed):
    """Stuck parts override their tables, and some tables never leave a state."""
    rng, builder, states = random.Random(seed), dfmlp.ModelBuilder(), {}
    for name in ["F0", "F1", "F2", "F3"][: rng.randint(2, 4)]:
        keys = rng.choice([{}, {}, {"modes": {"x": 0.3, "y": 0.7}}, {"repairs": 0.4}])
        builder.failure_node(name, 0.2, **keys)
        states[name] = ["ok", "x", "y"] if "modes" in keys else ["0", "1"]
    if rng.random() < 0.3:
        builder.failure_node("G0", 0.1).failure_node("G1", 0.1)
        builder.ccf_group("G", ["G0", "G1"], beta=0.3)
        states |= {"G0": ["0", "1"], "G1": ["0", "1"]}
    faults = list(states)
    builder.random_node("r", LEVELS[:2], {"a": 0.6, "b": 0.4}, failed=["b"][: rng.randint(0, 1)])
    worn = rng.choice([{"c": 1}, {"b": 0.5, "c": 0.5}, {"a": 0.5, "c": 0.5}])
    moves = {"a": {"a": 0.8, "b": 0.2}, "b": worn, "c": {"c": 1}}
    builder.markov_node("m", LEVELS, moves, initial="a")
    states |= {"r": LEVELS[:2], "m": LEVELS}
    tables = ["t0", "t1", "t2", "t3"]
    states |= dict.fromkeys(tables, LEVELS)
    for place, name in enumerate(tables):
        columns = [(n, 0) for n in [*faults, "r", "m", *tables[:place] * 3]]
        columns += [(n, lag) for n in [*tables, faults[0]] for lag in (1, 1, 2)]
        first = rng.choice([(rng.choice(faults), rng.choice([0, 0, 1])), (name, 1)])
        inputs = list(dict.fromkeys([first, *rng.choices(columns, k=2)]))
        rows = _rows(rng, [states[n] for n, _ in inputs], first == (name, 1))
        header = [*(f"{n}(-{lag})" for n, lag in inputs), name]
        builder.table_node(name, LEVELS, [header, *rows], initial="a")
    formulas = ["ever(t3 == 'c')", "ever(lasting(2, t3 == t2(-1) or r == 'b') and m == 'b')"]
    top = rng.choice([["t3(0)=c"], ["t3(0)=c", "t2(-2)=a"], *formulas])
    never = [["t1(t-1)=b", "t0(t)=c"]] * (rng.random() < 0.3)
    return builder.build(start=-rng.randint(3, 5), top=top, never=never), states


def _rows(rng, domains, is_absorbing):
    for value in domains[0]:
        is_stuck = value == domains[0][-1] if is_absorbing else value != domains[0][0]
        read = rng.randrange(len(domains)) if is_stuck and not is_absorbing else 0
        results = {}
        for rest in itertools.product(*domains[1:]):
            key = (value, *rest)[read] if is_stuck else rest
            result = value if is_stuck and is_absorbing else rng.choice(LEVELS)
            yield [value, *rest, results.setdefault(key, result)]


def answers(solver, model, states):
    entries = [
        ((name, states[name][-1]),)
        for name in states
        if not isinstance(model.nodes[name], TableNode)
    ]
    suppositions = [
        [Condition((Claim(name, t, (states[name][0],)),)) for t in range(model.start + 1, 0)]
        for name in ["F0", "m", "t1"]
    ]
    found = {"probability": solver.probability()}
    found |= {("curve", i): p for i, p in enumerate(solver.curve())}
    found |= {("failures", i): p for i, p in enumerate(solver.by_failures() or ())}
    found |= {frozenset(each): p for each, p in solver.cut_sets(None, None).ranked()}
    found |= {("supposing", i): p for i, p in enumerate(solver.supposing(suppositions))}
    for entry, row in zip(entries, solver.after_entries(entries), strict=True):
        found |= {(entry, i): p for i, p in enumerate(row)}
    return found


@pytest.mark.parametrize("seed", range(24))
def test_forgetting_what_no_longer_matters_changes_no_answer(seed):
    model, states = random_plant(seed)
    expected = answers(DiagramSolver(model, direct_step(model), Watch()), model, states)
    with forced(list(WAYS)[seed % len(WAYS)]):
        found = answers(solver_of(model), model, states)
    assert found == {key: near(value) for key, value in expected.items()}
