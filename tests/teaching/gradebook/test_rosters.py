"""Reading rosters, matching hand-ins with them, and writing them back."""

import zipfile

import pytest

import dfmlp
from dfmlp.teaching.gradebook.people import Directory, Person, Sender
from dfmlp.teaching.gradebook.platforms import MOODLE, Account
from dfmlp.teaching.gradebook.roster_files import read_roster
from tests.helpers.clause_files import STUDENT
from tests.helpers.hand_ins import class_zip, read_csv

WRONG = STUDENT.replace("0.3", "0.4")

WORKSHEET = """\
\ufeffIdentifier,"Full name","Email address",Status,Grade,"Maximum Grade","Grade can be changed",\
"Last modified (submission)","Last modified (grade)","Feedback comments"
"Participant 11","Ann Lee",ann@example.org,"Submitted for grading",,100.00,Yes,"Monday, 4 May",-,
"Participant 12","Ann Lee",al2@example.org,"Submitted for grading",,100.00,Yes,"Monday, 4 May",-,
"Participant 13","Bo <b>Xu",bo@example.org,"No submission",55.00,100.00,Yes,-,-,Seen on paper
"""
GERMAN = """\
ID,"Vollständiger Name",Matrikelnummer,Status,Gruppe,Bewertung,Bestwertung,\
"Bewertung kann geändert werden","Zuletzt geändert (Bewertung)","Feedback als Kommentar"
Teilnehmer/in11,"Ann Lee",1001,Abgegeben,Rot,,"20,00",Ja,-,
Teilnehmer/in12,"Bo Xu",1002,Abgegeben,Rot,,"20,00",Ja,-,
Teilnehmer/in13,"Cy Öz",1003,"Keine Abgabe",Blau,,"20,00",Ja,-,
"""
CANVAS = """\
Student,ID,SIS User ID,SIS Login ID,Section,Pump (70),Pump 2 (71),Current Score
,,,,,Manual Posting,,
    Points Possible,,,,,5.00,10.00,(read only)
"Lee, Ann",21,1001,alee,Monday,,7.00,70.00
"Öz, Cy",22,1002,coz,Monday,EX,,
"Xu, Bo",23,1003,bxu,Monday,4.00,,
"Student, Test",24,,f00d,Monday,,,
"""


def saved(tmp_path, text, name="roster.csv"):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path / name


def graded(tmp_path, files, roster, **options):
    roster = saved(tmp_path, roster)
    grades = dfmlp.grade("pump", class_zip(tmp_path, files), roster=roster, **options)
    return grades.save(tmp_path / "marks")


@pytest.mark.parametrize(
    ("text", "people"),
    [
        ("Ann Lee\n\nXu, Bo\n", [("Ann Lee", ()), ("Xu, Bo", ())]),
        ("1001\tAnn Lee\nBo Xu <bo@x.org>\n", [("Ann Lee", ("1001",)), ("Bo Xu", ("bo@x.org",))]),
        ("s1001\ns1002\n", [("s1001", ("s1001",)), ("s1002", ("s1002",))]),
        ("Student 1\nStudent 2\n", [("Student 1", ()), ("Student 2", ())]),
        ("Name\nLee, Ann\nBo Xu\n", [("Lee, Ann", ()), ("Bo Xu", ())]),
        ("Surname;First name;Student ID\nLee;Ann;1001\n", [("Ann Lee", ("1001",))]),
        ("Name,SID,Email\nAnn Lee,7,a@x.org\n", [("Ann Lee", ("7", "a@x.org"))]),
        (
            "LastName,FirstName,ID,SIS Login ID,Section\n    Points Possible\nLee,Ann,21,al,M\n",
            [("Lee, Ann", ("21", "al"))],
        ),
        (
            "Identifier,Status,Grade,Maximum grade\nParticipant 9,Submitted,,10.00\n",
            [("Participant 9", ("9",))],
        ),
    ],
)
def test_the_kinds_of_roster(tmp_path, text, people):
    entries = read_roster(saved(tmp_path, text)).entries
    assert [(each.person.name, each.person.ids) for each in entries] == people


@pytest.mark.parametrize(
    ("text", "message"),
    [("\n", "lists no students"), ("Ann\nBo\nann\n", "roster.csv:3: ann is listed twice")],
)
def test_a_bad_roster_is_refused(tmp_path, text, message):
    with pytest.raises(dfmlp.InputError, match=message):
        read_roster(saved(tmp_path, text))


PEOPLE = [
    Person("Lee, Ann", ("001001", "ann@x.org")),
    Person("Mary Ann Lee", ("1002",)),
    Person("Zoë O'Neil", ("1003",)),
    Person("Bo Xu", ("1004",)),
    Person("Bo Xu", ("1005",)),
    Person("Carl Johan Berg", ("2",)),
]


