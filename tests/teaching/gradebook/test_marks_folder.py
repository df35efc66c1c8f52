"""The folder of marks, the teacher's own marks in it, and grading again."""

import json
import re

import openpyxl
import pytest

import dfmlp
from dfmlp.teaching.gradebook.written import answer_block, written_answers
from tests.helpers.clause_files import STUDENT
from tests.helpers.hand_ins import class_zip, read_csv, write_csv

LAB = """\
file = "pump.pl"
[rubric]
node = 0
top = 0
primes = 0
probability = 0
[questions.q1]
text = "Which word?"
answer = "yes"
points = "2"
[questions.why]
text = "Why?"
written = true
points = 3
guide = "Because."
"""
ESSAY = '=It\'s "so",\nas 0.1 \\ 2 shows.'
CLASS = {
    "Åsa 李": f"answer(q1, yes).\n{answer_block('why', ESSAY)}\n",
    "007": f"answer(q1, no).\n{answer_block('why', 'No idea.')}\n",
    "blank": f"answer(q1, yes).\n{answer_block('why')}\n",
}


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    dfmlp.convert("pump", folder / "model.toml")
    (folder / "lab.toml").write_text(LAB)
    return folder


@pytest.fixture(scope="module")
def grades(lab):
    return dfmlp.grade(lab, CLASS)


def type_in(folder, changes, **saved_as):
    rows = read_csv(folder / "marking.csv")
    for row in rows:
        row.update(changes.get((row["Student"], row["Item"]), {}))
    write_csv(folder / "marking.csv", rows, **saved_as)


def scores(grades):
    return [(each.score, each.max_score, each.unmarked) for each in grades.submissions]


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        ("/* answer q1\n  One.\n  Two.\n*/ broken(", "One.\nTwo."),
        ("/** Answer q1: Short. */", "Short."),
        ('answer(q1, "It\'s (so).").', "It's (so)."),
        ("/* answer q10\nAnother's.\n*/\nanswer(q1, todo).", ""),
        (answer_block("q1"), ""),
    ],
)
def test_a_written_answer_is_read_from_the_text(text, answer):
    assert written_answers(text, ["q1"]) == {"q1": answer}


def test_written_answers_count_once_they_are_marked(grades, tmp_path):
    assert scores(grades) == [(3, 3, 3), (1, 3, 3), (3, 3, 3)]
    assert "lack 2 written answers" in grades.notes[-1]
    grades.save(tmp_path)
    guide, first, *_ = read_csv(tmp_path / "marking.csv")
    assert "Because." in guide["Answer or feedback"]
    assert first["Answer or feedback"] == f"'{ESSAY}"
    changes = {
        ("Åsa 李", "Question why"): {"Mark": "2,5", "Comment": "- terse", "Seen by": "me"},
        ("007", "Question q1"): {"Student": "7", "Mark": "1", "Comment": "Close."},
        ("blank", "Adjustment"): {"Mark": "-0,5", "Comment": "Late."},
    }
    type_in(tmp_path, changes, encoding="cp1252", delimiter=";")  # as Excel may save it
    for _ in range(2):
        assert scores(grades.save(tmp_path, force=True)) == [(5.5, 6, 0), (2, 3, 3), (2.5, 6, 0)]
    assert [row["Score"] for row in read_csv(tmp_path / "gradebook.csv")] == ["5.5", "2", "2.5"]
    assert read_csv(tmp_path / "marking.csv")[1]["Seen by"] == "me"
    told = (tmp_path / "feedback/Åsa 李.txt").read_text(encoding="utf-8")
    assert "Question why, 2.5 of 3: - terse" in told
    assert "Because" not in told
    assert (
        "1 of 2: your teacher set this mark. Close." in (tmp_path / "feedback/007.txt").read_text()
    )


def test_the_teachers_marks_outlive_changes_in_the_class(lab, grades, tmp_path):
    grades.save(tmp_path)
    type_in(tmp_path, {(name, "Question why"): {"Mark": "1"} for name in ("007", "Åsa 李")})
    (tmp_path / "feedback/mine.txt").write_text("A teacher's own file.")
    later = dfmlp.grade(lab, {"007": CLASS["007"].replace("No idea", "Now I see")})
    for _ in range(2):
        notes = " ".join(later.save(tmp_path, force=True).notes)
        assert "007: the work has changed since you marked Question why" in notes
        assert "keeps what you typed for Åsa 李" in notes
    assert {path.name for path in (tmp_path / "feedback").iterdir()} == {"007.txt", "mine.txt"}
    type_in(tmp_path, {("007", "Question why"): {"Check": ""}})
    assert "has changed" not in " ".join(later.save(tmp_path, force=True).notes)
    assert scores(grades.save(tmp_path, force=True))[:2] == [(4, 6, 0), (2, 6, 0)]


@pytest.mark.parametrize(
    ("mark", "message"), [("good", "must be a number"), ("1/3", "a number"), ("4", "from 0 to 3")]
)
def test_a_slip_in_the_sheet_changes_nothing(grades, tmp_path, mark, message):
    grades.save(tmp_path)
    type_in(tmp_path, {("007", "Question why"): {"Mark": mark}})
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    with pytest.raises(dfmlp.InputError, match=rf"marking.csv:\d+: .*{message}"):
        grades.save(tmp_path, force=True)
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before


def test_one_labs_marks_are_not_applied_to_another(grades, tmp_path):
    grades.save(tmp_path)
    type_in(tmp_path, {("007", "Loads"): {"Mark": "0"}})
    with pytest.raises(dfmlp.InputError, match="another lab"):
        dfmlp.grade("pump", {"007": STUDENT}).save(tmp_path, force=True)


