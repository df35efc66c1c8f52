"""The ways of solving that only large models take, on models that brute force can check."""

from contextlib import contextmanager
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

import dfmlp
from tests.dfm.analyses.test_against_brute_force import assert_agrees
from tests.helpers.brute_force import Truth
from tests.helpers.compare import close
from tests.helpers.random_models import as_product, build, specs


@given(specs("markov", "conditions", "group"))
def test_pushing_the_distribution_forward(spec):
    truth = Truth(spec)
    with (
        mock.patch("dfmlp.dfm.solvers.conditioned_model._LONG", 0),
        mock.patch("dfmlp.core.probability.frontier._MERGE_FROM", 0),
    ):
        result = dfmlp.analyse(build(spec), backend="none", implicants=False)
    assert result.exact == close(truth.probability(truth.top))


@given(
    specs(),
    st.sampled_from(
        ["dfm.solvers.variable_orders._STATE_BITS", "dfm.solvers.independent_leaves.MAX_STEPS"]
    ),
)
def test_the_other_orders_of_variables(spec, knob):
    with mock.patch(f"dfmlp.{knob}", -100):
        assert_agrees(dfmlp.analyse(build(spec), backend="none"), spec)


@contextmanager
def pruning(guided, state_bits=14):
    with (
        mock.patch("dfmlp.dfm.solvers.truncation._CHEAP_SUBPROBLEMS", 0),
        mock.patch("dfmlp.dfm.solvers.independent_leaves._GUIDED_SHARE", 1e9),
        mock.patch("dfmlp.core.implicants.suffix_tables.MAX_BITS", 512 * guided),
        mock.patch("dfmlp.dfm.solvers.variable_orders._STATE_BITS", state_bits),
    ):
        yield


@pytest.mark.parametrize("guided", [False, True])
@given(specs(), st.data())
def test_a_budget_keeps_just_the_primes_within_it(guided, spec, data):
    truth = Truth(spec)
    primes = truth.primes()
    cutoff = data.draw(st.sampled_from([None, 0.05, *(min(p, 1) for p in primes.values())]))
    order = data.draw(st.sampled_from([None, 1, 2, 3] if cutoff else [0, 1, 2, 3]))
    kept = [
        x
        for x, p in primes.items()
        if p >= (cutoff or 0) * (1 - 1e-12) and len(x) <= (99 if order is None else order)
    ]
    with pruning(guided, data.draw(st.sampled_from([14, -100]))):
        result = dfmlp.analyse(build(spec), backend="none", cutoff=cutoff, max_order=order)
    assert set(map(as_product, result.implicants())) == set(kept)
    uncovered = truth.top
    for prime in kept:
        uncovered &= ~truth.worlds(prime)
    assert result.left_out == close(truth.probability(uncovered))


@pytest.mark.parametrize("budget", [{"cutoff": 2e-3}, {"max_order": 4}])
@pytest.mark.parametrize(("model", "start"), [("eccs1", -8), ("feedwater", -9), ("tank", -6)])
def test_the_guided_search_finds_what_dropping_leaves(model, start, budget):
    dropped = dfmlp.analyse(model, start=start, **budget)
    with (
        pruning(guided=True),
        mock.patch("dfmlp.core.implicants.time_ordered_primes.TimeOrderedDiagram.primes", None),
    ):
        guided = dfmlp.analyse(model, start=start, **budget)
    assert set(map(as_product, guided.implicants())) == set(map(as_product, dropped.implicants()))
    assert guided.count > 0


def test_the_diagrams_agree_on_the_cooling_system():
    coins = dfmlp.analyse("eccs1", start=-7)
    with mock.patch("dfmlp.dfm.solvers.independent_leaves.MAX_STEPS", 0):
        intervals = dfmlp.analyse("eccs1", start=-7)
    assert set(map(as_product, coins.implicants())) == set(map(as_product, intervals.implicants()))
    assert (coins.count, coins.mcub, coins.exact) == (
        2625,
        close(intervals.mcub),
        close(intervals.exact),
    )


def test_a_long_horizon_needs_no_diagram():
    assert dfmlp.analyse("eccs1", start=-20, implicants=False).exact == close(0.5366757099541596)


def test_the_memory_limit_can_be_lowered():
    with pytest.raises(dfmlp.LimitError, match=r"--memory-limit 0.05 .*--no-implicants"):
        dfmlp.analyse("eccs1", start=-14, memory_limit=0.05)
