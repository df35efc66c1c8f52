"""The course, and the commands that make and hand out labs."""

import json
import re
import shutil
import subprocess
import sys
import zipfile

import pytest

import dfmlp
from dfmlp.cli.main import run
from dfmlp.teaching.grading.lab import bundled_labs, read_lab
from dfmlp.teaching.labs.authoring import rebuilt
from tests.helpers.hand_ins import class_zip


def command(*arguments):
    return run(list(map(str, arguments)))


def scores(lab, *files):
    return [each.score / each.max_score for each in dfmlp.grade(lab, *files).submissions]


@pytest.mark.parametrize("name", bundled_labs())
def test_a_lab_of_the_course(name, tmp_path):
    folder = bundled_labs()[name]
    for file, data in rebuilt(read_lab(folder)).items():
        stored = (folder / file).read_bytes()
        if file == "diagram.svg":  # where things are depends on the version of Graphviz
            stored, data = (sorted(re.findall(rb">([^<]+)</text>", svg)) for svg in (stored, data))
        assert data and stored == data, "run dfmlp lab build"
    solution, starter = scores(name, folder / "solution.pl", folder / "starter.pl")
    assert (solution, starter < 0.25) == (1, True)
    assert "**Time:**" in (folder / "teacher.md").read_text(encoding="utf-8")

    assert command("lab", "copy", name, tmp_path) == 0
    handed_out = {path.name for path in tmp_path.iterdir()} - {"lab7.toml"}
    assert handed_out == {"handout.md", "diagram.svg", "checks.json", f"{name}.pl"}
    assert command("lab", "check", tmp_path) == 2
    shutil.copy(folder / "solution.pl", tmp_path / f"{name}.pl")
    assert command("lab", "check", tmp_path) == 0


def test_answers_are_judged_by_value(tmp_path):
    text = (bundled_labs()["lab3"] / "starter.pl").read_text(encoding="utf-8")
    answers = {
        "q1": "2 + 2",
        "q2": "[[i(mains, down, -1)], [i(broken, yes, -1), i(battery, flat, -2)]]",
        "q3": "[[i(mains, down, 0), i(mains, down, -1)]]",
        "q4": "[4]",
    }
    for name, answer in answers.items():
        text = text.replace(f"answer({name}, todo)", f"answer({name}, {answer})")
    (tmp_path / "lab3.pl").write_text(text, encoding="utf-8")
    (submission,) = dfmlp.grade("lab3", tmp_path / "lab3.pl").submissions
    assert [mark.score for mark in submission.marks] == [1, 1, 2, 1, 0]
    assert "lacks 2 implicants" in submission.marks[3].feedback


def test_a_new_lab_from_any_model(tmp_path, capsys):
    folder = tmp_path / "valve"
    assert command("lab", "new", "slow-valve", folder) == 0
    assert scores(folder, folder / "solution.pl", folder / "starter.pl")[0] == 1
    settings = folder / "lab.toml"
    settings.write_text(settings.read_text().replace("provided = []", 'provided = ["valv"]'))
    assert command("lab", "build", folder) == 2
    assert (
        "lab.toml:5: `provided` cannot have 'valv'. Did you mean 'valve'?"
        in capsys.readouterr().err
    )
    assert command("lab", "new", "pump", folder) == 2


def test_a_lab_from_a_model_with_rules_and_rates(tmp_path, capsys):
    folder, other = tmp_path / "tank", tmp_path / "other"
    assert command("lab", "new", "hold-up-tank", folder) == 0
    assert "4 steps in place of 1,000" in capsys.readouterr().out
    assert command("lab", "vary", folder, other, "--seed", "s") == 0
    first, second = ((each / "handout.md").read_text("utf-8") for each in (folder, other))
    assert ("(mttf 219 h)" in first, "(rate " in second) == (True, True)
    for handout in (first, second):
        assert "else running[u](-1)" in handout
        assert "ever(level == 5)" in handout
        assert "~" not in handout  # which is in the names of helpers
    solution, starter = scores(other, other / "solution.pl", other / "starter.pl")
    assert (solution, starter < 0.25) == (1, True)


def test_lab_7_marks_the_mend_of_a_students_own_variant(tmp_path):
    assert command("lab", "vary", "lab7", tmp_path / "lab", "--seed", "s") == 0
    assert command("lab", "copy", tmp_path / "lab", tmp_path / "mine") == 0
    model = tmp_path / "mine/lab7.toml"
    design, starter = model.read_text(), (tmp_path / "mine/lab7.pl").read_text()
    marks = []
    for rule in ("float or gauge > 2", "float or gauge > 3"):
        model.write_text(design.replace("gauge >= 4 and float", rule))
        answer = f"answer(q5, {dfmlp.analyse(model, implicants=False).probability:.3e})"
        text = starter.replace("answer(q5, todo)", answer)
        marks.append(dfmlp.grade(tmp_path / "lab", text).submissions[0].marks[5].score)
    assert marks == [3, 0]


def test_a_mistake_in_a_questions_rule_has_its_line(tmp_path):
    shutil.copytree(bundled_labs()["lab7"], tmp_path, dirs_exist_ok=True)
    text = (tmp_path / "lab.toml").read_text().replace("gauge >= 3 and", "gage >= 3 and")
    (tmp_path / "lab.toml").write_text(text)
    line = text[: text.index("gage")].count("\n") + 1
    with pytest.raises(dfmlp.InputError, match=rf"lab.toml:{line}: .*'gauge'"):
        read_lab(tmp_path)


