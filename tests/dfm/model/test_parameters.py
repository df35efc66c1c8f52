"""Other values for rates and parameters: one point, many points, and samples."""

import math

import numpy as np
import pytest

import dfmlp
from dfmlp.dfm.formats.settings import read_settings
from dfmlp.dfm.model.parameters import numbers_of, with_values
from dfmlp.dfm.solvers.parameter_columns import PointColumns, SampledColumns


@pytest.fixture(scope="module")
def model():
    builder = dfmlp.ModelBuilder().index_set("two", ["A", "B"])
    builder.parameter("base", "lognormal(0.2, 3)").parameter("half", "base / 2 /h")
    builder.parameter("wait", "3 h").parameter("odd", "uniform(0.1, 0.3)")
    modes = {"slow": "rest", "dead": "odd"}
    builder.failure_node("pump[i in two]", rate="half", modes=modes, mttr="wait")
    builder.failure_node("valve", "base / 10").failure_node("seal", 0)
    builder.random_node("load", [0, 1, 2], {0: 0.2, 1: 0.6, 2: "odd"})
    builder.ccf_group("pumps", "pump[i] for i in two", beta="odd")
    return builder.build(step="2 h", mission="4 h", top="pump[A] == 'dead' or valve or seal")


def points_of(model, **values):
    settings = read_settings(model, values)
    return [dict(zip(settings, own, strict=True)) for own in zip(*settings.values(), strict=True)]


@pytest.mark.parametrize(
    ("name", "value"),
    [("base", 1), ("half", "12/d"), ("pump[B]", "0.5/h"), ("pump[A]", "120 min")],
)
def test_a_rate_is_varied_through_its_formula(model, name, value):
    (point,) = points_of(model, **{name: [value]})
    for member in "pump[A]", "pump[B]":
        node, fails = with_values(model, point).nodes[member], -math.expm1(-1)
        assert node.transitions[0] == pytest.approx((1 - fails, 0.8 * fails, 0.2 * fails))


@pytest.mark.parametrize(
    "values",
    [
        {"base": [0, 0.1, 3], "odd": [0, 1, 0.5], "wait": ["1 h", "1 d", "6 min"]},
        {"pump[A]": ["1/d", "0/h", "2/h"], "seal": [0, 0.5, 1]},
    ],
)
def test_each_column_is_the_model_at_that_point(model, values):
    points = points_of(model, **values)
    columns = PointColumns(model, points)
    for index, point in enumerate(points):
        pairs = zip(numbers_of(columns.model), numbers_of(with_values(model, point)), strict=True)
        for own, wanted in pairs:
            found = columns.distribution(own) if isinstance(own, tuple) else [columns.value(own)]
            column = [np.broadcast_to(each, 3)[index] for each in found]
            assert column == pytest.approx(np.atleast_1d(wanted))


@pytest.mark.parametrize(
    "values", [{"base": [1, 11]}, {"odd": [0.5, 1.5]}, {"base": [1], "pump[A]": [0.1]}]
)
def test_values_that_make_no_model_are_refused(model, values):
    points = points_of(model, **values)
    with pytest.raises(ValueError):
        PointColumns(model, points)
    with pytest.raises(ValueError):
        with_values(model, points[-1])


@pytest.mark.parametrize("values", [{"base": ["1/h"]}, {"wait": [3]}, {"seal": ["1/h", 0.1]}])
def test_a_value_needs_the_unit_of_what_it_varies(model, values):
    with pytest.raises(dfmlp.InputError, match="each value of"):
        read_settings(model, values)


def test_all_that_share_a_parameter_move_together(model):
    columns = SampledColumns(model, 100, seed=1)
    base = columns.value(model.nodes["valve"].fails) * 10
    odd = columns.share(model.groups[0], 2)
    assert base.std() > 0.05 and odd.std() > 0.02
    _, slow, dead = columns.distribution(model.nodes["pump[B]"].transitions[0])
    assert (slow, dead) == (
        pytest.approx(-np.expm1(-base) * (1 - odd)),
        pytest.approx(-np.expm1(-base) * odd),
    )
    assert columns.distribution(model.nodes["load"].probabilities)[0] == pytest.approx(
        (1 - odd) / 4
    )
    assert not columns.capped