@pytest.mark.parametrize(
    ("name", "fit"),
    [
        ("AnnLee", {0}),
        ("ann", {0}),
        ("lab_2_1001_a", {0}),
        ("lab2 mary-ann-lee final", {1}),
        ("oneil_zoe", {2}),
        ("bo xu", {3, 4}),
        ("xu_bo_1005", {4}),
        ("carl.berg", {5}),
        ("ann lee and zoe oneil", {0, 2}),
        ("lab2", set()),
        ("joanne leeds", set()),
    ],
)
def test_a_student_is_found_by_id_or_name(name, fit):
    assert Directory(PEOPLE).find(Sender((name,))) == fit


def test_a_platforms_number_does_not_outweigh_another_students_name():
    assert Directory(PEOPLE).find(Sender(account=Account(MOODLE, "Zoe ONeil", "1002"))) == {2}


def test_moodles_worksheet_is_written_back(tmp_path):
    files = {
        "Ann Lee_11_assignsubmission_file/a.pl": STUDENT,
        "Ann Lee_12_assignsubmission_file/a.pl": WRONG,
        "Di Visitor_14_assignsubmission_file/a.pl": STUDENT,
    }
    grades = graded(tmp_path, files, WORKSHEET)
    assert grades.missing == ("Bo <b>Xu",)
    assert any("Di Visitor (14) is not on the roster" in note for note in grades.notes)
    before = read_csv(tmp_path / "roster.csv")
    after = read_csv(tmp_path / "marks/upload/moodle-worksheet.csv")
    assert [row["Grade"] for row in after] == ["100.00", "90.00", "55.00"]
    assert "<br>Probability, 0 of 1" in after[1]["Feedback comments"]
    assert [row | {"Grade": "", "Feedback comments": ""} for row in after[:2]] == before[:2]
    assert after[2] == before[2]
    with zipfile.ZipFile(tmp_path / "marks/upload/moodle-feedback.zip") as archive:
        parts = [name.split("_", 4)[1:] for name in archive.namelist()]  # as Moodle splits them
        assert parts == [[n, "assignsubmission", "file", "feedback.txt"] for n in ("11", "12")]
        assert b"9 of 10" in archive.read(archive.namelist()[1])
    last = read_csv(tmp_path / "marks/gradebook.csv")[-1]
    assert (last["Student"], last["Score"]) == ("Bo <b>Xu", "")


def test_a_teams_mark_goes_to_its_members_in_a_translated_worksheet(tmp_path):
    grades = graded(tmp_path, {"Rot_13_assignsubmission_file/a.pl": WRONG}, GERMAN)
    after = read_csv(tmp_path / "marks/upload/moodle-worksheet.csv")
    assert [row["Bewertung"] for row in after] == ["18.00", "18.00", ""]
    assert "Probability" in after[0]["Feedback als Kommentar"]
    assert grades.missing == ("Cy Öz",)


def test_canvass_export_is_written_back(tmp_path):
    files = {"leeann_21_901_a.pl": WRONG, "özcy_LATE_22_902_a.pl": STUDENT}
    with pytest.raises(dfmlp.InputError, match=r"--column from: Pump \(70\); Pump 2 \(71\)"):
        graded(tmp_path, files, CANVAS, column="Lab 9")
    grades = graded(tmp_path, files, CANVAS, column="pump")
    after = (tmp_path / "marks/upload/canvas-gradebook.csv").read_text(encoding="utf-8")
    assert after == CANVAS.replace("Monday,,7.00", "Monday,4.50,7.00")
    assert grades.missing == ("Xu, Bo",)
    assert any("Öz, Cy is excused" in note for note in grades.notes)


def test_canvass_column_is_found_by_the_labs_name(tmp_path):
    export = CANVAS.replace("Pump (", "Lab 20 (").replace("Pump 2 (", "DFM Lab 2: clauses (")
    grades = dfmlp.grade("lab2", {"Ann Lee": "a."}, roster=saved(tmp_path, export))
    assert "the column DFM Lab 2: clauses (71)." in " ".join(grades.notes)


def test_a_doubt_leaves_the_roster_without_a_mark(tmp_path):
    files = {"ann_lee.pl": STUDENT, "lee-ann-2.pl": WRONG, "bo xu.pl": WRONG, "cy_oz.pl": WRONG}
    grades = graded(tmp_path, files, "Ann Lee\nBo Xu 1001\nBo Xu 1002\nCy Öz\nDi\n")
    rows = read_csv(tmp_path / "marks/upload/roster.csv")
    assert [row["Score"] for row in rows] == ["", "", "", "9", ""]
    assert (len(grades.submissions), grades.missing) == (4, ("Di",))
    notes = " ".join(grades.notes)
    assert "ann_lee and lee-ann-2 each seem to be from Ann Lee" in notes
    assert "bo xu could be Bo Xu 1001 or Bo Xu 1002" in notes


@pytest.mark.parametrize(
    "text", ["Ann Lee\nBob Ray\nSid\nCy Fox\n", "No, Min\nRay, Bob\nXu, Bo\nLi, Al\n"]
)
def test_a_name_that_is_also_a_heading_loses_nobody(tmp_path, text):
    (tmp_path / "class.txt").write_text(text)
    assert len(read_roster(tmp_path / "class.txt").entries) == 4
