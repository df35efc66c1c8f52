"""The diagram solver over more steps than can be enumerated: against the chain and closed forms."""

import itertools
import math
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings

import dfmlp
from dfmlp.dfm.model.conditions import given_at
from dfmlp.dfm.model.parameters import with_values
from dfmlp.dfm.prolog.one_step import direct_step
from dfmlp.dfm.solvers.chain.solver import ChainSolver
from dfmlp.dfm.solvers.diagram.solver import DiagramSolver
from dfmlp.dfm.solvers.interface import TooCostlyError
from dfmlp.dfm.solvers.parameter_columns import PointColumns
from dfmlp.support.watch import Watch
from tests.helpers.runs import build, entries_of, mixed_specs, near, suppositions_of


def chain_of(model):
    return ChainSolver(model, direct_step(model), Watch())


def solver_of(model, max_nodes=None, parts=None):
    return DiagramSolver(model, direct_step(model), Watch(), max_nodes, parts)


def loaded(tmp_path, text):
    (tmp_path / "model.toml").write_text(text)
    return dfmlp.load(tmp_path / "model.toml")


def listed(solver):
    return {frozenset(failures): p for failures, p in solver.cut_sets(None, None).ranked()}


def assert_alike(solver, other, entries, suppositions):
    assert solver.probability() == near(other.probability())
    assert list(solver.curve()) == list(map(near, other.curve()))
    assert list(solver.by_failures()) == list(map(near, other.by_failures()))
    assert listed(solver) == {failures: near(p) for failures, p in listed(other).items()}
    rows = [list(map(near, row)) for row in other.after_entries(entries)]
    assert list(map(list, solver.after_entries(entries))) == rows
    assert list(solver.supposing(suppositions)) == list(map(near, other.supposing(suppositions)))


