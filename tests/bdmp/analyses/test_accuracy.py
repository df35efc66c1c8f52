"""Tiny results and stiff chains keep their digits, in each of the numerical methods."""

import math
from fractions import Fraction

import numpy as np
import pytest

from dfmlp import bdmp
from dfmlp.bdmp.analyses.states.explorer import Explorer
from dfmlp.bdmp.analyses.states.predicates import Rules
from dfmlp.core.markov import sojourns, transient
from dfmlp.core.markov.state_table import StateTable
from dfmlp.support.watch import Watch

GENTLE = [(1e-4, 0.1), (2e-5, 1), (1e-3, 0), (1e-6, 0.01), (0.5, 0.3), (1e-2, 2)]
STIFF = [(1e3, 1e3), (500, 2e3), (1, 10), (1e-3, 1e-3), (1e-6, 1e-5), (1e-4, 1e2), (1e-9, 1e-9)]


def parallel(rates):
    leaves = {f"L{at}": f"exp lambda={a} mu={b}" for at, (a, b) in enumerate(rates)}
    return f"toplevel T; T and {' '.join(leaves)};" + "".join(
        f"{n} {d};" for n, d in leaves.items()
    )


def all_failed(rates, time):
    return math.prod(-a / (a + b) * math.expm1(-(a + b) * time) for a, b in rates)


def close(expected):
    return pytest.approx(expected, rel=1e-8, abs=0)


@pytest.fixture(params=["directly", "by sweeps"])
def either_solver(request, monkeypatch):
    if request.param == "by sweeps":
        monkeypatch.setattr(sojourns, "DIRECT_STATES", 0)
        monkeypatch.setattr(sojourns, "_USUAL_CYCLES", 1000)


def curve(read, rates, times, method, *accuracy):
    explorer = Explorer(Rules(read(parallel(rates))._graph, "none"), False, 1, Watch())
    explorer.expand_all(math.inf)
    chain = explorer.chain()
    sets = np.array([chain.down], float)
    return list(method(chain, np.array(times), sets, *accuracy, Watch()).ravel())


@pytest.mark.parametrize(
    ("method", "rates", "times"),
    [
        (transient.uniformisation, GENTLE, [0, 1e-9, 0.3, 700]),
        (transient.squaring, GENTLE, [0, 1e-9, 0.3, 700]),
        (transient.squaring, STIFF, [1e-3, 1e4, 1e15]),
    ],
)
def test_a_tiny_unavailability(read, method, rates, times):
    assert curve(read, rates, times, method) == close([all_failed(rates, t) for t in times])


def test_implicit_steps(read, either_solver):
    found = curve(read, STIFF, [0, 5e3, 1e4], transient.implicit_steps, 1e-8)
    assert found == close([all_failed(STIFF, time) for time in [0, 5e3, 1e4]])


def test_a_large_stiff_chain(read):
    rates = STIFF + GENTLE[:4]
    result = bdmp.analyse(read(parallel(rates)), measure="unavailability", time=1e7)
    assert (result.states, result.value) == (2048, close(all_failed(rates, 1e7)))


@pytest.mark.parametrize("rates", [STIFF, GENTLE, [(1e-3, 1e-200)] * 3 + GENTLE[:2]])
def test_a_tiny_steady_state(read, either_solver, rates):
    result = bdmp.analyse(read(parallel(rates)), measure="steady-state-unavailability")
    assert result.value == close(all_failed(rates, math.inf))


def mean_climb(items, failures, rate, mu):
    """The mean time until this many have failed, of items that are repaired independently."""
    total = step = Fraction(0)
    for failed in range(failures):
        step = (1 + failed * Fraction(mu) * step) / ((items - failed) * Fraction(rate))
        total += step
    return float(total)


def test_a_huge_mttf(read, either_solver):
    result = bdmp.analyse(read(parallel([(1e-6, 10)] * 7)), measure="mttf")
    assert result.value == close(mean_climb(7, 7, 1e-6, 10))


def test_a_long_chain(read):
    counts = "nr_items=2200 nr_ok=2200 min_required=1000 nr_repairmen=2200"
    result = bdmp.analyse(read(f"toplevel M; M multi lambda=1 mu=1 {counts};"), measure="mttf")
    assert result.value == close(mean_climb(2200, 1201, 1, 1))


def test_states_of_several_words(read):
    idle = "".join(f"X{at} exp lambda=0 mu=1;" for at in range(126))
    multi = "M multi lambda=1 mu=2 nr_items=9 nr_ok=9 min_required=2 nr_repairmen=9;"
    model = read(f"toplevel M; {idle} {multi}")
    assert bdmp.analyse(model, measure="mttf").value == close(mean_climb(9, 8, 1, 2))


def test_the_table_numbers_each_state_once():
    random, table, known = np.random.default_rng(1), StateTable(2), {}
    for size in (1, 0, 50, 3000, 700):
        states = random.integers(0, 40, (size, 2)).astype("<u8") << np.uint64(57)
        numbers = table.number(states)
        assert (table.states[numbers] == states).all()
        known |= dict.fromkeys(map(bytes, states))
    assert len(table) == len(known)
