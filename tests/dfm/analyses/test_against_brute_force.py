import math
from unittest import mock

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import dfmlp
from tests.helpers.brute_force import Truth
from tests.helpers.compare import close
from tests.helpers.random_models import as_product, build, specs, suits


def assert_agrees(result, spec):
    truth = Truth(spec)
    listed = list(result.implicants())
    assert {as_product(each): each.probability for each in listed} == close(truth.primes())
    assert result.count == len(listed) == len(truth.primes())
    assert result.exact == close(truth.probability(truth.top))
    probabilities = [each.probability for each in listed]
    assert probabilities == sorted(probabilities, reverse=True)


@pytest.mark.parametrize("strategy", ["stepwise", "findall"])
@given(spec=specs())
def test_each_strategy_on_each_prolog(spec, strategy, prolog_backend):
    assume(suits(strategy, spec))
    result = dfmlp.analyse(build(spec), strategy=strategy, backend=prolog_backend)
    assert (result.strategy, result.backend) == (strategy, prolog_backend)
    assert_agrees(result, spec)


@settings(max_examples=3 * settings.default.max_examples)
@given(spec=specs())
def test_without_prolog(spec):
    assert_agrees(dfmlp.analyse(build(spec), backend="none"), spec)


@given(spec=specs())
def test_otherwise_through_helper_nodes(spec, embedded):
    with mock.patch("dfmlp.dfm.prolog.row_rules.MAX_OTHERWISE_ROWS", 0):
        assert_agrees(dfmlp.analyse(build(spec), backend="none"), spec)
        assert_agrees(dfmlp.analyse(build(spec), backend=embedded), spec)


@given(spec=specs())
def test_the_methods(spec):
    truth, model = Truth(spec), build(spec)
    each = list(truth.primes().values())

    def by(method):
        return dfmlp.analyse(model, method=method, backend="none").probability

    assert by("rare-event") == close(sum(each))
    assert by("mcub") == pytest.approx(1 - math.prod(1 - p for p in each), rel=1e-10, abs=1e-15)
    if len(each) <= 15:
        assert by("inclusion-exclusion") == close(truth.probability(truth.top))


@given(spec=specs(), data=st.data())
def test_cutoff_and_maximum_order(spec, data):
    truth = Truth(spec)
    primes = truth.primes()
    cutoff = data.draw(st.sampled_from([None, 0.05, *(min(p, 1) for p in primes.values())]))
    order = data.draw(st.sampled_from([None, 0, 1, 2, 3]))
    kept = {
        product: p
        for product, p in primes.items()
        if p >= (cutoff or 0) * (1 - 1e-12) and (order is None or len(product) <= order)
    }
    result = dfmlp.analyse(
        build(spec), cutoff=cutoff, max_order=order, method="rare-event", backend="none"
    )
    assert set(map(as_product, result.implicants())) == set(kept)
    assert result.count == len(kept)
    assert result.probability == close(sum(kept.values()))
    assert result.exact == close(truth.probability(truth.top))
    assert any("dropped" in note for note in result.notes) == (kept != primes)