def test_the_sheet_can_be_kept_as_a_workbook(grades, tmp_path):
    grades.save(tmp_path)
    rows = read_csv(tmp_path / "marking.csv")
    rows[1]["Mark"] = 2
    book = openpyxl.Workbook()
    for row in [list(rows[0]), *(list(row.values()) for row in rows)]:
        book.active.append(row)
    book.save(tmp_path / "marking.xlsx")
    with pytest.raises(dfmlp.InputError, match="Keep the one with your marks"):
        grades.save(tmp_path, force=True)
    (tmp_path / "marking.csv").unlink()
    for _ in range(2):
        assert scores(grades.save(tmp_path, force=True))[0] == (5, 6, 0)
    assert not (tmp_path / "marking.csv").exists()


def test_the_command_grades_again_with_the_teachers_marks(lab, tmp_path, command):
    files = {"Ann_1_assignsubmission_file/pump.pl": CLASS["007"]}
    marks = tmp_path / "marks"
    command("grade", lab, class_zip(tmp_path, files), "-o", marks)
    assert (marks / "upload/moodle-feedback.zip").is_file()
    type_in(marks, {("Ann (1)", "Question why"): {"Mark": "3"}})
    again = ["grade", lab, tmp_path / "class.zip", "-o", marks]
    assert "--force" in command(*again, status=2).err
    assert json.loads(command(*again, "--force", "--json").out)["submissions"][0]["score"] == 4
    class_zip(tmp_path, {"Bo.pl": CLASS["007"]})
    command(*again, "--force")
    assert not (marks / "upload/moodle-feedback.zip").exists()


def test_the_marks_may_lie_among_the_hand_ins(lab, tmp_path):
    (tmp_path / "Ann_1_assignsubmission_file_pump.pl").write_text(CLASS["007"])
    for _ in range(2):
        grades = dfmlp.grade(lab, tmp_path).save(tmp_path / "results", force=True)
        assert [each.student for each in grades.submissions] == ["Ann (1)"]


def test_any_name_is_safe_in_the_saved_marks(tmp_path):
    wrong = STUDENT.replace("0.3", "0.4")
    files = {"=1+1.pl": wrong, "a/x.pl": wrong, "A/x.pl": STUDENT, "../x.pl": b"\xff\xfe\0"}
    dfmlp.grade("pump", class_zip(tmp_path, files)).save(tmp_path / "marks")
    scores = {row["Student"]: row["Score"] for row in read_csv(tmp_path / "marks/gradebook.csv")}
    assert scores == {"..": "0", "'=1+1": "9", "A": "10", "a": "9"}
    names = {path.name for path in (tmp_path / "marks/feedback").iterdir()}
    assert names == {"unnamed.txt", "1_1.txt", "A.txt", "a-2.txt"}
    assert "2  Probability" in (tmp_path / "marks/summary.txt").read_text(encoding="utf-8")


def test_text_is_graded_as_a_file_is():
    assert scores(dfmlp.grade("pump", STUDENT)) == [(10, 10, 0)]


def test_the_teacher_is_told_whose_time_ran_out():
    assert "Time ran out for: a." in dfmlp.grade("pump", {"a": STUDENT}, time_limit=0.001).notes[0]


def test_copies_are_pointed_out():
    mine = STUDENT + "\nspare(X, Y) :- Y is X - 1.\n"
    disguised = re.sub(r"(?m)^.*%.*\n", "", mine).replace("Tmax", "Start")
    disguised = "% my own\nother(A,B):-B is A - 1.\n" + disguised.partition("spare")[0].replace(
        ", ", ",\n"
    )
    grades = dfmlp.grade("pump", {"a": mine, "b": mine.replace("0.3", "0.4"), "c": disguised})
    assert grades.alike == (("a", "c"),)


def test_starters_and_right_answers_are_no_copies(lab):
    essay = "The pump fails at both steps, and so the level stays low all the time."
    texts = {name: f"answer(q1, yes).\n{answer_block('why', name)}" for name in "ab"}
    texts |= {"c": answer_block("why", essay), "d": answer_block("why", essay.upper())}
    assert dfmlp.grade(lab, texts).alike == (("c", "d"),)


def test_no_mark_is_uploaded_while_a_limit_leaves_items_unchecked(tmp_path):
    endless = STUDENT.replace("T > Tmax, literal(pumpFailure", "spin, literal(pumpFailure")
    stopped = STUDENT.replace("T > Tmax, literal(pumpFailure", "abort, literal(pumpFailure")
    texts = {"ann": STUDENT, "bo": f"{endless}spin :- spin.\n", "cy": stopped}
    (tmp_path / "class.txt").write_text("ann\nbo\ncy\n")
    grades, marks = dfmlp.grade("pump", texts, roster=tmp_path / "class.txt"), tmp_path / "marks"

    def uploaded():
        return [row["Score"] for row in read_csv(marks / "upload" / "roster.csv")]

    grades.save(marks)
    assert grades.submissions[1].unchecked == ["Node pumpFlow"]
    assert "bo; cy. They are not graded in full" in " ".join(grades.notes)
    assert [bool(score) for score in uploaded()] == [True, False, False]
    assert read_csv(marks / "gradebook.csv")[1]["Notes"] == "Not graded in full."

    rows = read_csv(marks / "marking.csv")
    for row in rows:
        if (row["Student"], row["Automatic"]) == ("bo", "not checked"):
            row["Mark"] = "0"
    write_csv(marks / "marking.csv", rows)
    assert grades.save(marks, force=True).submissions[1].unchecked == []
    assert (float(uploaded()[1]), uploaded()[2]) == (8, "")
