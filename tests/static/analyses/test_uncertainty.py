"""Samples of a static model's probability, against distributions that are known in closed form."""

import math
import pickle
from statistics import NormalDist, pstdev

import pytest

from dfmlp import InputError, static
from dfmlp.static.analyses import sampling
from tests.helpers.open_psa import basic, call, event, gate, group, parameter, write

P = '<parameter name="p"/>'
UNIFORM = call("uniform-deviate", 0, 1)
BINS = call("histogram", 0, call("bin", 0.1, 0.6), call("bin", 0.4, 0.2))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "tree.xml"


def sampled(path, expression, **settings):
    write(path, gate("top", event("a")), basic("a", expression))
    return static.uncertainty(static.load(path, **settings), samples=40_000)


@pytest.mark.parametrize(
    "expression, mean, deviation",
    [
        (UNIFORM, 0.5, 12**-0.5),
        (call("normal-deviate", 0.3, 0.02), 0.3, 0.02),
        (call("gamma-deviate", 4, 0.01), 0.04, 0.02),
        (call("beta-deviate", 1, 2), 1 / 3, 18**-0.5),
        (call("lognormal-deviate", -5, 0.2), math.exp(-4.98), math.exp(-4.98) * 0.20202),
        (BINS, 0.1, 0.1),
        (call("ite", call("lt", UNIFORM, 0.2), 0.5, 0), 0.1, 0.2),
        (call("max", UNIFORM, UNIFORM), 2 / 3, 18**-0.5),
        (call("exponential", UNIFORM, 1), math.exp(-1), 0.18099),
    ],
    ids=range(9),
)
def test_deviates(path, expression, mean, deviation):
    result = sampled(path, expression)
    assert result.mean == pytest.approx(mean, abs=4 * result.standard_error)
    assert pstdev(result.values) == pytest.approx(deviation, rel=0.02)


def test_the_standards_histogram_draws_its_values(path):
    values = sampled(path, BINS, histogram="standard").values
    assert set(values) == {0.6, 0.2}
    assert values.count(0.6) / len(values) == pytest.approx(0.25, abs=0.01)


def test_an_error_factor_is_at_its_level(path):
    ranks = sampled(path, call("lognormal-deviate", 1e-4, 3, 0.75)).percentiles
    sigma = math.log(3) / NormalDist().inv_cdf(0.75)
    assert ranks[75] / ranks[50] == pytest.approx(3, rel=0.05)
    assert ranks[50] == pytest.approx(1e-4 * math.exp(-(sigma**2) / 2), rel=0.05)


@pytest.mark.parametrize(
    "arguments",
    [
        ("GLM", 0.1, 0.01, 0.1, 30),
        ("Weibull", 100, 2, 10, 50),
        ("periodic-test", 1e-3, 100, 20, 470),
        ("periodic-test", 1e-3, 2e-3, 0.1, 100, 20, 0.01, 5, 0, 0.9, 0.02, 423),
    ],
)
def test_functions_give_on_samples_what_they_give_on_numbers(path, arguments):
    tag, *numbers = arguments
    result = sampled(path, call(tag, *(call("uniform-deviate", n, n) for n in numbers)))
    assert (min(result.values), max(result.values)) == pytest.approx((result.probability,) * 2)


def test_a_parameter_is_shared_and_a_deviate_is_not(path, monkeypatch):
    monkeypatch.setattr(sampling, "_DRAWN_CELLS", 100_000)
    both = call("and", event("a"), call("not", call("or", event("b"), event("c"))))
    for expression, mean in (P, 1 / 12), (UNIFORM, 1 / 8):
        events = basic("a", expression), basic("b", expression), basic("c", 0.5)
        write(path, gate("top", both), parameter("p", UNIFORM), *events)
        result = static.uncertainty(path)
        assert (result.probability, result.samples) == (0.125, 10_000)
        assert result.mean == pytest.approx(mean, abs=4 * result.standard_error)
    model = pickle.loads(pickle.dumps(static.load(path)))
    assert (
        static.uncertainty(model).values == result.values != static.uncertainty(path, seed=1).values
    )
    assert static.uncertainty(path, given=["a", "not b"]).percentiles[1] == 0.5


def test_a_group_shares_its_total_and_samples_its_factors(path):
    causes = group("beta-factor", (2, UNIFORM), members="ab", total=call("uniform-deviate", 0, 0.6))
    write(path, gate("top", call("and", event("a"), event("b"))), causes)
    # With q the total and b the factor: E[qb + (1 - qb) q^2 (1 - b)^2].
    for ccf, mean in (True, 0.15 + 0.12 / 3 - 0.054 / 12), (False, 0.12):
        result = static.uncertainty(static.load(path, ccf=ccf))
        assert result.mean == pytest.approx(mean, abs=4 * result.standard_error)
        assert ("without common causes" in str(result)) != ccf


def test_equations_share_their_parameters(tmp_path):
    path = tmp_path / "pair.toml"
    path.write_text(
        '[parameters]\np = "uniform(0, 1)"\n[events]\na = "p"\nc = "lognormal(0.01, 3)"\n'
        '[components]\nb = { fails = "p", cause = "x" }\n[equations]\nx = "a & b"\n'
    )
    result = static.uncertainty(path, top="x")
    assert result.mean == pytest.approx(1 / 3, abs=4 * result.standard_error)
    ranks = static.uncertainty(path, top="c").percentiles
    assert ranks[95] / ranks[50] == pytest.approx(3, rel=0.05)
    keys = {"probability", "mean", "standard_error", "percentiles", "samples", "seed"}
    assert keys < result.to_dict().keys()


def test_tiny_probabilities_keep_their_digits_under_negation():
    events = dict.fromkeys("abcd", "uniform(1e-12, 1e-12)")
    model = static.build(events=events, equations={"top": "~((~a | ~b) & (~c | ~d))"})
    assert math.isclose(static.uncertainty(model).mean, 2e-24)


def test_odd_samples_are_counted_in_notes(path):
    wide = call("normal-deviate", 0.1, 0.2)
    result = sampled(path, call("exponential", wide, 1))
    assert min(result.values) == 0 and "out of its range" in result.notes[0]
    result = sampled(path, call("sqrt", wide))
    assert result.samples == pytest.approx(40_000 * 0.6915, rel=0.02)
    assert "left out" in result.notes[-1]
    assert "Nothing that the top event depends on" in sampled(path, 0.1).notes[0]
    with pytest.raises(InputError, match="<flaot> is not supported"):
        sampled(path, call("ite", call("lt", UNIFORM, 0.9), 0.1, "<flaot/>"))
    with pytest.raises(InputError, match="needs probabilities"):
        sampled(path, "")
