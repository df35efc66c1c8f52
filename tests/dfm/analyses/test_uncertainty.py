import math

import pytest
from hypothesis import given, settings

import dfmlp
from tests.helpers.brute_force import Truth
from tests.helpers.random_models import build, specs


def both_fail(first, second):
    builder = dfmlp.ModelBuilder().parameter("shared", "uniform(0, 1)")
    builder.failure_node("A", first).failure_node("B", second)
    return builder.build(start=-1, top=["A(0)=1", "B(0)=1"])


def test_a_shared_parameter_is_sampled_once():
    shared = dfmlp.uncertainty(both_fail("shared", "shared"), samples=100_000)
    apart = dfmlp.uncertainty(both_fail("uniform(0, 1)", "uniform(0, 1)"), samples=100_000)
    assert (shared.probability, apart.probability) == (0.25, 0.25)
    assert (shared.mean, apart.mean) == pytest.approx((1 / 3, 1 / 4), abs=0.004)
    assert shared.percentiles[95] == pytest.approx(0.95**2, abs=0.01)


def test_a_lognormal_has_its_mean_and_error_factor():
    result = dfmlp.uncertainty(both_fail("lognormal(1e-20, 3)", 1), samples=200_000)
    assert result.mean == pytest.approx(1e-20, rel=0.01, abs=0)
    assert result.percentiles[95] / result.percentiles[50] == pytest.approx(3, rel=0.02)


def test_a_beta_distribution_has_its_variance():
    result = dfmlp.uncertainty(both_fail("beta(2; 6,0)", 1), samples=100_000)
    assert result.mean == pytest.approx(0.25, abs=0.003)
    assert result.standard_error * math.sqrt(100_000) == pytest.approx(
        math.sqrt(12 / 576), rel=0.02
    )


def test_without_a_rest_the_fixed_states_share_what_is_left():
    probabilities = {"a": "uniform(0, 0.8)", "b": 0.15, "c": 0.45}
    builder = dfmlp.ModelBuilder().random_node("r", ["a", "b", "c"], probabilities)
    result = dfmlp.uncertainty(builder.build(start=-1, top="r(0)=b"))
    assert (min(result.values), max(result.values)) == pytest.approx((0.05, 0.25), abs=1e-3)


def test_the_seed_decides_the_samples(backend):
    first = dfmlp.uncertainty("two-trains", seed=3, backend="none")
    assert dfmlp.uncertainty("two-trains", seed=3, backend=backend).values == first.values
    assert dfmlp.uncertainty("two-trains", seed=4).values != first.values


def test_samples_over_one_are_noted():
    assert "taken as 1" in dfmlp.uncertainty(both_fail("lognormal(0.3, 10)", 1)).notes[0]


@settings(max_examples=settings.default.max_examples // 2)
@given(specs("markov", "conditions", "group"))
def test_laws_without_spread_give_the_exact_probability(spec):
    def vague(value, key=None):
        if isinstance(value, dict):
            return {k: vague(v, k if k in ("fails", "factors") else key) for k, v in value.items()}
        if isinstance(value, float) or (key and isinstance(value, int)):
            return f"uniform({value}, {value})"
        return [vague(each, key) for each in value] if key == "factors" else value

    truth = Truth(spec)
    result = dfmlp.uncertainty(build(vague(spec)), samples=3, backend="none")
    assert result.values == pytest.approx([truth.probability(truth.top)] * 3, abs=1e-12)
