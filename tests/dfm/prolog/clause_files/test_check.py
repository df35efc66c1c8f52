"""Each slip of a beginner gets its line, and the likely mend."""

import re

import pytest

import dfmlp
from tests.helpers.clause_files import FIRST_LOW, STUDENT, student_file
from tests.helpers.pump import saved

CALL = "literal(waterLevel, low, T1, Tmax, L0, L1),"
HEAD = "literal(waterLevel, low, T, Tmax, L0, L) :- T > Tmax, T1 is T - 1,"
INITIAL = """literal(waterLevel, S, T, Tmax, L, [i(waterLevel, S, T)|L]) :-
    T =< Tmax, consistent(i(waterLevel, S, T), L)."""


def within(text, old, new):
    return text, text.replace(old, new)


SLIPS = [
    (("T =< Tmax, find", "T <= Tmax, find"), 9, "Write =<"),
    (within(CALL, "literal(", "literal ("), 13, "space before the bracket"),
    (within(FIRST_LOW, ").", ")"), 13, "full stop"),
    (within(FIRST_LOW, ").", "),"), 13, "full stop, not a comma"),
    (within(HEAD, "- 1,", "- 1"), 12, "comma is missing"),
    (within(HEAD, "- 1,", "- 1."), 13, "where a comma belongs"),
    (within(HEAD, "is T", "is (T"), 12, "bracket is not closed"),
    (within(HEAD, "low", "\u2018low\u2019"), 12, "straight quotes"),
    (within(HEAD, "- 1", "\u2212 1"), 12, "plain minus"),
    (within(CALL, "low", "Low"), 13, "Write low"),
    (within(CALL, "low", "lwo"), 13, "Did you mean 'low'?"),
    (within(CALL, "low", '"low"'), 13, "Did you mean 'low'?"),
    (within(CALL, "waterLevel", "waterLevl"), 13, "Did you mean 'waterLevel'?"),
    (within(HEAD, "waterLevel", "waterlevel"), 12, "Did you mean 'waterLevel'?"),
    (within(HEAD, "literal", "literl"), 12, "Did you mean 'literal'?"),
    ((":- consistent", ":- consistant"), 2, "Did you mean 'consistent'?"),
    (("top_event", "topevent"), 23, "top_event(Tmax, I)"),
    (within(CALL, "Tmax, ", ""), 12, "5 arguments here"),
    (within(HEAD, "T, Tmax, L0", "T, L0"), 12, "5 arguments here"),
    (within(FIRST_LOW, "L1, L)", "L0, L)"), 12, "pass its lists along"),
    (within(FIRST_LOW, "L1, L)", "L1, L2)"), 12, "pass its lists along"),
    (within(FIRST_LOW, "L).", "L), !."), 12, "a cut"),
    (within(CALL, "T1, Tmax", "Tmax, T1"), 12, "pass Tmax on"),
    ((INITIAL, "\n"), 12, "no initial value"),
    (within(HEAD, "T > Tmax, ", ""), 12, "`T > Tmax`"),
    (within(INITIAL, "T =< Tmax, ", ""), 10, "`T =< Tmax`"),
    (within(HEAD, "T1 is", "T1 ="), 12, "`T1 is T - 1`"),
    (within(HEAD, "T - 1", "t - 1"), 12, "t is not a number"),
    (within(HEAD, "T - 1", "T + 1"), 12, "in the future"),
    (within(CALL, "T1", "T"), 12, "calls itself at the same time step"),
    ((f"{HEAD}\n    {FIRST_LOW}", "\n"), 14, "when waterLevel(-1)=low and pumpFlow=zero"),
    (("[normal, high]", "[low, normal, high]"), 20, "this gives high but line 16 gives normal"),
    (("0.3)", "0,3)"), 27, "decimal comma"),
    (("0.3)", ".3)"), 27, "digit before the point"),
    ((":- consistent(i(pumpFailure", ":- consistent(i(waterLevel"), 2, "Was it copied?"),
    ((FIRST_LOW, FIRST_LOW.replace("L1), ", "L1).\n    ")), 13, "Write a comma"),
    ((FIRST_LOW, FIRST_LOW.replace("L0, L1", "L0, L")), 12, "pass its lists along"),
    (("top_event", "states(valve, [a, b]).\ntop_event"), 23, "no clause proves the node valve"),
    (("0.3)", "0.9)"), 27, "add up to 1.1"),
    (("0.3).", "0.3).\np(i(waterLevel, normal, _), 0.4)."), 28, "0.4 here, but 0.3 at line 27"),
    (("0.3).", "0.3).\ninitial_time(-2).\ninitial_time(-3)."), 29, "-3 here, but -2"),
    (("0.3).", "0.3).\nanswer(q1, 1).\nanswer(q1, 1.0).\nanswer(q1, 2)."), 30, "one answer"),
    (within(HEAD, "T1 is T - 1", "succ(T1, T)"), 12, "succ/2"),
    (("0.3)", "often)"), 27, "must be a number"),
]


