"""The independent variables of an unrolled model, and all that rests on them, against the runs."""

from unittest import mock

import pytest
from hypothesis import given

import dfmlp
from dfmlp import static
from dfmlp.dfm.options import DfmOptions
from dfmlp.dfm.solvers.conditioned_model import ConditionedModel
from dfmlp.dfm.solvers.long_clause_files import swept_probability
from dfmlp.dfm.solvers.unrolled_model import every_literal, unroll
from tests.helpers.runs import build, mixed_specs, near, runs_of

NO_PROLOG = DfmOptions(backend="none")


@given(mixed_specs())
def test_the_top_event_as_a_function_of_the_draws(spec):
    unrolled = unroll(build(spec), NO_PROLOG, None)
    found = ConditionedModel(unrolled).measure.of(unrolled.chance.top)
    assert found == near(runs_of(spec).probability())


@given(mixed_specs())
def test_sweeping_the_equations(spec):
    with mock.patch("dfmlp.core.probability.frontier._MERGE_FROM", 0):
        found = swept_probability(unroll(build(spec), NO_PROLOG, None))
    assert found == near(runs_of(spec).probability())


@given(mixed_specs().filter(lambda spec: "group" in spec))
def test_the_event_that_a_shock_has_reached_a_member(spec):
    model, runs, member = build(spec), runs_of(spec), spec["group"]["members"][0]
    unrolled = unroll(model, NO_PROLOG, None, every_literal(model))
    found = ConditionedModel(unrolled).measure.of(unrolled.chance_events.shocked(member, 0))
    shocked = (
        run.weight
        for run in runs.runs
        if any(label == "G" or (label[0] == "G" and member in label) for label in run.failures)
    )
    assert found == near(sum(shocked) / runs.total)


@given(spec=mixed_specs())
def test_an_export_has_the_probability_of_the_runs(spec, tmp_path_factory):
    path = tmp_path_factory.mktemp("export") / "tree.xml"
    path.write_text(static.export(build(spec), backend="none"), encoding="utf-8")
    assert static.analyse(path, implicants=False).exact == near(runs_of(spec).probability())


FULL_LANGUAGE = """
[analysis]
start = -3
[tops]
lost = "ever(count(pump[u] == 'stuck' for u in units) == 2)"
[sets]
units = ["A", "B"]
[nodes."pump[u in units]"]
fails = 0.1
modes = { stuck = 0.25, slow = 0.75 }
repairs = 0.5
[ccf.pumps]
members = "pump[u] for u in units"
beta = 0.2
"""


def test_an_export_names_modes_and_repairs_and_no_helper(tmp_path):
    (tmp_path / "plant.toml").write_text(FULL_LANGUAGE)
    text = static.export(tmp_path / "plant.toml", backend="none")
    assert "pumps fails pump[A] and pump[B] as stuck at -2" in text
    assert "pump[B] fails alone as slow at -1" in text
    assert "pump[A] is " in text
    assert "~" not in text
    (tmp_path / "tree.xml").write_text(text, encoding="utf-8")
    expected = dfmlp.analyse(tmp_path / "plant.toml", backend="none", implicants=False).exact
    assert static.analyse(tmp_path / "tree.xml", implicants=False).exact == pytest.approx(expected)
