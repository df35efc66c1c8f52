"""Finding each student's file, and saving the marks."""

import csv
import io
import zipfile

import pytest

import dfmlp
from dfmlp.teaching.grading.submissions import collect
from tests.helpers.clause_files import STUDENT

CLAUSES = STUDENT.encode()


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def found(tmp_path, files):
    (tmp_path / "class.zip").write_bytes(zipped(files))
    handed = collect([tmp_path / "class.zip"], "lab2.pl")
    return {each.student: (each.data, " ".join(each.notes)) for each in handed}


def test_a_zip_from_moodle(tmp_path):
    files = {
        "Student Ä_11_assignsubmission_file_/lab2.pl": CLAUSES,
        "Student Ä_11_assignsubmission_file_/notes.txt": b"hello",
        "Student B_12_assignsubmission_file/final version.txt": CLAUSES,
        "Student C_13_assignsubmission_file_lab2.pl": CLAUSES,
        "Student D_14_assignsubmission_file_/work.zip": zipped({"lab/lab2.pl": CLAUSES}),
        "Student E_15_assignsubmission_file_/essay.pdf": b"%PDF",
        "__MACOSX/Student A_11_assignsubmission_file_/._lab2.pl": b"x",
    }
    assert found(tmp_path, files) == {
        "Student B (12)": (
            CLAUSES,
            "The lab asks for lab2.pl. final version.txt was graded in its place.",
        ),
        "Student C (13)": (CLAUSES, ""),
        "Student D (14)": (CLAUSES, ""),
        "Student E (15)": (None, "The submission has no clause file. It has essay.pdf."),
        "Student Ä (11)": (CLAUSES, ""),
    }


def test_a_zip_from_canvas(tmp_path):
    files = {"onea_21_901_lab2-1.pl": CLAUSES, "twob_LATE_22_902_lab2.pl": CLAUSES}
    assert found(tmp_path, files) == {"onea (21)": (CLAUSES, ""), "twob (22)": (CLAUSES, "")}


def test_a_folder_of_files_or_of_folders(tmp_path):
    for name in ("class/a.pl", "class/b/lab2.pl", "class/b/old.pl", "class/README.md"):
        (tmp_path / name).parent.mkdir(exist_ok=True, parents=True)
        (tmp_path / name).write_bytes(CLAUSES)
    for folder in (tmp_path, tmp_path / "class"):
        assert [each.student for each in collect([folder], "lab2.pl")] == ["a", "b"]


def test_a_zip_writes_nothing_and_does_not_expand_without_limit(tmp_path, monkeypatch):
    files = {"../escape.pl": CLAUSES, "big.pl": b" " * 3_000_000, "fine.pl": CLAUSES}
    assert found(tmp_path, files)["big"] == (None, "big.pl cannot be read, or is over 2 MB.")
    assert not (tmp_path.parent / "escape.pl").exists()
    monkeypatch.setattr("dfmlp.teaching.grading.submissions.MAX_TOTAL_BYTES", 2 * len(CLAUSES) - 1)
    with pytest.raises(dfmlp.LimitError, match="in parts"):
        found(tmp_path, files)


@pytest.mark.parametrize("name", ["absent.pl", "broken.zip", "empty"])
def test_what_cannot_be_graded_is_refused_first(tmp_path, name):
    (tmp_path / "broken.zip").write_bytes(b"PK")
    (tmp_path / "empty").mkdir()
    with pytest.raises(dfmlp.InputError, match=name):
        dfmlp.grade("pump", tmp_path / name)


def test_the_saved_marks(tmp_path):
    wrong = CLAUSES.replace(b"0.3", b"0.4")
    files = {"=1+1.pl": wrong, "a/x.pl": wrong, "A/x.pl": CLAUSES, "../x.pl": b"\xff\xfe\0"}
    (tmp_path / "class.zip").write_bytes(zipped(files))
    grades = dfmlp.grade("pump", tmp_path / "class.zip")
    grades.save(tmp_path / "marks")
    with (tmp_path / "marks/gradebook.csv").open(encoding="utf-8-sig", newline="") as file:
        scores = {row["Student"]: row["Score"] for row in csv.DictReader(file)}
    assert scores == {"..": "0", "'=1+1": "9", "A": "10", "a": "9"}
    names = {path.name for path in (tmp_path / "marks/feedback").iterdir()}
    assert names == {"unnamed.txt", "1_1.txt", "A.txt", "a-2.txt"}
    assert "2  Probability" in (tmp_path / "marks/summary.txt").read_text(encoding="utf-8")
    with pytest.raises(dfmlp.InputError, match="--force"):
        grades.save(tmp_path / "marks")
