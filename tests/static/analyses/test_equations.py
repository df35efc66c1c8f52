"""Formulas, equations files, their mistakes, and the edges of analysis."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dfmlp import InputError, LimitError, static
from dfmlp.core.circuits import circuit_diagrams
from dfmlp.core.diagrams import decision_diagrams
from tests.helpers.boolean_systems import sets_of

EVENTS = {"a": 0.1, "b": 0.2, "c": 0.3, "pump 1": 0.4, "V-2": 0.5}
MODEL = static.build(events=EVENTS)


@pytest.mark.parametrize(
    "formula, same",
    [
        ("~a & b | c", "((~a) & b) | c"),
        ("a -> b -> c", "a -> (b -> c)"),
        ("a | b -> c <-> a", "((a | b) -> c) <-> a"),
        ("NOT a and (b or !c)", "~a & (b | ~c)"),
        ("V-2->'pump 1'", '~"V-2" | "pump 1"'),
        ("(" * 3000 + "~" * 3000 + "a" + ")" * 3000, "a"),
    ],
    ids=range(6),
)
def test_how_formulas_are_read(formula, same):
    assert sets_of(static.analyse(MODEL, top=f"({formula}) <-> ({same})")) == {frozenset()}


@given(st.lists(st.sampled_from([*"ab~&|(),'1 \n", "->", "<->", "atleast(1,", "atleast", "not "])))
def test_any_text_is_a_formula_or_a_placed_error(tmp_path_factory, parts):
    path = tmp_path_factory.getbasetemp() / "any.toml"
    path.write_text(f'[events]\na = 0.5\nb = 0.5\n[equations]\ntop = """{"".join(parts)}"""')
    try:
        assert static.analyse(path).probability in (0, 0.25, 0.5, 0.75, 1)
    except InputError as error:
        assert {problem.line for problem in error.problems} == {5}


def test_all_mistakes_come_at_once_with_their_lines(tmp_path):
    lines = {
        "[analysis]": None,
        'top = "cooler"': "Did you mean 'cooling'?",
        "[events]": None,
        "pump = 1.5": "between 0 and 1",
        "[equations]": None,
        'cooling = "pmup | valve"': "Did you mean 'pump'?",
        'pump = "valve"': "in [events] already",
        'x = "(pump"': "closing bracket",
        'y = "pump valve"': "single quotes",
        "[components]": None,
        "valve = { fail = 0.1 }": "Did you mean 'fails'?",
        "[knowledge]": None,
        'formulas = ["a ->"]': "missing at its end",
    }
    (tmp_path / "m.toml").write_text("\n".join(lines))
    with pytest.raises(InputError) as caught:
        static.load(tmp_path / "m.toml")
    expected = {line: text for line, text in enumerate(lines.values(), 1) if text}
    assert [problem.line for problem in caught.value.problems] == list(expected)
    assert all(expected[p.line] in p.message for p in caught.value.problems)


def test_a_negated_loop_that_feeds_another_breaks_rauzys_condition():
    equations = {"x": "a | x", "y": "~x | y"}
    with pytest.raises(InputError, match=r"no event happens.*just \{y\}.*just \{x\}"):
        static.check(static.build(equations=equations))


def test_probabilities_are_optional():
    model = static.build(equations={"top": "a & (b | c)"})
    result = static.analyse(model)
    assert (result.count, result.probability) == (2, None)
    assert result.notes == ("There is no probability: the model has none for a, b, c.",)
    with pytest.raises(InputError, match="importance needs probabilities"):
        static.importance(model)


@pytest.mark.parametrize(
    "method, probability, without_a",
    [
        ("inclusion-exclusion", 0.098, 0.06),
        ("rare-event", 0.11, 0.06),
        ("mcub", 1 - 0.98 * 0.97 * 0.94, 0.06),
    ],
)
def test_methods(method, probability, without_a):
    asked = {"top": "atleast(2, a, b, c)", "method": method}
    assert static.analyse(MODEL, **asked).probability == pytest.approx(probability)
    fussell_vesely = static.importance(MODEL, **asked).value("fv", "a")
    assert fussell_vesely == pytest.approx(1 - without_a / probability)


def test_a_tiny_importance_keeps_its_digits():
    model = static.build(events={"a": 0.5, "b": 1e-20, "c": 1e-20, "d": 0.5})
    result = static.importance(model, top="b & c & d | b & c & ~a | a & d | ~b & ~c & a & d")
    assert math.isclose(result.value("birnbaum", "b"), 0.5e-20)
    assert math.isclose(result.value("fv", "b"), 2e-40)


def test_a_module_that_cannot_happen_is_no_variable():
    never = "(a <-> b) & (a <-> ~b)"
    result = static.analyse(MODEL, top=f"{never} & c | ~({never}) & 'V-2'")
    assert sets_of(result) == {frozenset({"V-2"})}


def test_primes_have_more_room_than_the_order_was_found_in(monkeypatch):
    names = [f"e{n}" for n in range(12)]
    model = static.build(events=dict.fromkeys(names, 0.1))
    top = " | ".join(
        f"{names[n]} & ~{names[(n + 1) % 12]} & {names[(n + 3) % 12]}" for n in range(12)
    )
    count = static.analyse(model, top=top).count
    monkeypatch.setattr(circuit_diagrams, "ROOMS", range(100, 2000, 50))
    assert static.analyse(model, top=top).count == count


def test_a_full_diagram_names_the_way_out_and_that_way_works(monkeypatch):
    model = static.build(events={f"e{n}": 0.1 for n in range(30)})
    top = f"e0 | atleast(10, {', '.join(model.events)})"
    monkeypatch.setattr(decision_diagrams, "capacity", lambda _: 200)
    with pytest.raises(LimitError, match=r"--no-implicants.*--cutoff or --max-order"):
        static.analyse(model, top=top)
    assert static.analyse(model, top=top, implicants=False).probability > 0.1
    assert static.analyse(model, top=top, max_order=2).count == 1
    assert static.analyse(model, top=top, cutoff=0.01).count == 1
    monkeypatch.setattr(circuit_diagrams, "ROOMS", [128])
    monkeypatch.setattr(circuit_diagrams, "capacity", lambda *_: 128)
    with pytest.raises(LimitError, match="--top"):
        static.analyse(model, top=top)


def test_a_base_grows_and_a_refusal_leaves_it_as_it_was():
    base = static.KnowledgeBase()
    for n in range(100):
        base.add(f"p{n} -> p{n + 1}")
    with pytest.raises(InputError, match="'~p100' would make the base inconsistent"):
        base.add("p0", "~p100")
    assert len(base.formulas) == 100
    assert base.ask().consequences == ()
    assert base.ask("p0", prove="p100").proved
    answer = base.ask(supporters="p50", over=["p3", "p70"])
    assert (sets_of(answer), answer.probability) == ({frozenset({"p3"})}, None)


def test_names_that_look_the_same_and_numbers_in_quotes(tmp_path):
    path = tmp_path / "forms.toml"
    events = 'format = "1"\n[events]\n"caf\u00e9" = "0.5"\nP1 = "\uff10\uff0e\uff12"\n'
    path.write_text(f'{events}[equations]\ntop = "cafe\u0301 & \uff30\uff11"', encoding="utf-8")
    assert static.analyse(path).probability == pytest.approx(0.1)
    undeclared = static.build(equations={"top": "caf\u00e9 & g", "g": "cafe\u0301 | \uff47"})
    assert list(undeclared.events) == ["caf\u00e9"]
    base = static.KnowledgeBase()
    base.add("caf\u00e9 -> open", "cafe\u0301")
    assert base.ask(prove="open").proved