def test_a_teachers_copy_names_its_file_in_the_handout(tmp_path):
    assert command("lab", "copy", "lab2", tmp_path / "week 3", "--teacher") == 0
    (tmp_path / "week 3").rename(tmp_path / "moved")
    assert command("lab", "copy", tmp_path / "moved", tmp_path / "out") == 0
    handout = (tmp_path / "out/handout.md").read_text(encoding="utf-8")
    assert (tmp_path / "out/week-3.pl").is_file()
    assert ("dfmlp repl week-3.pl" in handout, "lab2.pl" in handout) == (True, False)


@pytest.fixture(scope="module")
def each(tmp_path_factory):
    """A folder of variants, for Ann Lee and Bo Xu."""
    folder = tmp_path_factory.mktemp("variants")
    (folder / "names.csv").write_text("Name,Email\nAnn Lee,ann@x.org\n\nBo Xu,bo@x.org\n")
    vary = ["vary", "lab2", folder / "each", "--seed", "s", "--students", folder / "names.csv"]
    assert command("lab", *vary) == 0
    return folder / "each"


def test_a_variant_follows_from_the_seed_and_the_name(each, tmp_path):
    assert command("lab", "vary", "lab2", tmp_path / "again", "--seed", "s/Ann Lee") == 0
    folders = (each / "Ann Lee", tmp_path / "again", each / "Bo Xu")
    ann, again, bo = ((folder / "solution.pl").read_text() for folder in folders)
    assert ann == again != bo
    assert command("lab", "copy", each, tmp_path / "out") == 0
    assert (tmp_path / "out/Bo Xu/lab2.pl").is_file()


def test_each_student_is_graded_against_their_own_variant(each, tmp_path):
    ann, bo = ((each / name / "solution.pl").read_text() for name in ("Ann Lee", "Bo Xu"))
    unnamed = re.sub("% variant.*", "", bo)
    files = {
        "leeann_1_91_lab2.pl": ann,
        "xubo_2_92_lab2.pl": ann,
        "xu_bo/lab2.pl": unnamed,
        "yan/lab2.pl": bo,
        "zed/lab2.pl": unnamed,
    }
    grades = dfmlp.grade(each, class_zip(tmp_path, files))
    shares = {s.student: s.score / s.max_score for s in grades.submissions}
    assert 0 < shares.pop("xubo (2)") < 1
    assert shares == {"leeann (1)": 1, "xu_bo": 1, "yan": 1, "zed": 0}
    notes = " ".join(grades.notes)
    assert "xubo (2): handed in the variant of Ann Lee" in notes
    assert "yan: has no variant under their name" in notes
    assert "Ann" not in str(grades.submissions[2])


@pytest.mark.skipif(sys.platform == "win32", reason="Gradescope runs Linux")
def test_the_autograder_in_gradescopes_layout(each, tmp_path):
    assert command("lab", "gradescope", each, tmp_path / "a.zip") == 0
    with zipfile.ZipFile(tmp_path / "a.zip") as archive:
        assert archive.getinfo("run_autograder").external_attr >> 16 & 0o111 == 0o111
        archive.extractall(tmp_path / "source")
    subprocess.run(["bash", "-n", "source/setup.sh"], cwd=tmp_path, check=True)
    shutil.copy(tmp_path / "source/run_autograder", tmp_path)
    (tmp_path / "submission").mkdir()

    def results(**user):
        (tmp_path / "submission_metadata.json").write_text(json.dumps({"users": [user]}))
        subprocess.run(["bash", "run_autograder"], cwd=tmp_path, capture_output=True, timeout=120)
        return json.loads((tmp_path / "results/results.json").read_text())

    assert results()["score"] == 0  # even though nothing is installed
    # In place of setup.sh, which needs root and the network.
    python = tmp_path / "source/venv/bin/python"
    python.parent.mkdir(parents=True)
    python.write_text(f'#!/bin/sh\nexec "{sys.executable}" "$@"\n')
    python.chmod(0o755)
    self_test = (tmp_path / "source/setup.sh").read_text().splitlines()[-1]
    subprocess.run(["bash", "-c", self_test], cwd=tmp_path / "source", check=True)
    assert "no clause file" in results(name="Ann Lee")["output"]
    shutil.copy(each / "Ann Lee/solution.pl", tmp_path / "submission/mine.pl")
    own = results(name="A. Lee", email="ann@x.org")
    assert (own["score"], own["output_format"]) == (10, "text")
    assert sum(test["max_score"] for test in own["tests"]) == 10
    assert "mine.pl was graded" in own["output"]

    borrowed = results(name="Ann Lee", email="bo@x.org")
    *tests, for_teacher = borrowed["tests"]
    assert (borrowed["score"] < 10, for_teacher["visibility"]) == (True, "hidden")
    assert "variant of Ann Lee" in for_teacher["output"]
    hints, full = (
        dfmlp.grade(each / "Bo Xu", each / "Ann Lee/solution.pl", reveal=reveal).submissions[0]
        for reveal in ("hints", "full")
    )
    shown = [test["output"] for test in tests]
    assert shown == list(map(str, hints.marks)) != list(map(str, full.marks))


@pytest.mark.parametrize("name", ["lab9", "submissions"])
def test_what_is_no_lab_is_answered_with_the_labs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "submissions").mkdir()
    with pytest.raises(dfmlp.InputError, match=r"there is no such lab or model\..*lab\d"):
        dfmlp.grade(name, "submissions")
