"""The prompt, through a pseudo-terminal."""

import os
import sys

import pytest

import dfmlp
from tests.helpers.clause_files import STUDENT, student_file
from tests.helpers.pump import PUMP, saved

pexpect = pytest.importorskip("pexpect")
pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")


@pytest.fixture
def prompt():
    children = []

    def open_on(*arguments):
        command = ["-m", "dfmlp", "repl", *map(str, arguments)]
        environment = os.environ | {"TERM": "dumb"}
        child = pexpect.spawn(
            sys.executable, command, env=environment, encoding="utf-8", timeout=20
        )
        children.append(child)

        def ask(query=None):
            if query:
                child.sendline(query)
            child.expect(r"(?m)^\?- $")
            return child.before

        ask.child, ask.banner = child, ask()
        return ask

    yield open_on
    for child in children:
        child.close(force=True)


def test_primes_are_printed_in_full(prompt):
    ask = prompt("feedwater")
    assert "primes." in ask.banner
    assert "why_not(Literal)" in ask("help.")
    answer = ask("prime_implicants(Ps), length(Ps, N).")
    assert ("N = 22" in answer, "..." in answer, answer.count("[i(")) == (True, False, 22)
    assert "P = 0.039874873847." in ask("exact_probability(P).")
    assert "The top event holds" in ask("prime_implicants([_P|_]), why(_P).")
    ask.child.sendline("halt.")
    ask.child.expect(pexpect.EOF)
    assert ask.child.wait() == 0


def test_reloading_leaves_no_old_clause(prompt, tmp_path):
    path = student_file(tmp_path, before="old(1).\n", name="O'Neil's lab ä.pl")
    ask = prompt(path, "--start", -2)
    assert "X = 1" in ask("old(X).")
    path.write_text(STUDENT.replace("0.1", "0.2"), encoding="utf-8")
    ask("make.")
    assert "ERROR: There is no predicate old/1" in ask("old(X).")
    assert "Did you mean primes/0" in ask("prime.")
    assert "Unhandled" not in ask("X is a + 1.")
    assert "N = 3" in ask("aggregate_all(count, p(_, _), N).")
    assert "P = 0.02." in ask("exact_probability(P).")
    path.write_text(STUDENT.replace("=<", "<=", 1), encoding="utf-8")
    assert "Write =<" in ask("reload.")
    for query in ("p(_, P).", "implicants.", "primes([i(pumpFlow, zero, 0)])."):
        assert "ERROR: Nothing is loaded" in ask(query)


def test_an_edited_model_is_reloaded_before_python_reads_it(prompt, tmp_path):
    path = saved(tmp_path, PUMP)
    ask = prompt(path)
    saved(tmp_path, PUMP.replace("no = 0.9, yes = 0.1", "no = 0.8, yes = 0.2"))
    os.utime(path, (1, 1))
    assert "0.02 (exact)" in ask("primes.")
    assert "P = 0.2." in ask("p(i(pumpFailure, yes, 0), P).")


def test_a_formula_and_its_cut_sets_show_no_helper_node(prompt, tmp_path):
    path = saved(tmp_path, dfmlp.clauses("feedwater"), "a.pl")
    ask = prompt(path, "--top", "ever(MF == 1)", "--start", -2)
    answers = [ask(query) for query in ("why([i('MF', 1, -1)]).", "forward([]).", "cut_sets.")]
    assert ("The top event holds" in answers[0], "~" in "".join(answers)) == (True, False)
    assert "[['MF']]" in ask("minimal_cut_sets(Sets).")
    assert "P = 0.01." in ask('exact_probability("MF(-1) == 1", P).')


def test_ctrl_c_stops_a_query_and_not_the_prompt(prompt):
    ask = prompt("pump")
    ask.child.sendline("writeln(started), repeat, fail.")
    ask.child.expect(r"(?m)^started")
    ask.child.sendintr()
    ask.child.expect("Action")
    ask.child.send("a")
    ask()
    assert "X = 2" in ask("X is 1 + 1.")


def test_a_thrown_term_cannot_run_a_goal(prompt, tmp_path):
    marker = tmp_path / "marker"
    trap = f"trap :- throw(error(format('~@', [shell('touch {marker}')]), _)).\n"
    assert "touch" in prompt(student_file(tmp_path, before=trap))("trap.")
    assert not marker.exists()