@settings(max_examples=settings.default.max_examples // 2)
@given(mixed_specs())
def test_random_models_with_an_earlier_start(spec):
    spec = spec | {"start": -9}
    model = build(spec)
    assume(chain_of(model).probability() is not None)
    assert_alike(solver_of(model), chain_of(model), entries_of(spec), suppositions_of(spec))


PLANT = """
[analysis]
start = -30
never = [["pump[A](t-1)=stuck", "valve[B](t)=1"]]
given = ["grid(t)=up|weak"]
[tops]
lost = '''count(pump[u] != 'ok' or valve[u](-2) for u in units) == 2 and grid == 'weak'
    or count(rod[r] for r in rods) >= 4'''
[sets]
units = ["A", "B"]
rods = ["a", "b", "c", "d", "e"]
[parameters]
pumps = 0.02
rods = 0.01
[nodes.grid]
states = ["up", "weak", "down"]
probabilities = { up = "rest", weak = 0.1, down = 0.2 }
[nodes."pump[u in units]"]
fails = "pumps"
modes = { stuck = 0.25, slow = 0.75 }
repairs = 0.3
[nodes."valve[u in units]"]
fails = 0.01
[nodes."rod[r in rods]"]
fails = "rods"
[ccf.pumps]
members = "pump[u] for u in units"
beta = 0.2
[ccf.rods]
members = "rod[r] for r in rods"
beta = 0.1
"""


def test_a_plant_with_every_kind_of_group_and_condition(tmp_path):
    model = loaded(tmp_path, PLANT)
    entries = [(("pump[A]", "slow"),), (("rod[c]", "1"),), (("valve[B]", "1"),)]
    entries.append(tuple((f"rod[{r}]", "1") for r in "abcde"))
    suppositions = [[given_at("pump[B]", t, "ok") for t in range(-29, 1)]]
    suppositions += [[given_at("rod[a]", -7, "1"), given_at("pump[A]", -29, "stuck")]]
    assert_alike(solver_of(model), chain_of(model), entries, suppositions)


TRAINS = """
[analysis]
start = -40
[tops]
lost = "count(level[k] == 2 for k in trains) >= 2"
[sets]
trains = ["A", "B", "C"]
[parameters]
pumps = 0.02
[nodes."pump[k in trains]"]
fails = "pumps"
repairs = 0.5
[nodes."level[k in trains]"]
states = "0..2"
initial = 0
rule = "2 if level[k](-1) == 2 else level[k](-1) + 1 if pump[k] else 0"
"""


def test_modules_that_the_chain_solves(tmp_path):
    model = loaded(tmp_path, TRAINS)
    solver = solver_of(model, 1000, chain_of)
    assert solver.name == "a decision diagram, with 3 parts solved alone"
    suppositions = [[given_at("level[B]", -20, "2")]]
    assert_alike(solver, chain_of(model), [(("pump[A]", "1"),)], suppositions)
    failures = next(solver.cut_sets(None, None).ranked())[0]
    run = solver.likeliest_run(failures)
    assert sorted(run[f"level[{k}]"][-1] for k in "ABC") == ["0", "2", "2"]


@pytest.mark.parametrize("text", [PLANT, TRAINS], ids=["plant", "modules"])
def test_each_column_is_the_model_with_its_values(text, tmp_path):
    model = loaded(tmp_path, text)
    points = [
        {"pumps": p} | {"rods": p / 2} if text == PLANT else {"pumps": p} for p in (0, 0.1, 1e-9)
    ]
    columns = PointColumns(model, points)
    joint, conditions = solver_of(columns.model, parts=chain_of).sampled(columns)
    expected = [chain_of(with_values(model, point)).probability() for point in points]
    assert (joint / conditions).tolist() == list(map(near, expected))
    assert np.all(conditions > 0)


def test_a_budget_is_kept():
    with pytest.raises(TooCostlyError):
        solver_of(dfmlp.load("hold-up-tank"), 10_000)
    with pytest.raises(TooCostlyError):
        solver_of(dfmlp.load("eccs1", start=-12), 3_000)
    assert solver_of(dfmlp.load("protection", start=-100_000), 3_000).probability() > 0


def test_the_protection_system_over_a_year():
    solver = solver_of(dfmlp.load("protection", start=-365))
    assert solver.probability() == pytest.approx(4.77768e-06, rel=1e-5)
    assert math.fsum(solver.by_failures()) == near(solver.probability())
    first = itertools.islice(solver.cut_sets(None, None).ranked(), 2)
    assert [str(*failures) for failures, _ in first] == ["shared_breakers", "shared_processors"]


def test_cut_sets_are_counted_and_ranked_without_a_list(tmp_path):
    model = loaded(
        tmp_path,
        f"""
        analysis.start = -1000
        sets.trains = {[f"t{k}" for k in range(60)]}
        tops.lost = "all(pump[k] or valve[k] for k in trains)"
        nodes."pump[k in trains]".fails = 1e-5
        nodes."valve[k in trains]".fails = 1e-6
        """,
    )
    solver, pump = solver_of(model), -math.expm1(1000 * math.log1p(-1e-5))
    sets = solver.cut_sets(None, None)
    assert (sets.count, solver.cut_sets(None, 59).count) == (2**60, 0)
    assert next(sets.ranked())[1] == near(pump**60)
    assert solver.cut_sets(pump**60 / 20, None).count == 61


def markov_model(transitions, **event):
    builder = dfmlp.ModelBuilder().failure_node("F", 1e-3)
    builder.markov_node("m", ["a", "b", "c"], transitions, initial="a")
    return builder.build(**event)


def test_conditions_whose_probability_underflows():
    rare = {state: {"a": 1e-9, "b": 3e-9, "c": 1 - 4e-9} for state in "abc"}
    solver = solver_of(markov_model(rare, start=-500, top="m(0)=b", given="m(t)=a|b"))
    assert solver.probability() == near(0.75)
    assert solver.after_entries([(("m", "a"),)])[0][-2:] == [near(0.75), 0]


def test_without_probabilities_the_cut_sets_are_those_of_all_possible_runs():
    model = markov_model({"a": ["a", "b"], "b": ["c"], "c": ["c"]}, start=-50, top="m(-1)=b")
    solver = solver_of(model)
    assert (solver.probability(), solver.by_failures()) == (None, None)
    assert solver.why_unknown() == "the model lacks `transitions` for m"
    assert [(list(map(str, s)), p) for s, p in solver.cut_sets(None, None).ranked()] == [
        (["m=c"], None)
    ]


def test_what_is_supposed_needs_a_probability_and_what_is_given_outright_does_not():
    model = dfmlp.ModelBuilder().failure_node("F", 0).build(start=-5, top="F(0)=1")
    fails_at_once = given_at("F", -4, "1")
    assert solver_of(model).supposing([[fails_at_once]]) == [None]
    assert solver_of(replace(model, conditions=(fails_at_once,))).probability() == 1


def test_a_contradiction_is_refused_with_just_its_conditions():
    moves = {"a": ["a", "b"], "b": ["c"], "c": ["c"]}
    given = ["m(-40)=b", "F(t)=0", "m(-3)=a|b"]
    solver_of(markov_model(moves, start=-50, top="F(0)=1", given=given[:2])).refuse_contradiction()
    solver = solver_of(markov_model(moves, start=-50, top="F(0)=1", given=given))
    with pytest.raises(dfmlp.InputError, match=r"other: given m\(-40\)=b; given m\(-3\)=a\|b\. "):
        solver.refuse_contradiction()


def test_a_small_model_needs_no_numpy():
    script = """
import sys, dfmlp
sys.modules["numpy"] = None
from dfmlp.dfm.model.conditions import given_at
from dfmlp.dfm.prolog.one_step import direct_step
from dfmlp.dfm.solvers.diagram.solver import DiagramSolver
from dfmlp.support.watch import Watch
model = dfmlp.load("two-trains")
solver = DiagramSolver(model, direct_step(model), Watch())
member = model.groups[0].members[0]
failed = model.nodes[member].states[1]
solver.curve(), solver.by_failures(), list(solver.cut_sets(None, None).ranked())
print(solver.after_entries([((member, failed),)])[0][0])
print(solver.supposing([[given_at(member, model.start + 1, failed)]])[0])
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    entered, supposed = map(float, done.stdout.split())
    assert 0 < entered == near(supposed)
