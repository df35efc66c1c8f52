"""Simulation, with and without a bias, against brute force and exact probabilities."""

import math
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

import dfmlp
from dfmlp.dfm.solvers.monte_carlo.intervals import Weights, weighted_estimate, wilson_interval
from tests.helpers.runs import build, mixed_specs, runs_of

SOLVER = "dfmlp.dfm.solvers.monte_carlo"


@pytest.fixture(autouse=True, scope="module")
def small_pilots():
    with mock.patch(f"{SOLVER}.batches._PILOT_RUNS", (3000, 3000)):
        yield


def unrolled(stepped):
    """Make a model look as if it lacked a probability, which sends it the way of clause files."""

    def made(*arguments):
        return mock.Mock(**{"draws.lacking": True})

    return mock.patch(f"{SOLVER}.stepping.SteppedModel", made) if not stepped else mock.MagicMock()


@pytest.mark.parametrize("way", ["lookup", "products", "unrolled"])
@given(mixed_specs(), st.booleans())
def test_every_state_has_its_exact_probability(way, spec, biased):
    runs = runs_of(spec)
    if runs.total < 0.01:
        return
    with (
        unrolled(stepped=way != "unrolled"),
        mock.patch(f"{SOLVER}.tables.MAX_LOOKUP", 0 if way == "products" else 1000),
        mock.patch("dfmlp.dfm.prolog.row_rules.MAX_OTHERWISE_ROWS", 256 * biased),
    ):
        result = dfmlp.simulate(
            build(spec), runs=20_000, states=True, biased=biased, backend="none"
        )

    def about(p):
        worth = 20_000 * runs.total / (10 if biased else 1)
        return pytest.approx(p, abs=5 * math.sqrt(abs(p * (1 - p)) / worth) + 3 / worth)

    assert result.probability == about(runs.probability())
    like_shown = runs.hits if result.hits else runs.runs
    for name, times in result.distributions.items():
        for time, shares in times.items():
            for state, share in shares.items():
                held = (run.weight for run in runs.runs if runs.state(run, name, time) == state)
                assert share == about(sum(held) / runs.total)
            shown = result.timeline[name][time]
            like_shown = [run for run in like_shown if runs.state(run, name, time) == shown]
    assert like_shown


def rare(tmp_path, start, top, nodes):
    path = tmp_path / "rare.toml"
    path.write_text(f'[analysis]\nstart = {start}\n[tops]\nit = "{top}"\n{nodes}')
    return dfmlp.load(path)


def demand(name, p):
    chances = f'{{ false = "rest", true = {p} }}'
    return f"[nodes.{name}]\nstates = [false, true]\nprobabilities = {chances}\n"


REPAIRED = "".join(f"[nodes.{n}]\nfails = 1e-6\nrepairs = 0.3\n" for n in "ab")
KINDS = {
    "groups": lambda _: dfmlp.load("two-trains"),
    "modes": lambda _: dfmlp.load("hold-up-tank", start=-8, top="dry"),
    "conditions": lambda _: dfmlp.load("two-trains", given="cooling(-2)=lost"),
    "likely": lambda _: dfmlp.load("eccs1", start=-25),
    "at the end": lambda path: rare(path, -40, "ever(a) and lasting(2, a)", demand("a", 1e-7)),
    "at any time": lambda path: rare(path, -40, "ever(lasting(3, a))", demand("a", 1e-5)),
    "shocks and repair": lambda path: rare(
        path, -20, "ever(a and b)", f'{REPAIRED}[ccf.g]\nmembers = ["a", "b"]\nbeta = 1e-5\n'
    ),
}


@pytest.mark.parametrize("kind", KINDS)
def test_the_interval_of_a_biased_simulation_covers_the_exact_value(kind, tmp_path):
    model = KINDS[kind](tmp_path)
    exact = dfmlp.analyse(model, implicants=False, backend="none").exact
    options = {"runs": 15_000, "biased": True, "backend": "none", "jobs": 1}
    results = [dfmlp.simulate(model, seed=seed, **options) for seed in range(12)]
    assert sum(each.interval[0] <= exact <= each.interval[1] for each in results) >= 10
    assert sum(each.reliable for each in results) >= 9
    assert sum(each.probability for each in results) / 12 == pytest.approx(exact, rel=0.06)


def test_the_protection_system_needs_the_bias():
    plain = dfmlp.simulate("protection", runs=20_000)
    assert (plain.hits, plain.reliable) == (0, False)
    assert "--biased" in plain.notes[-1]
    low, high = dfmlp.simulate("protection", runs=20_000, biased=True).interval
    assert 6e-8 < low < high < 7.2e-8


def test_uneven_weights_are_not_trusted(tmp_path):
    walk = '[nodes.x]\nstates = "0..14"\ninitial = 0\nrule = "clip(x(-1) + 2 * up - 1, 0, 14)"\n'
    model = rare(tmp_path, -40, "ever(x == 14)", demand("up", 0.25) + walk)
    result = dfmlp.simulate(model, runs=3000, biased=True)
    assert result.hits > 100 and not result.reliable
    assert "Do not trust" in result.notes[-1] and "--biased" not in result.notes[-1]


def test_with_no_hit_the_bound_rests_on_the_unbiased_runs():
    impossible = ["pumpFailure(0)=yes", "pumpFlow(0)=full"]
    result = dfmlp.simulate("pump", top=impossible, runs=10_000, biased=True)
    assert (result.probability, result.reliable) == (0, False)
    assert result.interval == (0, pytest.approx(3.69 / 1000, rel=0.02))


def test_equal_weights_give_the_interval_of_a_count():
    _, interval = weighted_estimate(Weights(10, 10, 10, 1), Weights(10**6, 1e6, 1e6, 1), False)
    assert interval == pytest.approx((4.795e-6, 18.39e-6), rel=0.005)  # Poisson's exact limits


def test_wilsons_interval():
    assert wilson_interval(0, 100) == (0, pytest.approx(0.036993, abs=1e-6))
    assert wilson_interval(50, 100) == pytest.approx((0.403832, 0.596168), abs=1e-6)


@pytest.mark.parametrize("biased", [False, True])
def test_a_simulation_repeats_with_its_seed(backend, biased):
    def hits(**options):
        return dfmlp.simulate("eccs1", biased=biased, **options).hits

    assert hits(seed=5, backend="none", jobs=1) == hits(seed=5, backend=backend) != hits(seed=6)


def test_a_rare_given_state_costs_no_runs():
    builder = dfmlp.ModelBuilder().failure_node("F", 1e-12)
    result = dfmlp.simulate(builder.build(start=-4, top="F(-2)=1"), given="F(0)=1")
    assert (result.accepted, result.probability) == (100_000, pytest.approx(0.5, abs=0.01))


def test_a_simulation_says_what_it_lacks():
    with pytest.raises(dfmlp.InputError, match="`initial` for pumpFlow"):
        dfmlp.simulate("pump", top="pumpFlow(-2)=zero")
    with pytest.raises(dfmlp.LimitError, match="--biased"):
        dfmlp.simulate("two-trains", given="cooling(-2)=lost", runs=2)
    assert dfmlp.simulate("pump", states=True).distributions["pumpFlow"][-2] is None


def test_a_plant_is_shown_in_its_units_without_helpers():
    result = dfmlp.simulate("hold-up-tank", mission="100 h", runs=5000, states=True)
    assert result.interval[0] - 0.005 < 0.0784528 < result.interval[1] + 0.005
    assert result.model.helpers and result.model.helpers.isdisjoint(result.distributions)
    assert result.timeline["level"][0] == "5"
    assert "100 h" in result.to_text().partition("One run")[2]
