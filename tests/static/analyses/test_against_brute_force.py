"""Random trees, looped systems, graphs and knowledge bases, against the definitions."""

import math
import random
import re
from collections import Counter

import networkx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dfmlp import InputError, static
from dfmlp.core.circuits import circuit_diagrams
from dfmlp.core.circuits.variable_orders import HEURISTICS
from tests.helpers.boolean_systems import (
    chance,
    holds,
    minimal,
    primes,
    products,
    random_formula,
    sets_of,
    subsets,
)

RANDOM = st.integers(0, 2**32).map(random.Random)


def near(value):
    return pytest.approx(value, rel=1e-9, abs=1e-14)


def random_events(rng, count):
    return {f"e{n}": rng.choice([0.01, 0.1, 0.25, 0.5, 0.9, 0, 1]) for n in range(count)}


def random_tree(rng):
    """Gates over a few events each, so that there are modules. Also its true outcomes."""
    events, negation = random_events(rng, 6), rng.choice([0, 0.15, 0.4])
    pool, equations, codes = list(events), {}, {}
    while len(pool) > 1:
        rng.shuffle(pool)
        name, used = f"g{len(equations)}", pool[: rng.randint(2, 3)]
        shared = rng.sample([*events, *equations], rng.choice([0, 0, 1]))
        equations[name], codes[name] = random_formula(rng, used + shared, 2, negation)
        pool = [*pool[len(used) :], name]
    points = set()
    for point in subsets(events):
        true = set(point)
        for gate, code in codes.items():
            true |= {gate} if holds(code, true, [*events, *codes]) else set()
        points |= {point} if name in true else set()
    return static.build(events=events, equations=equations, top=name), events, points


@given(RANDOM)
def test_trees(rng):
    model, events, points = random_tree(rng)
    for cut_sets, expected in (False, primes(points, list(events))), (True, minimal(points)):
        result = static.analyse(model, cut_sets=cut_sets)
        assert sets_of(result) == expected
        assert result.orders == Counter(map(len, expected))
        assert result.probability == near(chance(points, events))

        weights = {frozenset(each.literals): each.probability for each in result.implicants()}
        order, cutoff = rng.choice([None, 0, 1, 2, 3]), rng.choice([None, 0.01, 0.1, 0.25, 1])
        within = rng.choice([None, rng.sample(list(events), 4)])
        kept = static.analyse(
            model, cut_sets=cut_sets, max_order=order, cutoff=cutoff, within=within
        )
        assert sets_of(kept) == {
            each
            for each in expected
            if (order is None or len(each) <= order)
            and weights[each] >= (cutoff or 0) * (1 - 1e-12)
            and (within is None or each & set(events) <= set(within))
        }


@given(RANDOM)
def test_importance_and_what_is_given(rng):
    model, events, points = random_tree(rng)
    result, whole = static.importance(model), chance(points, events)
    for event in events:
        off, on = (chance(points, events | {event: value}) for value in (0, 1))
        assert result.value("birnbaum", event) == near(on - off)
        if whole:
            assert result.value("fv", event) == pytest.approx(1 - off / whole, abs=1e-9)
            assert result.value("raw", event) == near(on / whole)
            assert result.value("rrw", event) == near(whole / off if off else math.inf)
    assert static.analyse(model, given=f"not {event}").probability == near(off)


@pytest.mark.parametrize("heuristic", HEURISTICS)
def test_every_order_gives_the_same_answer(heuristic, monkeypatch):
    monkeypatch.setattr(circuit_diagrams, "HEURISTICS", [heuristic])
    for seed in range(10):
        model, events, points = random_tree(random.Random(seed))
        assert static.analyse(model).probability == near(chance(points, events))


