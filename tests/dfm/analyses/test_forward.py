"""Simulation, replay and the table of effects."""

import math

import pytest
from hypothesis import given, settings

import dfmlp
from dfmlp.dfm.analyses.simulation import wilson_interval
from tests.helpers.brute_force import Truth, leaves_of, state_of
from tests.helpers.compare import close
from tests.helpers.random_models import build, specs

ANY = specs("markov", "conditions", "group")
FEWER = settings(max_examples=settings.default.max_examples // 2)


def watching_all(spec):
    """The truth about every node at every time, if that is small enough."""
    watched = [(name, time, None) for name in spec["nodes"] for time in range(spec["start"], 1)]
    wider = spec | {"watched": watched}
    worlds = math.prod(len(spec["nodes"][name]["states"]) for name, _ in leaves_of(wider))
    return Truth(wider) if worlds < 3000 else None


@FEWER
@given(ANY)
def test_a_simulation_estimates_the_exact_probabilities(spec):
    truth = watching_all(spec) or Truth(spec)
    if truth.total < 0.01:
        return
    result = dfmlp.simulate(build(spec), runs=20_000, states=True, backend="none")

    def about(p):
        return pytest.approx(p, abs=6 * math.sqrt(abs(p * (1 - p)) / result.accepted) + 3e-4)

    assert result.probability == about(truth.probability(truth.top))
    if "watched" in truth.spec:
        for name, time, _ in truth.spec["watched"]:
            for state, share in result.distributions[name][time].items():
                assert share == about(truth.probability(truth.worlds([(name, time, state)])))
        run = truth.worlds((n, t, result.timeline[n][t]) for n, t, _ in truth.spec["watched"])
        assert truth.probability(run) > 0
        assert bool(run & truth.top) == bool(result.hits)


def test_a_simulation_repeats_with_its_seed(backend):
    first, again = (dfmlp.simulate("eccs1", seed=5, backend=b) for b in ("none", backend))
    assert first.hits == again.hits != dfmlp.simulate("eccs1", seed=6).hits
    assert first.interval[0] < 0.250554 < first.interval[1]


def test_a_rare_given_state_costs_no_runs():
    builder = dfmlp.ModelBuilder().failure_node("F", 1e-12)
    result = dfmlp.simulate(builder.build(start=-4, top="F(-2)=1"), given="F(0)=1")
    assert (result.accepted, result.probability) == (100_000, pytest.approx(0.5, abs=0.01))


def test_a_simulation_says_what_it_lacks():
    with pytest.raises(dfmlp.InputError, match="`initial` for pumpFlow"):
        dfmlp.simulate("pump", top="pumpFlow(-2)=zero")
    with pytest.raises(dfmlp.LimitError, match="--runs"):
        dfmlp.simulate("two-trains", given="cooling(-2)=lost", runs=2)
    assert dfmlp.simulate("pump", states=True).distributions["pumpFlow"][-2] is None


def test_wilsons_interval():
    assert wilson_interval(0, 100) == (0, pytest.approx(0.036993, abs=1e-6))
    assert wilson_interval(50, 100) == pytest.approx((0.403832, 0.596168), abs=1e-6)


@FEWER
@given(specs("markov", "conditions"))
def test_a_replay_shows_what_an_implicant_forces(spec):
    truth = watching_all(spec)
    if truth and truth.top:
        result = dfmlp.replay(build(spec), 1, backend="none")
        held = truth.worlds((x.node, x.time, x.state) for x in result.implicant.literals)
        worlds = [world for i, world in enumerate(truth.all) if held >> i & 1]
        for name, time, _ in truth.spec["watched"]:
            assert set(result.timeline[name][time]) == {
                state_of(spec, w, name, time) for w in worlds
            }
        assert result.causes_top


def test_a_replay_takes_a_rank_or_an_implicant():
    second = list(dfmlp.analyse("eccs2").implicants(2))[1]
    assert dfmlp.replay("eccs2", 2).implicant == second
    assert dfmlp.replay("eccs2", second).timeline["WL"][0] == ("low",)
    assert not dfmlp.replay("eccs2", second, top="WL(0)=high").causes_top
    with pytest.raises(dfmlp.InputError, match="has 2 prime implicants"):
        dfmlp.replay("pump", 3)
    with pytest.raises(dfmlp.InputError, match="there is no node"):
        dfmlp.replay("pump", next(dfmlp.analyse("tank").implicants()))


@FEWER
@given(ANY)
def test_the_effect_of_each_failure(spec):
    truth, leaves = Truth(spec), leaves_of(spec)
    for effect in dfmlp.fmea(build(spec), backend="none").effects:
        worlds = truth.worlds([])
        for name in spec["group"]["members"] if effect.node == "G" else [effect.node]:
            node = spec["nodes"][name]
            state = node["states"][1] if "fails" in node else effect.state
            if (name, effect.time) in leaves:
                worlds &= truth.worlds([(name, effect.time, state)])
                if "probabilities" not in node:
                    worlds &= ~truth.worlds([(name, effect.time - 1, state)])
        if truth.probability(worlds):
            assert effect.probability == close(truth.probability(truth.top, worlds))
        elif not worlds:
            assert effect.probability is None
