"""The course, and the commands that make and hand out labs."""

import json
import shutil
import subprocess
import sys
import zipfile

import pytest

import dfmlp
from dfmlp.cli.main import run
from dfmlp.teaching.grading.lab import bundled_labs, read_lab
from dfmlp.teaching.labs.authoring import rebuilt


def command(*arguments):
    return run(list(map(str, arguments)))


def scores(lab, *files):
    return [each.score / each.max_score for each in dfmlp.grade(lab, *files).submissions]


@pytest.mark.parametrize("name", bundled_labs())
def test_a_lab_of_the_course(name, tmp_path):
    folder = bundled_labs()[name]
    for file, data in rebuilt(read_lab(folder)).items():
        assert (folder / file).read_bytes() == data, "run dfmlp lab build"
    solution, starter = scores(name, folder / "solution.pl", folder / "starter.pl")
    assert (solution, starter < 0.25) == (1, True)
    assert "**Time:**" in (folder / "teacher.md").read_text(encoding="utf-8")

    assert command("lab", "copy", name, tmp_path) == 0
    handed_out = {path.name for path in tmp_path.iterdir()}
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


def test_each_student_has_a_variant(tmp_path):
    (tmp_path / "names.txt").write_text("One\n\nTwo\n")
    for folder in ("each", "again"):
        vary = [
            "vary",
            "lab2",
            tmp_path / folder,
            "--seed",
            "s",
            "--students",
            tmp_path / "names.txt",
        ]
        assert command("lab", *vary) == 0
    one, two, again = (
        (tmp_path / each / "solution.pl").read_text()
        for each in ("each/One", "each/Two", "again/One")
    )
    assert one == again != two
    marker = next(line for line in two.split("\n") if "variant:" in line)
    copied = "\n".join(marker if "variant:" in line else line for line in one.split("\n"))
    files = {"one.pl": one, "two.pl": two, "copied.pl": copied, "none.pl": two.replace(marker, "")}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    first, second, third, fourth = scores(tmp_path / "each", *(tmp_path / name for name in files))
    assert (first, second, third < 1, fourth) == (1, 1, True, 0)
    assert command("lab", "copy", tmp_path / "each", tmp_path / "out") == 0
    assert (tmp_path / "out/Two/lab2.pl").is_file()


@pytest.mark.skipif(sys.platform == "win32", reason="Gradescope runs Linux")
def test_the_autograder_in_gradescopes_layout(tmp_path):
    assert command("lab", "gradescope", "lab2", tmp_path / "a.zip") == 0
    with zipfile.ZipFile(tmp_path / "a.zip") as archive:
        assert archive.getinfo("run_autograder").external_attr >> 16 & 0o111 == 0o111
        assert "setup.sh" in archive.namelist()
        archive.extractall(tmp_path / "source")
    shutil.copy(tmp_path / "source/run_autograder", tmp_path)
    (tmp_path / "submission").mkdir()

    def results():
        subprocess.run(["bash", "run_autograder"], cwd=tmp_path, capture_output=True, timeout=120)
        return json.loads((tmp_path / "results/results.json").read_text())

    assert results()["score"] == 0  # even though nothing is installed
    # In place of setup.sh, which needs root and the network.
    python = tmp_path / "source/venv/bin/python"
    python.parent.mkdir(parents=True)
    python.write_text(f'#!/bin/sh\nexec "{sys.executable}" "$@"\n')
    python.chmod(0o755)
    assert "no clause file" in results()["output"]
    shutil.copy(bundled_labs()["lab2"] / "solution.pl", tmp_path / "submission/mine.pl")
    graded = results()
    assert (graded["score"], graded["output_format"]) == (10, "text")
    assert sum(test["max_score"] for test in graded["tests"]) == 10
    assert "mine.pl was graded" in graded["output"]


@pytest.mark.parametrize("name", ["lab9", "submissions"])
def test_what_is_no_lab_is_answered_with_the_labs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "submissions").mkdir()
    with pytest.raises(dfmlp.InputError, match=r"there is no such lab or model\..*lab\d"):
        dfmlp.grade(name, "submissions")