@pytest.mark.parametrize(("change", "line", "words"), SLIPS, ids=[s[2][:25] for s in SLIPS])
def test_one_slip_gives_one_placed_problem(tmp_path, change, line, words):
    path = student_file(tmp_path, change)
    with pytest.raises(dfmlp.InputError) as raised:
        dfmlp.check(path)
    (problem,) = raised.value.problems
    assert (words in problem.message, problem.file, problem.line) == (True, str(path), line), (
        problem
    )


def test_a_right_file_has_no_mistakes(tmp_path):
    assert dfmlp.check(student_file(tmp_path), start=-2) == ()


def test_slips_that_change_no_result_are_only_notes(tmp_path):
    strings = re.sub(r"\b(low|normal|high)\b", r'"\1"', STUDENT)
    unguarded = STUDENT.replace(" :- consistent(i(pumpFailure, S, T), L)", "")
    for text, words in (strings, "double quotes"), (unguarded, "contradicts its list"):
        path = saved(tmp_path, text, "student.pl")
        assert words in dfmlp.check(path, start=-2)[0]
        assert dfmlp.analyse(path, start=-2).probability == pytest.approx(0.005)


def test_a_cut_is_a_mistake_only_if_it_can_lose_a_proof(tmp_path):
    def with_cut(call):
        return student_file(tmp_path, (call, f"{call}, !"))

    notes = dfmlp.check(with_cut("literal(pumpFailure, yes, T, Tmax, L0, L)"), start=-2)
    assert all("findall" in note for note in notes)
    # The first drops a row of `member`, and the second a proof of the call.
    for call in "literal(pumpFailure, no, T, Tmax, L1, L)", "high, T1, Tmax, L0, L)":
        with pytest.raises(dfmlp.InputError, match="a cut"):
            dfmlp.check(with_cut(call))


def test_a_file_of_answers_is_told_its_syntax_errors(tmp_path):
    with pytest.raises(dfmlp.InputError, match="a digit before the point"):
        dfmlp.check(saved(tmp_path, "answer(q1, .5).\nanswer(q2, 1).\n", "student.pl"))


def test_every_syntax_error_is_reported_at_once(tmp_path):
    path = student_file(tmp_path, ("=<", "<="), ("0.3).", "0.3)"))
    with pytest.raises(dfmlp.InputError) as raised:
        dfmlp.load(path)
    assert [problem.line for problem in raised.value.problems] == [9, 27]


def test_an_analysis_goes_on_past_a_gap_and_says_so(tmp_path):
    result = dfmlp.analyse(student_file(tmp_path, (f"{HEAD}\n    {FIRST_LOW}", "")), start=-2)
    assert (result.count, "is missing" in result.notes[0]) == (0, True)


@pytest.mark.parametrize("change", [within(HEAD, "T > Tmax, ", ""), within(CALL, "T1", "T")])
def test_an_analysis_that_could_not_end_is_refused(tmp_path, change):
    with pytest.raises(dfmlp.InputError, match=r"student.pl:12"):
        dfmlp.analyse(student_file(tmp_path, change))


def test_clauses_that_lose_their_list_are_no_table(tmp_path):
    path = student_file(tmp_path, (FIRST_LOW, FIRST_LOW.replace("L1, L)", "L0, L)")))
    with pytest.raises(dfmlp.InputError, match="does not pass its lists"):
        dfmlp.tables(path, start=-2)
