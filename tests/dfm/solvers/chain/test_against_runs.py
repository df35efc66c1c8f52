"""Small models that mix all features, against every run listed one by one."""

from dataclasses import replace

import pytest
from hypothesis import assume, given

from dfmlp.dfm.model.conditions import Claim, Condition
from tests.dfm.solvers.chain.ways import WAYS, forced, solver_of
from tests.helpers.runs import assert_answers, build, mixed_spec, mixed_specs, near, runs_of


@given(mixed_specs())
def test_every_answer(spec):
    assert_answers(solver_of(build(spec)), spec)


@pytest.mark.parametrize("way", WAYS)
def test_each_way_inside(way):
    first = 2 * list(WAYS).index(way)
    with forced(way):
        for spec in map(mixed_spec, range(first, first + 4)):
            assert_answers(solver_of(build(spec)), spec)


@given(mixed_specs())
def test_a_supposition_may_span_steps(spec):
    (first, one), *_, (last, other) = [*spec["nodes"].items()] * 2
    claims = (
        Claim(first, spec["start"], tuple(one["states"][:1])),
        Claim(last, 0, tuple(other["states"][-1:])),
    )
    suppositions = [[Condition(claims, True)], [Condition(claims)]]
    expected = runs_of(spec).supposing(suppositions)
    assert solver_of(build(spec)).supposing(suppositions) == list(map(near, expected))


@given(mixed_specs())
def test_the_likeliest_run_is_the_likeliest(spec):
    assume("group" not in spec)  # there a run also holds the coins, which the list adds up
    runs, solver = runs_of(spec), solver_of(build(spec))
    for failures, _ in solver.cut_sets(None, None).ranked():
        run = solver.likeliest_run(failures)
        labels = set(map(str, failures))

        def history(each, run=run):
            return {n: tuple(runs.state(each, n, t) for t in runs.steps) for n in run}

        alike = [each for each in runs.hits if each.failures == labels]
        best = max(each.weight for each in alike if history(each) == run)
        assert best == near(max(each.weight for each in alike))
        if failures:
            assert solver.likeliest_run(failures[1:]) is None


@given(mixed_specs())
def test_cut_sets_need_no_probabilities(spec):
    model = build(spec)
    lacking = {
        name: replace(node, fails=None)
        for name, node in model.nodes.items()
        if 0 < getattr(node, "fails", 0) < 1
    }
    found = solver_of(replace(model, nodes={**model.nodes, **lacking})).cut_sets(None, None)
    expected = runs_of(spec).cut_sets()
    sets = {frozenset(map(str, failures)): p for failures, p in found.ranked()}
    assert sets.keys() == expected.keys()
    assert all(p is None or p == near(expected[each]) for each, p in sets.items())
