"""DFV, and the other figures that rest on which implicants were kept."""

import functools
import math
import operator
from unittest import mock

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import dfmlp
from tests.helpers.brute_force import Truth
from tests.helpers.causes import CauseTruth
from tests.helpers.random_models import as_product, build, specs

FEWER = settings(max_examples=settings.default.max_examples // 2)


def near(value):
    return pytest.approx(value, rel=1e-7, abs=1e-11)


def asked_besides(spec, prime, row):
    """For each way that a prime counts towards a row, the literals that the event also needs."""
    name = spec["nodes"][row.node]["failure"] if row.state.startswith("failed-") else row.node
    node = spec["nodes"][name]
    state = row.state if name == row.node else node["states"][1]
    stays = list(node.get("transitions", {}).get(state, [])) == [state]
    for time in (t for n, t, s in prime if (n, s) == (name, state)):
        if "fails" in node and state == node["states"][0]:
            yield from [[]] * (time >= row.time)
        elif "fails" in node or stays:
            u = min(time, row.time)
            component = [(row.node, u, row.state.removeprefix("failed-"))] * (name != row.node)
            yield [(name, u, state), *component]
        elif time <= row.time:
            yield []


@FEWER
@pytest.mark.parametrize("method", ["exact", "mcub"])
@given(specs("components", "markov", "conditions", "group"))
def test_dfv_is_that_of_the_definition(method, spec):
    assume(method == "exact" or "group" not in spec)
    truth, model = Truth(spec), build(spec)
    result = dfmlp.importance(model, backend="none", method=method)
    # Under constraints a prime has equivalent forms, so take those that dfmlp lists.
    primes = list(map(as_product, dfmlp.analyse(model, backend="none", ccf=False).implicants()))
    for row in result.rows:
        if row.measure == "dfv" and row.node != "G" and result.probability:
            events = [
                truth.worlds([*p, *more])
                for p in primes
                for more in list(asked_besides(spec, p, row))[:1]
            ]
            if method == "exact":
                part = truth.probability(functools.reduce(operator.or_, events, 0))
            else:
                part = 1 - math.prod(1 - truth.probability(each) for each in events)
            assert row.value == near(part / result.probability), row


@given(specs("group", "markov", "conditions"), st.data())
def test_a_kept_literal_keeps_its_cause(spec, data):
    assume("group" in spec and spec["start"] * len(spec["group"]["members"]) >= -6)
    model = build(spec)
    every = list(dfmlp.analyse(model, backend="none").implicants())
    budgets = [{"max_order": len(x.literals)} for x in every]
    budgets += [{"cutoff": x.probability} for x in every if x.probability]
    options = {"backend": "none", **data.draw(st.sampled_from(budgets or [{"max_order": 1}]))}
    result = dfmlp.analyse(model, **options)
    if result.count == len(every):
        assert result.left_out == 0
        return
    causes, kept = CauseTruth(spec), list(result.implicants())
    events = list(map(causes.holds, kept))
    covered = set().union(*events)
    assert result.left_out == near(causes.probability(causes.where(causes.truth.top) - covered))
    if len(kept) < 9:
        by_subsets = dfmlp.analyse(model, method="inclusion-exclusion", **options)
        assert by_subsets.probability == near(causes.probability(covered))
    for row in dfmlp.importance(model, **options).rows if result.exact else ():
        if row.measure == "dfv" and row.node != "G":
            counted = [
                event & causes.where(causes.truth.worlds(more))
                for prime, event in zip(kept, events, strict=True)
                for more in asked_besides(spec, causes.plain(prime), row)
            ]
            assert row.value == near(causes.probability(set().union(*counted)) / result.exact), row


def test_a_common_cause_passes_a_cutoff_that_the_single_failures_do_not():
    shock = 1 - (1 - 0.05 * 0.002) ** 2
    result = dfmlp.analyse("two-trains", cutoff=1e-4)
    assert result.left_out == near(result.exact - shock)
    importance = dfmlp.importance("two-trains", cutoff=1e-4)
    assert importance.value("dfv", "pumps", "1") == near(shock / result.exact)


@pytest.mark.parametrize("method", ["exact", "mcub"])
def test_a_state_that_is_never_left_has_the_dfv_of_a_failure_node(method):
    def with_node(builder):
        builder.random_node("demand", [0, 1], {0: 0.7, 1: 0.3})
        rows = [["F", "demand", "valve(-1)", "valve"], [0, 1, "*", 1], [1, "*", 1, 1]]
        builder.table_node("valve", [0, 1], rows, otherwise=0, initial=0)
        model = builder.build(start=-4, top=["valve(0)=0", "demand(0)=1"])
        rows = dfmlp.importance(model, method=method).rows
        return {
            (row.node, row.state, row.time): row.value
            for row in rows
            if row.measure == "dfv" and (row.node, row.state) != ("F", "0") and row.time > -4
        }

    moves = {0: {0: 0.9, 1: 0.1}, 1: {1: 1}}
    failure = with_node(dfmlp.ModelBuilder().failure_node("F", 0.1))
    assert with_node(dfmlp.ModelBuilder().markov_node("F", [0, 1], moves, initial=0)) == near(
        failure
    )
    assert 0 < failure["F", "1", -3] < failure["F", "1", 0]


@pytest.mark.parametrize("grouped", [False, True])
def test_a_failure_with_one_mode_has_the_dfv_of_a_plain_one(grouped):
    def values(**modes):
        builder = dfmlp.ModelBuilder().random_node("demand", [0, 1], {0: 0.7, 1: 0.3})
        for name in "F", "G":
            builder.failure_node(name, 0.1, **modes or {"states": ["ok", "stuck"]})
        rule = "demand if F == 'ok' else valve(-1)"
        builder.rule_node("valve", rule, states=[0, 1], initial=0, failure="F")
        if grouped:
            builder.ccf_group("both", ["F", "G"], beta=0.2)
        model = builder.build(start=-4, top="valve == 0 and demand == 1 and G(-1) == 'stuck'")
        return {
            (row.node, row.state, row.time): row.value
            for row in dfmlp.importance(model).rows
            if row.measure == "dfv" and row.state != "ok" and row.time > -4
        }

    plain = values()
    assert values(modes={"stuck": 1}) == near(plain)
    assert 0 < plain["valve", "failed-0", -3] < plain["valve", "failed-0", 0]
    assert not grouped or 0 < plain["both", "1", -3] < plain["both", "1", 0] < 1


def test_too_many_values_leave_dfv_out():
    with mock.patch("dfmlp.dfm.analyses.fussell_vesely.MAX_WORK", 10):
        refused, tried = (dfmlp.importance("pump", time_limit=s) for s in (None, 60))
    assert [any(r.measure == "dfv" for r in each.rows) for each in (refused, tried)] == [
        False,
        True,
    ]
    assert "--time-limit" in refused.notes[-1]
