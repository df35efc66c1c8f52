"""The choice of method, and what happens at each limit."""

import math

import pytest

from dfmlp import LimitError, bdmp
from dfmlp.bdmp.analyses.methods import exact
from dfmlp.bdmp.analyses.states import explorer, rounds

STEADY = "steady-state-unavailability"


def vote(needed, count, leaf):
    names = [f"L{at}" for at in range(count)]
    return f"T {needed}of{count} {' '.join(names)};" + "".join(f"{n} {leaf};" for n in names)


def at_least(needed, count, p):
    return sum(
        math.comb(count, k) * p**k * (1 - p) ** (count - k) for k in range(needed, count + 1)
    )


@pytest.fixture(autouse=True)
def small_machine(monkeypatch):
    """Models of a few thousand states stand in for those of millions."""
    monkeypatch.setattr(exact, "AUTO_STATES", 500)
    monkeypatch.setattr(explorer, "_FIXED_BYTES", 295_000_000)


def test_rare_failures_get_bounds(read):
    model = read("toplevel T;" + vote(3, 40, "exp lambda=1e-6 mu=0"))
    result = bdmp.analyse(model, time=1)
    low, high = result.bounds
    assert (result.method, result.converged, result.interval) == ("bounds", True, None)
    assert low <= at_least(3, 40, -math.expm1(-1e-6)) <= high < 1.03 * low


def test_simulation_takes_over_where_bounds_run_out_of_memory(read):
    model = read("toplevel T;" + vote(15, 30, "exp lambda=0.7 mu=0"))
    result = bdmp.analyse(model, time=1, memory_limit=0.3, tolerance=0.05)
    true = at_least(15, 30, -math.expm1(-0.7))
    assert (result.method, result.converged) == ("simulation", True)
    assert result.bounds[0] <= true <= result.bounds[1]
    assert result.value == pytest.approx(true, rel=0.1)


def test_bounds_that_stop_short_say_so(read):
    model = read("toplevel T;" + vote(5, 30, "exp lambda=0.01 mu=0"))
    result = bdmp.analyse(model, time=1, memory_limit=0.3, method="bounds")
    assert result.converged is False
    assert result.bounds[0] <= at_least(5, 30, -math.expm1(-0.01)) <= result.bounds[1]
    assert "memory limit of 0.3 GB" in result.notes[-1]
    assert "Unreliability  within the bounds" in str(result)


def test_the_exact_method_refuses_and_names_the_ways_out(read):
    model = read("toplevel T;" + vote(15, 30, "exp lambda=0.7 mu=0"))
    with pytest.raises(LimitError, match=r"--memory-limit.*--method bounds.*--trimming max"):
        bdmp.analyse(model, time=1, memory_limit=0.3, method="exact")


def test_the_time_limit_keeps_the_best_so_far():
    stages = []
    asked = {"method": "simulation", "tolerance": 1e-6, "progress": stages.append}
    result = bdmp.analyse("hospital", time=100, time_limit=0.5, **asked)
    assert (result.converged, result.runs > 0) == (False, True)
    assert "time limit of 0.5 s" in result.notes[-1]
    assert "simulating" in stages[-1]


def test_too_many_trials_at_once_still_give_bounds(read, monkeypatch):
    monkeypatch.setattr(rounds, "_MOST_WORDS", 1024)
    text = "toplevel T; A exp lambda=1 mu=0; trigger A T;" + vote(2, 12, "inst gamma=0.01 mu=0")
    result = bdmp.analyse(read(text), time=1)
    assert (result.method, result.converged) == ("bounds", True)
    assert result.bounds[0] <= -math.expm1(-1) * at_least(2, 12, 0.01) <= result.bounds[1]
    with pytest.raises(LimitError, match="too many inst leaves"):
        bdmp.analyse(read(text), time=1, method="exact")


def test_a_seed_repeats_a_simulation():
    first, again, other = (bdmp.analyse("hospital", time=1e5, runs=2500, seed=s) for s in (1, 1, 2))
    assert first.to_dict() == again.to_dict()
    assert (first.runs, first.value != other.value) == (2500, True)


def test_no_failure_in_a_simulation_is_not_a_probability_of_0():
    result = bdmp.analyse("hospital", time=1e-3, runs=1000)
    assert result.interval == (0, pytest.approx(1 - 0.005 ** (1 / 1000)))
    assert "No run failed" in result.notes[-1]
    with pytest.raises(LimitError, match="Raise --runs"):
        bdmp.analyse("hospital", measure="mttf", runs=1000)


def test_simulating_a_system_that_does_not_come_back(read):
    text = "toplevel I; A exp lambda=1 mu=0; I inst gamma=0.3 mu=0; trigger A I;"
    low, high = bdmp.analyse(read(text), measure=STEADY, runs=5000).interval
    assert 0.26 < low < 0.3 < high < 0.34
    assert bdmp.analyse(read(text), measure="mttf", runs=5000).value == math.inf
    with pytest.raises(LimitError, match="does not keep coming back"):
        bdmp.analyse(read(text + "B exp lambda=1 mu=1;"), measure=STEADY, runs=5000)
