"""Every method on random models, against the definitions and against each other."""

import itertools
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dfmlp import LimitError, bdmp
from dfmlp.bdmp.analyses.methods import head_start, likeliest
from dfmlp.bdmp.analyses.options import MEASURES, TRIMMINGS
from tests.bdmp.one_by_one import DOWN, Reference, measure, specs

trimmings = st.sampled_from(TRIMMINGS)
fewer = settings(max_examples=settings().max_examples // 3)


def widened(interval, value):
    """A 99% interval at twice its width, which no seed should miss."""
    low, high = interval
    return low - (value - low) - 1e-9, high + (high - value) + 1e-9


@given(specs(), trimmings, st.sampled_from(MEASURES))
def test_the_exact_solver(read, spec, trimming, name):
    time = 1.7 if name in MEASURES[:2] else None
    result = bdmp.analyse(read(spec.text()), measure=name, time=time, trimming=trimming)
    assert result.method == "exact"
    assert result.value == pytest.approx(measure(spec, trimming, name, time), rel=1e-7, abs=1e-12)


@fewer
@given(specs(), trimmings, st.sampled_from(MEASURES[:2]))
def test_simulation_and_bounds_agree_with_the_solver(read, spec, trimming, name):
    model, asked = read(spec.text()), {"measure": name, "time": [0, 0.4, 2], "trimming": trimming}
    exact = bdmp.analyse(model, **asked)
    simulated = bdmp.analyse(model, **asked, runs=3000)
    with patch.object(likeliest, "FIRST_STATES", 2):
        bounded = bdmp.analyse(model, **asked, method="bounds", tolerance=0.3)
    for true, drawn, partial in zip(exact.curve, simulated.curve, bounded.curve, strict=True):
        low, high = widened(drawn.interval, drawn.value)
        assert low <= true.value <= high
        assert partial.bounds[0] <= true.value <= partial.bounds[1]
    assert bounded.bounds[1] - bounded.bounds[0] <= 0.6 * bounded.value


@pytest.mark.parametrize("name", MEASURES[2:])
@pytest.mark.parametrize("ahead", [False, True])
def test_simulated_cycles_agree_with_the_solver(read, monkeypatch, name, ahead):
    leaves = "".join(f"L{i} stdby lambda_a=0.{i + 1} lambda_s=0.05 mu=2;" for i in range(5))
    model = read(
        "toplevel T; T 3of6 L0 L1 L2 L3 L4 I; I inst gamma=0.3 mu=1;"
        f"trigger L0 I; trigger L1 L2; {leaves}"
    )
    exact = bdmp.analyse(model, measure=name).value

    def too_big(*_):
        raise LimitError("too big")

    monkeypatch.setattr("dfmlp.bdmp.analyses.methods.choice.exact", too_big)
    monkeypatch.setattr(likeliest, "FIRST_STATES", 2)
    monkeypatch.setattr(head_start, "SOLVED_STATES", 6)
    method = "auto" if ahead else "simulation"
    result = bdmp.analyse(model, measure=name, method=method, tolerance=0.03)
    low, high = widened(result.interval, result.value)
    assert (result.method, result.converged) == ("simulation", True)
    assert low <= exact <= high < 1.2 * exact


@fewer
@given(specs(), trimmings)
def test_the_likeliest_sequences(read, spec, trimming):
    found = bdmp.analyse(read(spec.text()), sequences=True, limit=3, trimming=trimming).sequences
    reference, chances = Reference(spec, trimming, absorbing=True), []
    least = found[-1].probability / 2 if len(found) == 3 else 1e-3

    def follow(states, chance):
        transitions = reference.transitions(states[-1])
        if (DOWN, True) in states[-1]:
            chances.append(chance)
        for (_, end), rate in transitions.items():
            share = rate / sum(transitions.values())
            if end not in states and chance * share > least:
                follow([*states, end], chance * share)

    follow([reference.start], 1.0)
    expected = sorted(chances, reverse=True)[:3]
    listed = [each.probability for each in found if each.probability > least]
    assert listed == pytest.approx(expected)


@fewer
@given(specs())
def test_the_minimal_cut_sets(read, spec):
    def fails(name, chosen):
        if name in spec.leaves:
            return name in chosen or spec.leaves[name][0] == "given_fail"
        kind, inputs = spec.gates[name]
        return sum(fails(each, chosen) for each in inputs) >= (1 if kind == "or" else 2)

    names = [name for name, (_, values) in spec.leaves.items() if values]
    subsets = (c for k in range(len(names) + 1) for c in itertools.combinations(names, k))
    cuts = [chosen for chosen in subsets if fails(spec.top, chosen)]
    minimal = [cut for cut in cuts if not any(set(other) < set(cut) for other in cuts)]
    result = bdmp.analyse(read(spec.text()), cut_sets=True, limit=0)
    assert (list(result.cut_sets), result.count) == (minimal, len(minimal))
