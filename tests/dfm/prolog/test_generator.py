"""The printed clauses, in a bare swipl."""

import json
import subprocess
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings

import dfmlp
from tests.helpers.brute_force import Truth
from tests.helpers.random_models import build, specs


def swipl(clauses, goal):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.pl").write_text(clauses, encoding="utf-8")
        command = ["swipl", "-q", "-f", "none", "-g", goal, "-t", "halt", "model.pl"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


@settings(max_examples=settings.default.max_examples // 2)
@given(specs("markov", "conditions"))
def test_the_proofs_cover_just_the_top_event(spec):
    each = """forall(member(i(N, S, T), I), format('["~w", ~w, "~w"] ', [N, T, S]))"""
    lines = swipl(
        dfmlp.clauses(build(spec)), f"forall(top_event({spec['start']}, I), ({each}, nl))"
    )
    truth, covered = Truth(spec), 0
    for line in lines.splitlines():
        worlds = truth.worlds(map(tuple, json.loads(f"[{line.replace('] [', '], [')}]")))
        assert worlds, "a proof breaks a constraint"
        covered |= worlds
    assert covered == truth.top


@pytest.mark.parametrize("example", ["pump", "feedwater", "tank", "eccs1", "eccs2"])
def test_there_is_one_clause_for_each_row(example):
    model = dfmlp.load(example)
    rows = sum(len(getattr(node, "rows", ())) for node in model.nodes.values())
    calls = "once((sub_term(G, B), compound(G), functor(G, literal, 6)))"
    goal = f"aggregate_all(count, (clause(literal(_,_,_,_,_,_), B), {calls}), N), print(N)"
    assert swipl(dfmlp.clauses(model), goal) == str(rows)


def test_a_query_may_leave_the_state_open_but_not_misspell_it():
    clauses = dfmlp.clauses("pump")
    goal = "findall(S, literal(pumpFailure, S, 0, -2, [], _), L), print(L)"
    assert swipl(clauses, goal) == "[no,yes]"
    assert swipl(clauses, r"\+ literal(waterLevel, lo, -2, -2, [], _), print(refused)") == "refused"


def test_the_probabilities_are_there():
    goal = (
        "p(i('PL', true, -5), A), p(i('PL', true, -4), B), failure_node('V-fail', C), print(A/B/C)"
    )
    assert swipl(dfmlp.clauses("eccs1"), goal) == "0.5/0.1/0.02"


def test_awkward_names_load_without_a_warning():
    builder = dfmlp.ModelBuilder("Süd. % */").failure_node(
        "dynamic", 1e-20, states=["table", "mod"]
    )
    builder.random_node("'). :- halt. %", ["ä\\", "[]"])
    model = builder.build(start=-1, top=["'). :- halt. %(0)=ä\\", "dynamic(0)=mod"])
    goal = "top_event(-1, [_, i(_, S, 0)]), atom_codes(S, C), failure_node(_, P), print(C/P)"
    assert swipl(dfmlp.clauses(model), goal) == "[228,92]/1.0e-20"
