"""Replay."""

import math

import pytest
from hypothesis import given, settings

import dfmlp
from tests.helpers.brute_force import Truth, leaves_of, state_of
from tests.helpers.random_models import build, specs

FEWER = settings(max_examples=settings.default.max_examples // 2)


def watching_all(spec):
    """The truth about every node at every time, if that is small enough."""
    watched = [(name, time, None) for name in spec["nodes"] for time in range(spec["start"], 1)]
    wider = spec | {"watched": watched}
    worlds = math.prod(len(spec["nodes"][name]["states"]) for name, _ in leaves_of(wider))
    return Truth(wider) if worlds < 3000 else None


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


def test_a_replay_of_a_formula_shows_no_helper():
    result = dfmlp.replay("hold-up-tank", mission="6 h")
    assert result.causes_top and result.timeline["level"][0] == ("5",)
    assert not any(helper in result.to_text() for helper in result.model.helpers)
    assert " at 1 h" in str(result.implicant) or " at 2 h" in str(result.implicant)


def test_a_rank_that_is_out_of_reach_is_refused():
    with pytest.raises(dfmlp.LimitError, match=r"out of reach.*--cut-sets"):
        dfmlp.replay("hold-up-tank")
