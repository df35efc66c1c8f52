"""`check`, `lab check`, `analyse` and `grade` tell the same mistake in the same words."""

import pytest

import dfmlp
from dfmlp.cli.main import run
from dfmlp.support.installation import COURSE
from dfmlp.teaching.grading.lab import load_labs
from dfmlp.teaching.grading.reference import reference_of
from dfmlp.teaching.labs.public import CHECKS, public_checks, run_public_checks
from tests.helpers.clause_files import graded, lost
from tests.helpers.pump import edited, saved

LAB = """format = 1
file = "mine.pl"
[questions.q1]
text = "?"
answer = 0.25
[questions.q2]
text = "?"
answer = "cold"
"""
ANSWERS = "answer(q1, todo).\nanswer(q2, todo).\nanswer(q1, 1/4).\nanswer(q2, cold).\n"


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    saved(folder, (COURSE / "lab2" / "model.toml").read_bytes(), "model.toml")
    saved(folder, LAB, "lab.toml")
    saved(folder, public_checks(reference_of(load_labs(folder)[0])), CHECKS)
    return folder


def written(lab, *changes):
    text = edited(*changes, text=ANSWERS + dfmlp.clauses(lab / "model.toml"))
    return saved(lab, text, "mine.pl")


def test_an_answer_below_the_todo_line_counts(lab):
    path = written(lab, ("answer(q2, cold).", 'answer(Q2, cold).\nanswer(q2, "Cold").'))
    assert run_public_checks(lab, None)[1] == []
    assert dfmlp.grade(lab, path).submissions[0].feedback == []


@pytest.mark.parametrize(
    ("old", "new", "item"),
    [
        ("shut, _), 0.8).", "shut, _), 0.8).\np(i(door, shut, _), 0.2).", "Probability"),
        ("shut, _), 0.8).", "shut, _), 0.9).", "Probability"),
        ("1/4).", "0,25).", "Question q1"),
        ("1/4).", "1/4)", "Question q1"),
        ("1/4).", "1/4).\nanswer(q1, 0.3).", "Question q1"),
    ],
    ids=lambda value: value[-12:],
)
def test_every_command_tells_the_same(lab, old, new, item):
    path = written(lab, (old, new))
    with pytest.raises(dfmlp.InputError) as raised:
        dfmlp.check(path)
    (problem,) = raised.value.problems
    assert run_public_checks(lab, None)[1][0] == problem
    try:
        told = " ".join(dfmlp.analyse(path).notes)
    except dfmlp.InputError as error:
        told = str(error)
    assert str(problem) in told
    (each,) = dfmlp.grade(lab, path).submissions
    assert list(lost(each)) == [item]
    assert (lost(each)[item].line, problem.message in str(each)) == (problem.line, True)


def test_a_state_that_the_lab_calls_otherwise_is_named(lab, tmp_path):
    text = written(lab).read_text(encoding="utf-8").replace("shut", "closed")
    saved(lab, text, "mine.pl")
    words = "in this lab, 'closed' is not a state of door"
    assert words in run_public_checks(lab, None)[1][0].message
    assert words in str(graded(tmp_path, text, lab=lab)[0])


def test_a_wrong_sample_run_has_the_line_of_the_wrong_row(lab):
    row = "literal(heater, off, T, Tmax, L0, L) :-\n    T > Tmax,\n"
    path = written(lab, (row, row.replace("off", "on")))
    before = path.read_text(encoding="utf-8").partition(row.replace("off", "on"))[0]
    problems = run_public_checks(lab, None)[1]
    assert {problem.line for problem in problems} == {before.count("\n") + 1}


def test_a_caution_of_check_fails_the_lab_check_since_it_costs_marks(lab):
    path = written(lab, (", consistent(i(door, S, T), L)", ""))
    problem = run_public_checks(lab, None).problems[0]
    assert str(problem) in dfmlp.check(path)
    assert problem.message in lost(dfmlp.grade(lab, path).submissions[0])["Node door"].feedback


@pytest.mark.parametrize(("answer", "status"), [("cold", 0), ("todo", 2)])
def test_lab_check_shows_what_was_skipped(lab, capsys, answer, status):
    written(lab, ("answer(q2, cold).", f"answer(q2, {answer}).\n?- top_event(-2, I)."))
    assert run(["lab", "check", str(lab)]) == status
    assert "mine.pl:5: this query is skipped" in "".join(capsys.readouterr())
