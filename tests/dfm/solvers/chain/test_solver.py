"""Long horizons, tiny probabilities, other columns of numbers, what is lacking, and budgets."""

import math
from dataclasses import replace

import pytest

import dfmlp
from dfmlp.dfm.model.conditions import Claim, Condition, given_at, instances
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.parameters import with_values
from dfmlp.dfm.solvers.interface import TooCostlyError
from dfmlp.dfm.solvers.parameter_columns import PointColumns
from tests.dfm.solvers.chain.ways import WAYS, forced, solver_of
from tests.helpers.runs import near


def labels(cut_sets):
    return [sorted(map(str, failures)) for failures, _ in cut_sets.ranked()]


def wide(count, rule, fails=1e-3, start=-1000):
    builder = dfmlp.ModelBuilder()
    for number in range(count):
        builder.failure_node(f"f{number}", fails)
    builder.rule_node("lost", f"{rule}({', '.join(f'f{n}' for n in range(count))})")
    return builder.build(start=start, top="lost(0)=true")


def coin(start, top, **keys):
    builder = dfmlp.ModelBuilder().random_node("r", ["0", "1"], {"0": 0.9, "1": 0.1})
    return builder.failure_node("f", 0.001).build(start=start, top=top, **keys)


@pytest.mark.parametrize("way", ["numpy", "scipy", "strides"])
def test_a_long_mission_has_the_probability_that_storm_finds(way):
    with forced(way), pytest.MonkeyPatch.context() as patch:
        if way != "strides":
            patch.setattr("dfmlp.core.markov.strides.MAX_STATES", 0)
        solver = solver_of(dfmlp.load("eccs1", start=-300))
        assert solver.probability() == near(0.9911507623244712)
        assert sum(solver.by_failures()) == near(0.9911507623244712)
        assert solver.curve()[200] == near(solver_of(dfmlp.load("eccs1", start=-200)).probability())


def test_the_hold_up_tank():
    solver = solver_of(dfmlp.load("hold-up-tank"))
    assert solver.probability() == near(0.4853922762647254)
    assert labels(solver.cut_sets(None, None)) == [
        ["fault[P1]=stuck_on", "fault[P2]=stuck_on"],
        ["fault[P2]=stuck_on", "fault[V]=stuck_off"],
        ["fault[P1]=stuck_on", "fault[V]=stuck_off"],
    ]


def test_a_loop_is_forgotten_behind_a_stuck_valve():
    solver = solver_of(dfmlp.load("feedwater-loop", start=-16), max_states=20_000)
    assert solver.probability() == near(0.00040233687037616263)


def test_failures_in_series_do_not_double_the_work():
    solver = solver_of(wide(24, "any"), max_states=20_000)
    assert solver.name == "a chain of 3 states"
    assert solver.probability() == near(-math.expm1(24_000 * math.log1p(-1e-3)))
    assert labels(solver.cut_sets(None, None)) == [[f"f{n}"] for n in range(24)]


def test_a_tiny_probability_keeps_its_digits():
    solver = solver_of(wide(6, "all", 1e-12))
    expected = (-math.expm1(1000 * math.log1p(-1e-12))) ** 6
    assert solver.probability() == near(expected)
    assert solver.by_failures() == [0, 0, 0, near(expected)]


def test_conditions_too_unlikely_for_a_float_still_divide():
    expected = near(-math.expm1(500 * math.log1p(-0.001)))
    assert solver_of(coin(-500, "f(0)=1", given="r(t)=1")).probability() == expected
    model = coin(-500, ["f(0)=1", "r(0)=1"])
    always = [given_at("r", time, "1") for time in range(-500, 1)]
    assert solver_of(model).supposing([always]) == [expected]


def test_what_is_supposed_near_underflow_gives_no_wrong_number():
    builder = dfmlp.ModelBuilder().failure_node("f", 0.5)
    builder.random_node("r", ["0", "1"], {"0": 0.999, "1": 0.001})
    model = builder.build(start=-1200, top="r == 1 and ever(f)")
    (effects,) = solver_of(model).after_entries([(("f", "1"),)])
    assert list(effects[:800]) == [near(0.001)] * 800
    assert all(p is None or p == near(0.001) for p in effects)


def test_times_far_apart_need_no_memory_of_the_steps_between():
    model = coin(-900, ["r(-800)=1", "r(0)=1"], never=[["r(-800)=0", "r(-400)=1"]])
    solver = solver_of(model, max_states=10)
    assert solver.probability() == near(0.01 / 0.91)
    assert solver.curve()[799:801] == [None, near(0.01)]


