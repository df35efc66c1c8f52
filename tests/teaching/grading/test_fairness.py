"""A right file earns full marks in any style, and a slip costs what depends on it."""

import copy
import random
import re
import tempfile
from pathlib import Path

from hypothesis import assume, given, settings
from hypothesis import strategies as st

import dfmlp
from dfmlp.teaching.grading import blame
from tests.helpers.brute_force import Truth, leaves_of
from tests.helpers.clause_files import FIRST_LOW, STUDENT, graded, lost
from tests.helpers.pump import edited
from tests.helpers.random_models import build, specs
from tests.helpers.rewrites import every_row, rewritten

FEW = settings(max_examples=settings.default.max_examples // 4)
LAST_FLOW = "T > Tmax, literal(pumpFailure, yes"


def student(*changes):
    return edited(*changes, text=STUDENT)


def in_a_row(goal):
    return student((LAST_FLOW, f"{goal}, {LAST_FLOW}"))


OWN_RECURSION = "literal(N, S, T, M, A, B) :- holds(N, S, T, M, A, B).\n" + re.sub(
    r"\bliteral\(", "holds(", STUDENT
)
STYLES = {
    "no cuts, each row thrice": STUDENT.replace(", !.", ".")
    + STUDENT[STUDENT.index("literal(pumpFlow") : STUDENT.index("top_event")] * 2,
    "recursion of its own": OWN_RECURSION,
    "a top event that looks over its list": student(
        ("0, Tmax, L, I).", "0, Tmax, L, J), sound(J), sort(J, I).")
    )
    + "sound([]).\nsound([i(N, S, T)|L]) :- consistent(i(N, S, T), L), sound(L).\n",
    "a grammar rule": student(
        (
            "literal(pumpFlow, zero, T, Tmax, L0, L) :- " + LAST_FLOW + ", T, Tmax, L0, L).",
            "literal(pumpFlow, zero, T, Tmax) --> {T > Tmax}, literal(pumpFailure, yes, T, Tmax).",
        )
    ),
    "a goal that is built": in_a_row("G =.. [fine, T], call(G)") + "fine(_).\n",
    "a helper that needs its table": in_a_row("linked(a, a)")
    + ":- table linked/2.\nlinked(X, Y) :- linked(Y, X).\nlinked(a, a).\n",
    "a helper named as a built-in": in_a_row("rule(a, b, c)") + "rule(a, b, c).\n",
    "a special case and a default": "p(i(pumpFailure, yes, 0), 0.1).\n" + STUDENT,
    "a counter": in_a_row("flag(calls, N, N + 1), nb_setval(last, T), nb_getval(last, _)"),
    "a rule with =>": in_a_row("fine(T)") + "fine(T), T =< 0 => true.\n",
    "chatter": in_a_row(
        'format(user_error, "~w~n", T), put_char(a), debug(dfm, "~w", [T]), nl(user_output), '
        'print_message(informational, format("x", [])), writeln(user_error, T), trace, notrace, '
        'format("~`xt~90000|~n"), ansi_format([bold], "~w", [T]), assertion(integer(T))'
    ),
}


def test_a_style_costs_nothing_and_is_no_mistake(tmp_path):
    for style, each in zip(STYLES, graded(tmp_path, *STYLES.values()), strict=True):
        assert (style, each.score, each.feedback) == (style, 10, [])


def test_a_line_that_the_model_does_not_need_earns_a_remark(tmp_path):
    lines = [
        "?- primes.",
        ":- findall(I, top_event(-40, I), Is), print(Is).",
        ":- initialization(main, main).\nmain :- writeln(hello), halt.",
        ":- begin_tests(a).\ntest(b) :- literal(x, y, 0, -1, [], _).\n:- end_tests(a).",
        ":- consult(helpers).",
        ":- X is foo + 1, print(X).",
        "Name: Siobhan O'Neil",
        "# literal(Node, State, ...) proves a state",
        "P = 0.005.",
        "length(a, b).",
        "unused :- a b c.",
        "/* a comment that is never closed",
    ]
    texts = (f"{line}\n{STUDENT}" for line in lines)
    for line, each in zip(lines, graded(tmp_path, *texts), strict=True):
        assert (line, each.score, [r[:7] for r in each.remarks]) == (line, 10, ["Line 1:"])
    (script,) = graded(tmp_path, f"#!/usr/bin/env swipl\n:- table literal/6.\n{STUDENT}")
    assert (script.score, script.feedback) == (10, [])


def test_what_cannot_run_costs_only_what_depends_on_it(tmp_path):
    slips = [
        (student((FIRST_LOW, FIRST_LOW[:-1])), "Node waterLevel", "full stop"),
        (student((FIRST_LOW, FIRST_LOW.replace("),", ").\n"))), "Node waterLevel", "a comma"),
        (student(("[normal, high]", "['normal, high]")), "Node waterLevel", "closing quote"),
        (student(("0.1).", "0.1)")), "Probability", "full stop"),
        (student(("0.1", "0,1")), "Probability", "decimal comma"),
        (student(("0.1", "10%")), "Probability", "as a decimal"),
        (student(("[], L), lit", "[], L) lit")), "Top event", "syntax error"),
        (student((":- consistent", ":- consistant")), "Node pumpFailure", "'consistent'?"),
        (in_a_row("read(_)"), "Node pumpFlow", "read/1 is not allowed"),
        (in_a_row("helper") + "helper :- shell(ls).\n", "Node pumpFlow", "shell/1 is not allowed"),
        (in_a_row("succ(_, T)"), "Node pumpFlow", "succ/2 takes no negative"),
        (in_a_row("spin") + "spin :- spin.\n", "Node pumpFlow", "gives no answer"),
        (student((FIRST_LOW, FIRST_LOW.replace("T1", "T"))), "Node waterLevel", "calls itself"),
        (student((FIRST_LOW, FIRST_LOW.replace(" low", ' "low"'))), "Node waterLevel", "quotes"),
        (student((FIRST_LOW, FIRST_LOW[:-1] + ", !.")), "Node waterLevel", "a cut"),
        (STUDENT + "p(i(pumpFailure, yes, _), 0.9).\n", "Probability", "0.9 here, but 0.1"),
        (STUDENT + "p(i(waterLevel, high, _), 0.6).\n", "Probability", "add up to 1.1"),
    ]
    results = graded(tmp_path, *(text for text, _, _ in slips))
    for (_, item, words), each in zip(slips, results, strict=True):
        assert (list(lost(each)), words in lost(each)[item].feedback) == ([item], True), str(each)


def test_a_query_without_its_neck_is_skipped(tmp_path):
    queries = ["top_event(-2, I).\n", "literal(waterLevel, S, 0, -2, [], L).\n"]
    for each in graded(tmp_path, *(STUDENT + query for query in queries)):
        assert (each.score, "query is skipped" in each.remarks[0]) == (10, True)


def test_a_node_that_cannot_run_alone_is_judged_with_right_inputs(tmp_path):
    """Every node looks into its list, and the failure node is wrong in every scenario."""
    looks = "literal(N, S, T, _, L, L) :- memberchk(i(N, X, T), L), !, S = X.\n"
    broken = "literal(pumpFailure, _, _, _, _, _) :- !, fail.\n"
    call = "literal(pumpFailure, no, T, Tmax, L1, L)"
    no_start = student((call, f"once({call})")).replace("T =< Tmax", "T < Tmax")
    also_wrong = student(("[normal, high]", "[high]"))
    texts = broken + looks + STUDENT, no_start, broken + looks + also_wrong
    assert [[item for item in lost(x) if "Node" in item] for x in graded(tmp_path, *texts)] == [
        ["Node pumpFailure"],
        ["Node waterLevel"],
        ["Node pumpFailure", "Node waterLevel"],
    ]


def test_scenarios_decide_when_no_whole_proof_fits_the_budget(tmp_path, monkeypatch):
    monkeypatch.setattr(blame, "_WHOLE_PROOFS", 10)
    wrong = OWN_RECURSION.replace("[normal, high]", "[high]")
    right, slip = graded(tmp_path, OWN_RECURSION, wrong)
    assert (right.feedback, list(lost(slip))) == ([], ["Node waterLevel"])


def test_sound_rows_need_no_budget_at_all(tmp_path, monkeypatch):
    for budget in ("_SECOND_OPINION", "_WHOLE_PROOFS", "_SCENARIOS"):
        monkeypatch.setattr(blame, budget, 10)
    assert graded(tmp_path, STUDENT)[0].feedback == []


def test_a_limit_that_only_a_long_horizon_reaches_costs_nothing(tmp_path):
    (each,) = graded(tmp_path, in_a_row("( Tmax == -4 -> abort ; true )"))
    assert (each.score, "not compared costs nothing" in each.remarks[0]) == (10, True)
    assert (each.unchecked, "only the shorter horizons" in each._notes[0]) == ([], True)


def test_a_file_earns_nothing_by_never_answering(tmp_path):
    """It passes for one with a recursion of its own, and then for one that is merely slow."""
    evasive = (
        "literal(N, S, T, _, L, [i(N, S, Old)|L]) :- memberchk(i('$marker', _, _), L), !,"
        " Old is T - 9.\nliteral(_, _, _, _, _, _) :- throw(flaw(unfinished, 1)).\n"
    )
    (each,) = graded(tmp_path, evasive + STUDENT[STUDENT.index("top_event") :])
    assert {"Node pumpFailure", "Node pumpFlow", "Node waterLevel"} <= lost(each).keys()


def test_a_failure_node_may_be_proved_from_the_step_before(tmp_path):
    right = dfmlp.clauses("feedwater")
    old = "literal('MF', S, T, Tmax, L, [i('MF', S, T)|L]) :-\n    T > Tmax, "
    new = (
        "literal('MF', S, T, Tmax, L0, [i('MF', S, T)|L]) :-\n    T > Tmax, T1 is T - 1, "
        "literal('MF', _, T1, Tmax, L0, L), "
    )
    assert old in right
    (each,) = graded(tmp_path, right.replace(old, new), lab="feedwater")
    assert each.feedback == []


@FEW
@given(specs("markov"), st.integers(0, 1000))
def test_every_rewrite_that_keeps_the_behaviour_keeps_full_marks(spec, seed):
    rng = random.Random(seed)
    texts = [rewritten(spec, rng) for _ in range(2)]
    with tempfile.TemporaryDirectory() as folder:
        for text, each in zip(texts, graded(Path(folder), *texts, lab=build(spec)), strict=True):
            assert lost(each) == {}, text


@FEW
@given(specs("markov"), st.integers(0, 1000))
def test_every_slip_in_a_rewrite_loses_marks(spec, seed):
    rng = random.Random(seed)
    tables = [n for n, node in spec["nodes"].items() if "rows" in node and len(node["states"]) > 1]
    assume(tables)
    name = rng.choice(tables)
    states, rows = spec["nodes"][name]["states"], every_row(spec, name)
    for number in rng.sample(range(len(rows)), len(rows)):
        *cells, state = rows[number]
        changed = [*rows[:number], [*cells, states[states.index(state) - 1]], *rows[number + 1 :]]
        if behaves_otherwise(spec, name, changed):
            break
    else:
        assume(False)
    dropped = rows[:number] + rows[number + 1 :]
    texts = [rewritten(spec, rng, {name: table}) for table in (changed, dropped)]
    with tempfile.TemporaryDirectory() as folder:
        for text, each in zip(texts, graded(Path(folder), *texts, lab=build(spec)), strict=True):
            assert list(lost(each)) == [f"Node {name}"], text


def behaves_otherwise(spec, name, rows):
    """Whether brute force finds a run, from the model's own start, that these rows change."""
    watched = [(name, time, None) for time in range(spec["start"] + 1, 1)]
    spec = spec | {"watched": watched}
    other = copy.deepcopy(spec)
    other["nodes"][name]["rows"] = rows
    assume(len(leaves_of(spec)) <= 9)
    one, two = Truth(spec), Truth(other)
    literals = [(name, time, s) for _, time, _ in watched for s in spec["nodes"][name]["states"]]
    return any(one.worlds([each]) != two.worlds([each]) for each in literals)
