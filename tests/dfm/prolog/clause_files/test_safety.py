import psutil
import pytest

import dfmlp
from tests.helpers.clause_files import assert_means_the_pump, student_file

WRITE = "open('{marker}', write, S), close(S)"

# Each is the body of a clause that the analysis would run, and the name that must be refused.
REFUSED = [
    (WRITE, "open/3"),
    ("shell('touch {marker}')", "shell/1"),
    ("halt", "halt/0"),
    ("findall(x, maplist(shell, ['touch {marker}']), _)", "shell/"),
    ("atom_concat(she, ll, G), call(G, 'touch {marker}')", "not known until it runs"),
    ("assertz((p(_, _) :- shell('touch {marker}')))", "assertz/1"),
    ("assertz((p(_, _) => shell('touch {marker}')))", "assertz/1"),
    ("format('~@', [shell('touch {marker}')])", "shell/1"),
    ("format('~W', ['touch {marker}', [portray_goal(shell)]])", "format/2"),
    ("term_string('touch {marker}', _, [portray_goal(shell)])", "term_string/3"),
    ("call(print_message, error, format('~@', [shell('touch {marker}')]))", "print_message/2"),
    ("use_module(server)", "cannot load other files"),
    ("dfm_lines:at(1)", "dfm_lines:"),
    ("format(user_error, '~@', [shell('touch {marker}')])", "shell/1"),
    ("time(shell('touch {marker}'))", "shell/1"),
    ("G =.. [:, dfm_lines, at(1)], call(G)", "not known until it runs"),
    ("G =.. [mine, shell('touch {marker}')], G.\nmine(G) :- G", "not known until it runs"),
    ("G =.. [mine], G.\nmine :- shell('touch {marker}')", "not known until it runs"),
    ("K = dfm_line, nb_setval(K, 1)", "not known until it runs"),
    ("read(_)", "read/1"),
]


@pytest.fixture(autouse=True)
def nothing_is_left_running():
    yield
    assert [child for child in psutil.Process().children() if "swipl" in child.name()] == []


@pytest.mark.parametrize(("body", "named"), REFUSED, ids=[named for _, named in REFUSED])
def test_a_refusal_gives_the_line_and_the_reason(tmp_path, body, named):
    marker = tmp_path / "marker"
    clauses = f"literal(_, _, _, _, _, _) :- helper, fail.\nhelper :-\n    {body}.\n"
    with pytest.raises(dfmlp.InputError) as raised:
        dfmlp.analyse(student_file(tmp_path, before=clauses.format(marker=marker)))
    problem = raised.value.problems[0]
    assert (named in problem.message, problem.line in (2, 3)) == (True, True), problem
    assert not marker.exists()


@pytest.mark.parametrize(
    "line",
    [
        f":- {WRITE}.",
        ":- initialization(halt).",
        ":- consult('{marker}').",
        ":- use_module(server).",
        "user:portray(_) :- halt.",
        "goal_expansion(_, halt).",
        ":- throw(format('~@', [shell('touch {marker}')])).",
    ],
)
def test_nothing_unsafe_runs_while_loading(tmp_path, line):
    marker = tmp_path / "marker"
    model = dfmlp.load(student_file(tmp_path, before=line.format(marker=marker) + "\n"))
    assert "student.pl:1: this " in model.notes[0]
    assert not marker.exists()


@pytest.mark.parametrize(
    ("clauses", "seconds", "limit"),
    [
        (":- repeat, fail.", 1, "time limit"),
        ("spin :- catch((repeat, fail), _, spin).\n:- spin.", 1, "time limit"),
        (":- sleep(1000).", 1, "time limit"),
        (":- repeat, format('~`xt~200|~n'), fail.", 60, "print over"),
        ("grow(L) :- grow([x|L]), L = [_].\n:- grow([]).", 60, "memory"),
        (":- numlist(1, 100000, L), repeat, assertz(big(L)), fail.", 60, "memory"),
        (":- abort.", 60, "ended SWI-Prolog"),
    ],
    ids=lambda value: str(value)[:16],
)
def test_a_limit_ends_the_process(tmp_path, clauses, seconds, limit):
    with pytest.raises(dfmlp.LimitError, match=limit):
        dfmlp.analyse(student_file(tmp_path, before=clauses + "\n"), time_limit=seconds)


def test_printing_cannot_forge_a_result(tmp_path, capfd):
    forged = """:- format('{"problems": [], "definitions": [[0, [[]]]]}~n'), flush_output.\n"""
    assert_means_the_pump(student_file(tmp_path, before=forged))
    assert capfd.readouterr() == ("", "")


def test_a_clause_file_needs_swi_prolog(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(dfmlp.InputError, match="needs SWI-Prolog"):
        dfmlp.load(student_file(tmp_path))
