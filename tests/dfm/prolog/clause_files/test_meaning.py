"""A clause file means what SWI-Prolog proves from it."""

import tempfile
from pathlib import Path

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import dfmlp
from tests.helpers.brute_force import Truth
from tests.helpers.clause_files import (
    FACTORED,
    FIRST_LOW,
    STUDENT,
    assert_means_the_pump,
    primes,
    student_file,
)
from tests.helpers.compare import close
from tests.helpers.pump import saved
from tests.helpers.random_models import as_product, build, specs, suits

SLOW = settings(max_examples=settings.default.max_examples // 5)  # each starts several processes


@pytest.mark.parametrize("strategy", ["stepwise", "findall"])
@pytest.mark.parametrize("text", [STUDENT, FACTORED], ids=["rows", "factored"])
def test_honest_code_is_accepted(tmp_path, text, strategy):
    result = assert_means_the_pump(saved(tmp_path, text, "a.pl"), strategy=strategy)
    assert (result.strategy, result.backend, result.notes) == (strategy, "process", ())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_from_a_windows_editor(tmp_path, encoding):
    text = ("% Jyväskylä\n" + STUDENT).replace("\n", "\r\n")
    assert_means_the_pump(saved(tmp_path, text.encode(encoding), "O'Neil's \"lab\" ä.pl.txt"))


def test_a_boundary_value_cuts_off_the_other_states(tmp_path):
    path = student_file(
        tmp_path, before="literal(waterLevel, S, -2, _, _, _) :- S \\= low, !, fail.\n"
    )
    stepwise, whole = (dfmlp.analyse(path, strategy=s) for s in ("stepwise", "findall"))
    expected = {frozenset({"waterLevel(-2)=low", "pumpFailure(-1)=yes", "pumpFailure(0)=yes"})}
    assert (stepwise.strategy, primes(stepwise), primes(whole)) == ("stepwise", expected, expected)
    assert 'given = ["waterLevel(-2)=low"]' in dfmlp.tables(path)


@pytest.mark.parametrize(
    ("old", "new", "why"),
    [
        (FIRST_LOW, FIRST_LOW.replace("L1, L).", "L0, L)."), "pass its lists"),
        (FIRST_LOW, FIRST_LOW.replace("L1, L).", "L1, L), !."), "cuts a call"),
        (FIRST_LOW, "\\+ " + FIRST_LOW.replace("L1, L).", "L0, L)."), "cuts a call"),
        (FIRST_LOW, "\\+ find(i(pumpFailure, yes, T1), L0), " + FIRST_LOW, "looks at other"),
        (
            ":- consistent(i(pumpF",
            ":- \\+ member(i(pumpFailure, yes, _), L), consistent(i(pumpF",
            "looks",
        ),
    ],
)
def test_whole_proofs_stand_in_where_rows_would_mislead(tmp_path, old, new, why):
    path = student_file(tmp_path, (old, new))
    asked, whole = (dfmlp.analyse(path, start=-3, strategy=s) for s in ("stepwise", "findall"))
    assert (asked.strategy, primes(asked)) == ("findall", primes(whole))
    assert why in asked.notes[0]


def test_the_start_and_the_top_event_can_be_chosen(tmp_path):
    path = student_file(tmp_path)
    assert "taken as -2" in dfmlp.analyse(path).notes[0]
    changed = dfmlp.analyse(dfmlp.load(path), start=-1, top="pumpFlow(0)=zero")
    assert primes(changed) == {
        frozenset({"waterLevel(-1)=high"}),
        frozenset({"pumpFailure(0)=yes"}),
    }
    assert dfmlp.analyse(path, start=-40, implicants=False).probability == close(
        dfmlp.analyse("pump", start=-40, implicants=False).probability
    )


def test_a_top_event_need_not_be_a_conjunction(tmp_path):
    path = student_file(
        tmp_path, before="top_event(M, I) :- literal(pumpFailure, yes, 0, M, [], I).\n"
    )
    result = dfmlp.analyse(path, start=-2)
    assert (primes(result), result.model.top) == ({frozenset({"pumpFailure(0)=yes"})}, ())


def test_one_named_state_is_not_a_constant(tmp_path):
    text = STUDENT.split("literal(pumpFlow")[0] + "p(i(pumpFailure, yes, _), 1/4).\n"
    result = dfmlp.analyse(saved(tmp_path, text, "a.pl"), top="pumpFailure(0)=yes")
    assert (result.probability, primes(result)) == (0.25, {frozenset({"pumpFailure(0)=yes"})})


def test_two_states_without_a_probability_leave_it_unknown(tmp_path):
    result = dfmlp.analyse(student_file(tmp_path, ("p(i(waterLevel, low, _), 0.2).", "")), start=-2)
    assert (result.count, result.probability) == (2, None)
    assert "p/2 facts for waterLevel" in result.notes[0]


def test_the_other_analyses_take_a_clause_file(tmp_path):
    path = saved(tmp_path, dfmlp.clauses("feedwater"), "a.pl")
    for analysis, table in [(dfmlp.importance, "importance"), (dfmlp.fmea, "effects")]:
        mine, theirs = (analysis(m, start=-5).to_dict()[table] for m in (path, "feedwater"))
        assert mine == [pytest.approx(row) for row in theirs]
    assert dfmlp.simulate(path).probability == pytest.approx(0.0399, abs=0.003)


@SLOW
@given(specs("markov", "conditions", "group"), st.sampled_from(["stepwise", "findall"]))
def test_model_to_clauses_to_tables_keeps_the_meaning(spec, strategy):
    assume(suits(strategy, spec))
    truth = Truth(spec)
    with tempfile.TemporaryDirectory() as folder:
        path = saved(Path(folder), dfmlp.clauses(build(spec)), "a.pl")
        program = dfmlp.load(path)
        tabled = dfmlp.load(saved(Path(folder), dfmlp.tables(program)))
    assert program.program.mistakes == ()
    for model in (program, tabled):
        result = dfmlp.analyse(model, strategy=strategy, ccf=False)
        worlds = sorted(truth.worlds(as_product(each)) for each in result.implicants())
        assert (result.strategy, worlds) == (strategy, sorted(truth.prime_lengths()))
    exact = dfmlp.analyse(tabled, backend="none").exact
    assert exact == pytest.approx(truth.probability(truth.top), abs=1e-12)


@pytest.mark.parametrize("example", ["eccs2", "slow-valve", "two-trains"])
def test_an_example_comes_back_from_its_clauses_and_its_tables(tmp_path, example):
    expected = dfmlp.analyse(example)
    path = saved(tmp_path, dfmlp.clauses(example), "a.pl")
    for source in (path, saved(tmp_path, dfmlp.tables(path))):
        result = dfmlp.analyse(source)
        assert (primes(result), result.exact) == (primes(expected), close(expected.exact))


def test_rows_that_change_with_time_are_no_table(tmp_path):
    path = student_file(tmp_path, before="literal(pumpFlow, zero, -1, _, L, L).\n")
    with pytest.raises(dfmlp.InputError, match="other rows at time -1"):
        dfmlp.tables(path)
