"""Each way of finding primes that only large models take, on models that brute force can check."""

import random
from contextlib import ExitStack, contextmanager
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dfmlp
from dfmlp.dfm.options import DfmOptions
from dfmlp.dfm.solvers.conditioned_model import ConditionedModel
from dfmlp.dfm.solvers.primes.forecast import primes_look_feasible
from dfmlp.dfm.solvers.primes.search import finder_of
from dfmlp.dfm.solvers.unrolled_model import unroll
from tests.dfm.analyses.test_constraints import assert_agrees
from tests.helpers import runs
from tests.helpers.compare import close
from tests.helpers.random_models import as_product, build, specs

PRIMES = "dfmlp.dfm.solvers.primes"
FEWER = settings(max_examples=settings.default.max_examples // 2)

COINS = {"variable_orders.VariableOrders.failures_read_often": 1}
LAYOUTS = {
    "coins by time": COINS,
    "coins by node": COINS | {"variable_orders._STATE_BITS": -100, "top_diagram._FEW_PLACES": 0},
    "parts under latches": COINS | {"variable_orders._STATE_BITS": 2, "top_diagram._FEW_PLACES": 0},
    "intervals": {"variable_orders.VariableOrders.failures_read_often": 0},
    "intervals, and then coins": COINS | {"search._FIRST_ALLOWANCE": 1e-3},
}
UNCOUNTED = {"search._CHEAP_SUBPROBLEMS": 0}
SEARCHES = {
    "guided": UNCOUNTED | COINS | {"search._GUIDED_SHARE": 1e9},
    "bounded on coins": UNCOUNTED | COINS | {"search._guided_searches": lambda *_: []},
    "guided, and then all": UNCOUNTED
    | COINS
    | {"search._GUIDED_SHARE": 0, "search._CHEAP_BOXES": 0},
    "bounded on intervals": UNCOUNTED
    | LAYOUTS["intervals"]
    | {"search._guided_searches": lambda *_: []},
}


@contextmanager
def forced(knobs):
    with ExitStack() as stack:
        for name, value in knobs.items():
            stack.enter_context(mock.patch(f"{PRIMES}.{name}", value))
        yield


def listed(result):
    return {frozenset(map(str, each.literals)): each.probability for each in result.implicants()}


@FEWER
@pytest.mark.parametrize("layout", LAYOUTS)
@given(specs() | specs("markov", "conditions"))
def test_each_layout_gives_the_primes_of_the_definition(layout, spec):
    with forced(LAYOUTS[layout]):
        assert_agrees(dfmlp.analyse(build(spec), backend="none"), spec)


def assert_keeps_just_those_within(model, knobs, rng):
    every = listed(dfmlp.analyse(model, backend="none"))
    cutoff = rng.choice([None, 0.05, rng.choice([*every.values(), 0.3])]) or None
    order = rng.choice([None, None, 2, 3] if cutoff else [0, 1, 1, 2, 2, 3])
    kept = {
        literals: p
        for literals, p in every.items()
        if p >= (cutoff or 0) * (1 - 1e-12) and len(literals) <= (99 if order is None else order)
    }
    options = {"backend": "none", "cutoff": cutoff, "max_order": order}
    with forced(knobs):
        result = dfmlp.analyse(model, **options)
    assert listed(result) == close(kept)
    if len(kept) < len(every):
        assert result.left_out == close(dfmlp.analyse(model, **options).left_out)


@pytest.mark.parametrize("search", SEARCHES)
@given(specs("markov", "conditions", "group"), st.integers())
def test_a_bound_keeps_just_the_primes_within_it(search, spec, seed):
    assert_keeps_just_those_within(build(spec), SEARCHES[search], random.Random(seed))


@given(runs.mixed_specs(), st.sampled_from(list(SEARCHES)), st.integers())
def test_a_bound_with_modes_and_repair(spec, search, seed):
    assert_keeps_just_those_within(runs.build(spec), SEARCHES[search], random.Random(seed))


@FEWER
@given(runs.mixed_specs())
def test_a_group_with_modes_or_repair_has_no_literals(spec):
    model, truth = runs.build(spec), runs.runs_of(spec)
    if model.groups and "process" not in spec["nodes"][model.groups[0].members[0]]:
        return
    result = dfmlp.analyse(model, backend="none", max_order=2)
    without = dfmlp.analyse(model, backend="none", max_order=2, ccf=False)
    assert set(listed(result)) == set(listed(without))
    assert any("no literals of that group" in note for note in result.notes) == bool(model.groups)
    uncovered = truth.hits
    for implicant in result.implicants():
        held = [
            run
            for run in truth.runs
            if all(truth.state(run, *x[:2]) == x[2] for x in as_product(implicant))
        ]
        assert implicant.probability == close(sum(run.weight for run in held) / truth.total)
        uncovered = [run for run in uncovered if not any(run is other for other in held)]
    assert result.left_out == close(sum(run.weight for run in uncovered) / truth.total)


@pytest.mark.parametrize("search", SEARCHES)
def test_a_short_implicant_that_implies_a_longer_one_is_not_prime(search):
    moves = {"a": {"b": 1}, "b": {"c": 1}, "c": {"c": 1}}
    builder = dfmlp.ModelBuilder().markov_node(
        "m", list(moves), moves, initial={"a": 0.5, "c": 0.5}
    )
    builder.random_node("x", [0, 1], {0: 0.5, 1: 0.5}).random_node("y", [0, 1], {0: 0.5, 1: 0.5})
    never = [["m(-2)=a", "x(0)=0"], ["m(-2)=a", "y(0)=0"]]
    model = builder.build(start=-2, top=["x(0)=1", "y(0)=1"], never=never)
    with forced(SEARCHES[search]):
        assert [dfmlp.analyse(model, max_order=k).count for k in (1, 2)] == [0, 1]


@pytest.mark.parametrize("budget", [{"cutoff": 2e-3}, {"max_order": 4}])
@pytest.mark.parametrize(
    ("model", "start"), [("eccs1", -7), ("feedwater", -9), ("hold-up-tank", -8)]
)
def test_the_guided_search_finds_what_dropping_leaves(model, start, budget):
    if model == "hold-up-tank" and "cutoff" in budget:
        budget = {"cutoff": 1e-5}
    dropped = dfmlp.analyse(model, start=start, backend="none", **budget)
    with (
        forced(SEARCHES["guided"]),
        mock.patch("dfmlp.core.implicants.coin_diagram.CoinDiagram.primes", None),
    ):
        guided = dfmlp.analyse(model, start=start, backend="none", **budget)
    assert listed(guided) == close(listed(dropped)) != {}


def test_the_layouts_agree_on_the_cooling_system():
    coins = dfmlp.analyse("eccs1", start=-7)
    with forced(LAYOUTS["intervals"]):
        intervals = dfmlp.analyse("eccs1", start=-7)
    assert (coins.count, listed(coins)) == (2625, close(listed(intervals)))


def steps_for(model, **budget):
    """The steps of the search, which do not depend on the machine, and the number of primes."""
    conditioned = ConditionedModel(unroll(model, DfmOptions(backend="none"), None))
    finder, watch = finder_of(conditioned), conditioned.unrolled.watch
    before = watch.steps_taken
    if budget:
        cutoff, order = budget.get("cutoff"), budget.get("max_order")
        primes = watch.run(lambda: finder.kept(cutoff, order, True).primes)
    else:
        primes = watch.run(finder.primes)
    return watch.steps_taken - before, primes.count


def standby(units, top):
    builder = dfmlp.ModelBuilder().index_set("units", [f"u{k}" for k in range(units)])
    for name in "main", "spare", "switch":
        builder.failure_node(f"{name}[u in units]", 0.001)
    changes = "changed[u](-1) or main[u](-1) and not switch[u]"
    builder.rule_node("changed[u in units]", changes, initial=False)
    down = "spare[u] == 1 if changed[u] else main[u] == 1"
    return builder.rule_node("down[u in units]", down, initial=False).build(start=-6, top=top)


@pytest.mark.parametrize("top", ["{}", "ever({})", "{} and not main[u0](-5)"])
def test_the_work_grows_in_step_with_the_units(top):
    top = top.format("any(down[u] for u in units)")
    few, many = (steps_for(standby(units, top))[0] for units in (20, 40))
    assert many < 2.5 * few


def test_the_work_does_not_double_with_failures_in_the_order_of_time():
    def first_failure_is_not_second(count):
        builder = dfmlp.ModelBuilder().index_set("all", [f"f{k}" for k in range(count)])
        builder.failure_node("F[k in all]", 0.01)
        builder.rule_node("down", "any(F[k] for k in all)", initial=False)
        return builder.build(start=-5, top="ever(down(-4)) or down and not down(-3)")

    with forced(COINS | {"variable_orders._STATE_BITS": 100}):
        few, many = (steps_for(first_failure_is_not_second(count))[0] for count in (10, 20))
    assert many < 6 * few


@pytest.mark.parametrize("budget", [{"cutoff": 1e-10}, {"max_order": 3}])
def test_a_bound_saves_work_with_groups_and_markov_nodes(budget):
    steps, count = steps_for(dfmlp.load("protection"), **budget)
    assert count > 30 and steps < 100_000  # all 340,614 primes take over a million


def test_the_forecast_tells_the_hopeless_from_the_long():
    feasible = [("pump", -2), ("eccs1", -10), ("eccs2-open", -5), ("single-pump", -5000)]
    hopeless = [("hold-up-tank", -1000), ("protection", -3), ("eccs1", -100)]
    for name, start in feasible + hopeless:
        assert primes_look_feasible(dfmlp.load(name, start=start)) == ((name, start) in feasible)


@pytest.mark.parametrize(
    ("options", "named", "unnamed"),
    [
        ({}, "--no-implicants", "--method"),
        ({"cutoff": 1e-30}, "--max-order", "--cutoff"),
        ({"method": "mcub", "implicants": False}, "--method exact", "--no-implicants"),
    ],
)
def test_advice_names_no_option_that_is_in_use(options, named, unnamed):
    with (
        mock.patch(f"{PRIMES}.search.smallest_diagram", side_effect=MemoryError),
        pytest.raises(dfmlp.LimitError, match=named) as raised,
    ):
        dfmlp.analyse("eccs1", **options)
    assert unnamed not in str(raised.value)


def test_the_memory_limit_can_be_lowered():
    with pytest.raises(dfmlp.LimitError, match=r"--memory-limit 0.05 .*--no-implicants"):
        dfmlp.analyse("eccs1", start=-18, memory_limit=0.05)
