"""The public functions against a brute force over all runs, on each way in turn."""

import dataclasses

import pytest
from hypothesis import given, settings

import dfmlp
from tests.helpers.runs import build, mixed_specs, near, runs_of
from tests.helpers.ways import WAYS, forced

every_way = pytest.mark.parametrize("way", WAYS)
fewer = settings(max_examples=settings.default.max_examples // 2)


@every_way
@fewer
@given(mixed_specs())
def test_the_probability_the_curve_and_the_cut_sets(way, spec):
    runs = runs_of(spec)
    with forced(way):
        result = dfmlp.analyse(build(spec), cut_sets=True, curve=True)
    assert way in result.solver or way == "after refusals"
    assert result.probability == near(runs.probability())
    assert result.curve == dict(zip(runs.steps, map(near, runs.curve()), strict=True))
    assert list(result.by_failures) == list(map(near, runs.by_failures()))
    found = {frozenset(x.literals): (x.probability, x.share) for x in result.implicants()}
    whole = runs.probability()
    assert found == {s: (near(p), near(p / whole)) for s, p in runs.cut_sets().items()}
    assert ("no failure at all" in str(result)) == (frozenset() in found)


@every_way
@fewer
@given(mixed_specs())
def test_failure_effects(way, spec):
    with forced(way):
        effects = dfmlp.fmea(build(spec), backend="none").effects
    alone = {key: value for key, value in spec.items() if key != "group"}
    for effect in (each for each in effects if each.node != "G"):
        entry, index = [((effect.node, effect.state),)], effect.time - spec["start"] - 1
        assert effect.probability == near(runs_of(spec).after_entries(entry)[0][index])
        if "group" in spec and runs_of(alone).total:
            assert effect.without_ccf == near(runs_of(alone).after_entries(entry)[0][index])


@every_way
@fewer
@given(mixed_specs())
def test_a_sweep_over_horizons(way, spec):
    latest = min(-1, *(time for _, time, _ in spec["top"]))
    starts = range(spec["start"], latest + 1)
    plain = {key: value for key, value in spec.items() if key != "conditions"}
    with forced(way):
        points = dfmlp.sweep(build(plain), starts=starts, jobs=1, backend="none").points
    expected = [runs_of(plain | {"start": start}).probability() for start in starts]
    assert [point.probability for point in points] == list(map(near, expected))


@every_way
@pytest.mark.parametrize("starts", [[-3], [-2, -3, -4, -6]])
def test_a_sweep_agrees_with_one_analysis_for_each_point(way, starts):
    arguments = {"starts": starts, "parameters": {"pump": [0, 0.01, 1]}, "jobs": 1}
    with forced(way):
        shared = dfmlp.sweep("two-trains", **arguments).points
    apart = dfmlp.sweep("two-trains", count=True, **arguments).points
    assert list(shared) == [
        dataclasses.replace(
            p, probability=near(p.probability), count=None, mcub=None, notes=q.notes
        )
        for p, q in zip(apart, shared, strict=True)
    ]


def test_the_choice_follows_the_shape():
    assert "diagram" in dfmlp.analyse("pump", implicants=False).solver
    assert "chain" in dfmlp.analyse("hold-up-tank", implicants=False).solver
    assert "diagram" in dfmlp.analyse("protection", implicants=False).solver
