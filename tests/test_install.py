"""Installs outside the checkout. Building needs the package index, for the build tool."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PIP = [sys.executable, "-m", "pip", "--quiet"]


def wheel(folder):
    subprocess.run([*PIP, "wheel", "--no-deps", "-w", folder, ROOT], check=True)
    return next(folder.glob("*.whl"))


def git_url(folder):
    """A repository of the working tree, so that the test sees uncommitted changes too."""
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(".*", "__pycache__"))
    git = ["git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init", "-q"], ["add", "."], ["commit", "-q", "--no-gpg-sign", "-m", "copy"]):
        subprocess.run([*git, *command], check=True)
    return f"git+{folder.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_the_main_job_runs_on_prolog(tmp_path, source, embedded):
    target = tmp_path / "O'Neil's pâckages"
    subprocess.run(
        [*PIP, "install", "--no-deps", "--target", target, source(tmp_path / "source")], check=True
    )

    def python(*arguments, **more):
        environment = os.environ | {"PYTHONPATH": str(target)} | more
        return subprocess.check_output([sys.executable, *arguments], cwd=tmp_path, env=environment)

    where = "from dfmlp.support.installation import PROLOG; print(ascii(str(PROLOG)))"
    assert python("-c", where).decode().strip() == ascii(str(target / "dfmlp" / "prolog"))
    assert (target / "dfmlp" / "course" / "lab1" / "lab.toml").is_file()
    for backend in (embedded, "process"):
        arguments = ["analyse", "pump", "--backend", backend, "--json"]
        reply = json.loads(python("-m", "dfmlp", *arguments, LC_ALL="C.UTF-8"))
        assert (reply["backend"], reply["count"]) == (backend, 2)
    # In this locale an embedded Prolog cannot name the folder, and the process stands in.
    reply = json.loads(python("-m", "dfmlp", "analyse", "pump", "--json", LC_ALL="C"))
    assert (reply["backend"] != "none", reply["count"]) == (True, 2)