def test_a_top_literal_before_the_start():
    model = replace(coin(-2, "r(0)=1"), top=(Literal("r", -4, "1"), Literal("r", -2, "1")))
    solver = solver_of(model)
    assert solver.probability() == near(0.01)
    assert solver.curve() == [None] * 3


@pytest.mark.parametrize("offsets", [(1,), (-1, 1), (-3, -1), (-9,), (0, 0)])
@pytest.mark.parametrize("fixed", [(), (Claim("r", -2, ("0",)),)])
@pytest.mark.parametrize("forbidden", [True, False])
def test_a_relative_condition_means_its_instances(offsets, fixed, forbidden):
    claims = tuple(Claim("r", offset, ("0",), True) for offset in offsets)
    model = coin(-4, "ever(r == 1)")
    relative = (Condition(claims + fixed, forbidden),)
    found = solver_of(replace(model, conditions=relative)).curve()
    expected = solver_of(replace(model, conditions=tuple(instances(relative, -4)))).curve()
    assert found == list(map(near, expected))


def test_contradictory_conditions_leave_no_probability():
    for keys in [{"given": ["f(-2)=1", "f(0)=0"]}, {"never": [["r(t)=0"], ["r(t)=1"]]}]:
        solver = solver_of(coin(-3, "f(0)=1", **keys))
        assert solver.probability() is solver.by_failures() is solver.likeliest_run([]) is None
        assert solver.curve() == [None] * 4
        assert solver.cut_sets(None, None).count == 0
        assert list(solver.after_entries([(("f", "1"),)])[0]) == [None] * 3
        assert solver.supposing([[given_at("r", 0, "1")]]) == [None]


def test_a_lacking_probability_counts_only_where_it_is_read():
    builder = dfmlp.ModelBuilder().failure_node("f", 0.1).failure_node("g", None)
    builder.rule_node("x", "f == 1").rule_node("y", "x(-1)")
    solver = solver_of(builder.build(start=-3, top="y(0)=true"))
    assert solver.curve() == [None, None, near(0.1), near(0.19)]
    assert solver.by_failures() is None
    assert [p for _, p in solver.cut_sets(None, None).ranked()] == [near(0.19)]
    assert solver.supposing([[given_at("x", -3, "true")], [given_at("g", 0, "1")]]) == [
        None,
        near(0.19),
    ]
    assert solver_of(builder.build(start=-1, top="y(0)=true")).probability() is None


@pytest.mark.parametrize("way", WAYS)
def test_each_column_is_the_model_with_its_values(way):
    builder = dfmlp.ModelBuilder()
    for name, value in {"p": 0.1, "beta": 0.2, "mend": 0.3, "high": 0.4, "mode": 0.5}.items():
        builder.parameter(name, value)
    for name in "AB":
        builder.failure_node(name, "p", modes={"x": "mode", "y": "rest"}, repairs="mend")
    builder.ccf_group("G", ["A", "B"], beta="beta").failure_node("C", "p", repairs="mend")
    builder.random_node("r", ["0", "1"], {"0": "rest", "1": "high"})
    moves = {"0": {"0": "rest", "1": "high"}, "1": {"0": "mend", "1": "rest"}}
    builder.markov_node("m", ["0", "1"], moves, initial={"0": "rest", "1": "mode"})
    model = builder.build(start=-6, top="ever(A == 'x' and B == 'x' and (r or m))", given="C(-1)=1")
    names = ["p", "beta", "mend", "high", "mode"]
    rows = [(0.1, 0.2, 0.3, 0.4, 0.5), (0.5, 0.0, 1.0, 0.1, 0.9), (1e-9, 1.0, 0.0, 0.7, 0.2)]
    points = [dict(zip(names, row, strict=True)) for row in rows]
    columns = PointColumns(model, points)
    with forced(way):
        joint, conditions = solver_of(columns.model).sampled(columns)
    for point, both, given in zip(points, joint, conditions, strict=True):
        changed = with_values(model, point)
        assert both / given == near(solver_of(changed).probability())
        alone = replace(changed, top=(Literal("C", -1, "1"),), conditions=())
        assert given == near(solver_of(alone).probability())


def test_a_chain_past_its_budget_is_refused():
    assert solver_of(wide(6, "all"), max_states=70).probability() > 0
    with pytest.raises(TooCostlyError, match="over 60 states"):
        solver_of(wide(6, "all"), max_states=60)
    with pytest.raises(TooCostlyError, match="too many moves"):
        solver_of(wide(60, "all"), max_states=1000)
