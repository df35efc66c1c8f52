"""The pack in a bare swipl, with no Python."""

import subprocess
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings

import dfmlp
from dfmlp.dfm.prolog.syntax import ascii_atom
from dfmlp.support.installation import PROLOG
from tests.helpers.brute_force import Truth
from tests.helpers.clause_files import STUDENT
from tests.helpers.random_models import build, specs


def with_pack(clauses, goal):
    attach = f"pack_attach({ascii_atom(PROLOG.as_posix())}, []), use_module(library(dfm))"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.pl").write_text(clauses, encoding="utf-8")
        command = [
            "swipl",
            "-q",
            "-f",
            "none",
            "-g",
            f"{attach}, consult(model), {goal}",
            "-t",
            "halt",
        ]
        return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=60)


def test_a_file_written_from_the_paper_works_unchanged():
    goal = "findall(I, top_event(-2, I), Is), probability_of(Is, P), format('~4f', P)"
    done = with_pack(STUDENT, goal)
    assert (done.stdout, done.stderr) == ("0.0050", "")


@settings(max_examples=settings.default.max_examples // 4)
@given(specs("markov"))
def test_inclusion_exclusion_in_prolog(spec):
    few = "implicants(Is), length(Is, N), N < 12"
    done = with_pack(
        dfmlp.clauses(build(spec)), f"({few} -> probability_of(Is, P), print(P) ; true)"
    )
    truth = Truth(spec)
    assert done.returncode == 0, done.stderr
    if done.stdout:
        assert float(done.stdout) == pytest.approx(truth.probability(truth.top), abs=1e-12)


def test_it_gives_no_figure_that_ignores_common_causes():
    done = with_pack(dfmlp.clauses("two-trains"), "probability_of_top_event(P), print(P)")
    assert (done.stdout, "exact_probability" in done.stderr) == ("", True)