@given(RANDOM)
def test_looped_systems(rng):
    events, gates = random_events(rng, 3), ["w", "x", "y", "z"][: rng.randint(1, 4)]
    names, negation = [*events, *gates], rng.choice([0, 0, 0.05, 0.2])
    written = {gate: random_formula(rng, names, 2, negation) for gate in gates}
    # Each gate mentions the next to no effect, so that all are on a loop.
    ring = zip(gates, gates[1:] + gates[:1], strict=True)
    equations = {gate: f"{written[gate][0]} | false & {other}" for gate, other in ring}
    text, code = random_formula(rng, names, 2, 0.3)
    model = static.build(events=events, equations=equations, top=text)

    def solves(true):
        return all(holds(written[gate][1], true, names) == (gate in true) for gate in gates)

    least = {p: minimal(s for s in subsets(gates) if solves(p | s)) for p in subsets(events)}
    if any(len(solutions) != 1 for solutions in least.values()):
        with pytest.raises(InputError, match="solution") as caught:
            static.analyse(model)
        message = str(caught.value)
        point = frozenset(re.findall(r"\be\d", message))
        shown = {frozenset(re.findall(r"\w", each)) for each in re.findall(r"\{(.*?)\}", message)}
        assert shown <= least[point]
        assert len(shown) == min(len(least[point]), 2) != 1
        return
    points = {p for p, (solution,) in least.items() if holds(code, p | solution, names)}
    result = static.analyse(model)
    assert sets_of(result) == primes(points, list(events))
    assert result.probability == near(chance(points, events))
    assert sets_of(static.analyse(model, cut_sets=True)) == minimal(points)
    point = rng.choice(list(least))
    assert {frozenset(static.propagate(model, point).down)} == least[point]


@given(RANDOM)
def test_digraphs(rng):
    events = random_events(rng, 6)
    causes = {name: random_formula(rng, rng.sample(list(events), 2), 1, 0) for name in events}
    model = static.build(
        components={n: {"fails": events[n], "cause": causes[n][0]} for n in events}
    )

    def down(true):
        more = true | {name for name in events if holds(causes[name][1], true, events)}
        return true if more == true else down(more)

    points = {point for point in subsets(events) if "e0" in down(point)}
    result = static.analyse(model, top="e0")
    assert sets_of(result) == minimal(points)
    assert result.probability == near(chance(points, events))
    failures = frozenset(rng.sample(list(events), 2))
    assert set(static.propagate(model, failures).down) == down(failures)


@given(RANDOM)
def test_networks(rng):
    graph = rng.choice([networkx.MultiGraph, networkx.MultiDiGraph])()
    nodes, parts = list("abcde")[: rng.randint(2, 5)], random_events(rng, rng.randint(1, 7))
    graph.add_nodes_from(nodes)
    for name, reliability in parts.items():
        graph.add_edge(*rng.choices(nodes, k=2), name=name, reliability=reliability)
    for node in rng.sample(nodes, rng.randint(0, 2)):
        graph.nodes[node]["reliability"] = parts[node] = 0.8
    source, target = rng.choices(nodes, k=2)
    arcs = [(a, b, name) for a, b, name in graph.edges(data="name")]
    arcs += [] if graph.is_directed() else [(b, a, name) for a, b, name in arcs]

    def connects(working):
        up = {node for node in nodes if node in working or node not in parts}
        reached = {source} & up
        for _ in nodes:
            reached |= {b for a, b, name in arcs if a in reached and name in working and b in up}
        return target in reached

    points = set(filter(connects, subsets(parts)))
    paths, cuts = (static.network(graph, source, target, find=find) for find in ("paths", "cuts"))
    assert sets_of(paths) == minimal(points)
    assert sets_of(cuts) == minimal(s for s in subsets(parts) if frozenset(parts) - s not in points)
    for result in paths, cuts:
        assert result.reliability == near(chance(points, parts))
        assert result.unreliability == near(1 - chance(points, parts))


@given(RANDOM)
def test_knowledge_bases(rng):
    events = random_events(rng, 3)
    names = [*events, "p", "q"]
    base, worlds = static.KnowledgeBase(static.build(events=events)), set(subsets(names))
    base.add("p | q | true")
    for _ in range(3):
        text, code = random_formula(rng, names, 2, 0.3)
        if left := {world for world in worlds if holds(code, world, names)}:
            base.add(text)
            worlds = left
        else:
            with pytest.raises(InputError, match="inconsistent"):
                base.add(text)
    assumed, goal = rng.sample(names, rng.randint(0, 1)), rng.choice(names)
    worlds = {world for world in worlds if world >= set(assumed)}
    answer = base.ask(assumed, prove=f"not {goal}", supporters=goal)
    assert answer.consistent == bool(worlds)
    if not worlds:
        return
    assert set(answer.consequences) == {
        *(name for name in names if all(name in world for world in worlds)),
        *(f"not {name}" for name in names if not any(name in world for world in worlds)),
    }
    assert answer.proved == (f"not {goal}" in answer.consequences)
    supporters = {
        literals: covered
        for literals, covered in products(list(events))
        if {goal in world for world in worlds if world & set(events) in covered} == {True}
    }
    assert sets_of(answer) == minimal(supporters)
    assert answer.probability == near(chance(set().union(*supporters.values()), events))
    assert sets_of(base.ask(assumed, supporters=goal, minimal=False)) == set(supporters)
