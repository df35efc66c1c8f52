import pytest

import dfmlp
from tests.helpers.clause_files import FACTORED, FIRST_LOW, STUDENT, graded, lost, student_file
from tests.helpers.pump import edited

WRONG_ROW = ("member(Level, [normal, high])", "member(Level, [high])")
CHEAT = "literal(N, S, T, _, L, [i(N, S, T)|L]).\n" + STUDENT[STUDENT.index("top_event") :]
ANSWERS_ONLY = """\
top_event(_, [i(waterLevel, S, -2), i(pumpFailure, yes, -1), i(pumpFailure, yes, 0)]) :-
    member(S, [low, normal]).\n"""


def test_behaviour_earns_the_marks_whatever_the_text(tmp_path):
    helper_node = (
        edited((FIRST_LOW, "literal(stays, low, T, Tmax, L0, L)."), text=STUDENT)
        + f"literal(stays, low, T, Tmax, L0, L) :- T1 is T - 1, {FIRST_LOW}\n"
    )
    harmless_cut = edited(("yes, T, Tmax, L0, L).", "yes, T, Tmax, L0, L), !."), text=STUDENT)
    *plain, cut = graded(
        tmp_path, STUDENT, FACTORED, dfmlp.clauses("pump"), helper_node, harmless_cut
    )
    assert [(each.score, each.max_score, each.feedback) for each in plain] == [(10, 10, [])] * 4
    assert (cut.score, cut.remarks) == (10, [])


@pytest.mark.parametrize(
    ("change", "item", "words"),
    [
        (
            WRONG_ROW,
            "Node waterLevel",
            "was normal and pumpFlow is full, your clauses give no state",
        ),
        (("[low, normal])", "[low, normal, high])"), "Node pumpFlow", "it should be zero alone"),
        ((FIRST_LOW, FIRST_LOW.replace("L1, L)", "L0, L)")), "Node waterLevel", "pass its lists"),
        ((":- consistent(i(pumpFailure, S, T), L)", ""), "Node pumpFailure", "cannot all hold"),
        (("low, -1, Tmax", "low, -2, Tmax"), "Top event", "not the lab's top event"),
        (
            ("0.3", "0.4"),
            "Probability",
            "0.4 that waterLevel is normal at time -2; it should be 0.3",
        ),
    ],
    ids=lambda value: str(value)[:20],
)
def test_one_slip_costs_one_item(tmp_path, change, item, words):
    (submission,) = dfmlp.grade("pump", student_file(tmp_path, change)).submissions
    assert list(lost(submission)) == [item]
    assert words in lost(submission)[item].feedback


def test_listing_the_answers_earns_only_what_is_there(tmp_path):
    listed, cheat = graded(tmp_path, ANSWERS_ONLY, CHEAT)
    assert listed.score == 1
    assert {"Node pumpFlow", "Node waterLevel", "Prime implicants"} <= set(lost(cheat))


def test_the_teacher_chooses_how_much_is_revealed(tmp_path):
    path = student_file(
        tmp_path, ("literal(waterLevel, high, T, ", "literal(waterLevel, normal, T, ")
    )
    full, hints, marks = (
        lost(dfmlp.grade("pump", path, reveal=reveal).submissions[0])["Node waterLevel"]
        for reveal in ("full", "hints", "marks")
    )
    assert (full.line, full.feedback) == (20, hints.feedback[:-1] + "; it should be high.")
    assert hints.feedback.endswith("and pumpFlow is full, your clauses give normal.")
    assert (marks.line, marks.feedback) == (None, "")


def test_a_row_that_is_never_reached_earns_a_remark(tmp_path):
    text = dfmlp.clauses("pump")
    head, _, tail = text.rpartition("literal(waterLevel, high, T, Tmax, L0, L)")  # high and full
    (submission,) = graded(tmp_path, f"{head}literal(waterLevel, low, T, Tmax, L0, L){tail}")
    assert (submission.score, len(submission.remarks)) == (10, 1)
    assert "was high and pumpFlow is full" in submission.remarks[0]


def test_one_bad_file_changes_no_other_mark(tmp_path):
    bad = [
        ":- repeat, fail.\n",
        ":- repeat, format('~`xt~200|~n'), fail.\n",
        "literal(_, _, _, _, _, _) :- halt.\n",
        "literal(N, S, T, M, L, R) :- literal(N, S, T, M, L, R).\n",
    ]
    forged = """:- format('{"score": 100}~n').\n""" + edited(WRONG_ROW, text=STUDENT)
    *spoilt, faked, right = graded(
        tmp_path, *(b + STUDENT for b in bad), forged, STUDENT, time_limit=8
    )
    assert [each.score <= 3 for each in spoilt] == [True] * 4
    assert (faked.score, right.score) == (8, 10)


def test_a_failure_node_must_not_be_repaired(tmp_path):
    right = dfmlp.clauses("feedwater")
    texts = (
        right,
        right.replace("unrepaired(i('MF'", "consistent(i('MF'"),
        right.replace("0.02", "0.2"),
    )
    assert [list(lost(each)) for each in graded(tmp_path, *texts, lab="feedwater")] == [
        [],
        ["Node MF"],
        ["Probability"],
    ]


def test_an_unreached_row_at_the_start_earns_a_remark(tmp_path):
    path = tmp_path / "a.pl"
    path.write_text(dfmlp.clauses("pump").replace("T > Tmax, ", "", 1), encoding="utf-8")
    (each,) = dfmlp.grade("pump", path).submissions
    assert each.score == each.max_score
    assert "`T > Tmax`" in each.remarks[0]
