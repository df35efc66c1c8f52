"""What Open-PSA files mean, and how their mistakes are reported."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dfmlp import InputError, LimitError, static
from tests.helpers.boolean_systems import chance, sets_of, subsets
from tests.helpers.open_psa import (
    basic,
    call,
    event,
    gate,
    group,
    needs_scram,
    number,
    scram,
    write,
)

EVENTS = {"a": 0.1, "b": 0.2, "c": 0.3}
BASICS = [basic(*pair) for pair in EVENTS.items()]
AB, ABC = event("a") + event("b"), event("a") + event("b") + event("c")
TIME = "<system-mission-time/>"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "tree.xml"


@pytest.mark.parametrize(
    "formula, meaning",
    [
        (call("nand", ABC), lambda s: len(s) < 3),
        (call("nor", ABC), lambda s: not s),
        (call("xor", ABC), lambda s: len(s) % 2),
        (call("iff", AB), lambda s: ("a" in s) == ("b" in s)),
        (call("iff", ABC), lambda s: (("a" in s) == ("b" in s)) == ("c" in s)),
        (call("imply", AB), lambda s: "a" not in s or "b" in s),
        (call("and", call("not", event("a")), '<constant value="true"/>'), lambda s: "a" not in s),
        (f'<atleast min="2">{ABC}</atleast>', lambda s: len(s) >= 2),
        (f'<cardinality min="1" max="2">{ABC}</cardinality>', lambda s: 1 <= len(s) <= 2),
    ],
)
def test_gates(path, formula, meaning):
    result = static.analyse(write(path, gate("top", formula), *BASICS))
    assert result.probability == pytest.approx(chance(filter(meaning, subsets(EVENTS)), EVENTS))


@needs_scram
def test_expressions_agree_with_scram(path):
    rate = '<parameter name="rate"/>'
    expressions = [
        call("exponential", rate, TIME),
        call("GLM", 0.02, rate, 1e-3, 500),
        call("Weibull", 9000, 1.5, 100, TIME),
        *(call("periodic-test", rate, 720, 100, time) for time in (50, 100, 820, 1000)),
        *(call("periodic-test", rate, 0.01, 720, 100, time) for time in (50, 820, 1000, 1e5)),
        call("periodic-test", 0.01, 0.01, 100, 10, 555),
        *(
            call("periodic-test", 1e-3, 5e-3, 0.05, 120, 40, 0.02, 8, up, 0.9, 0.03, time)
            for up in (0, 1)
            for time in (40, 44, 160, 288, 2000)
        ),
        call("Weibull", call("lognormal-deviate", 7, 0.1), 2, 0, 100),
        call("uniform-deviate", 0.1, 0.4),
        call("normal-deviate", 0.3, 0.01),
        call("lognormal-deviate", 0.01, 3, 0.95),
        call("lognormal-deviate", -5, 0.5),
        call("gamma-deviate", 2, 0.01),
        call("beta-deviate", 2, 50),
        call("histogram", 0, call("bin", 0.1, 3), call("bin", 0.4, 1)),
        call("div", call("sub", 5, 1, call("mod", 7, 3)), call("pow", 2, 3), "<pi/>"),
        call("ite", call("lt", 1, 2), call("mean", 0.1, 0.2), 0.9),
        call(
            "switch", call("case", call("df", 1, 1), 0.1), call("case", call("geq", 2, 2), 0.2), 0
        ),
    ]
    definitions = [f'<define-parameter name="rate">{number(1e-4)}</define-parameter>']
    for n, expression in enumerate(expressions):
        definitions += [basic(f"e{n}", expression), gate(f"g{n}", event(f"e{n}"))]
    model = static.load(write(path, *definitions))
    assert {top: static.analyse(model, top=top).probability for top in model.tops} == scram(path)


@needs_scram
@pytest.mark.parametrize(
    "causes",
    [
        group("beta-factor", (3, 0.2)),
        group("MGL", (2, 0.2), (3, 0.3)),
        group("alpha-factor", (1, 0.7), (2, 0.2), (3, 0.1)),
        group("phi-factor", (1, 0.7), (2, 0.2), (3, 0.1)),
        group("MGL", (2, 0.2)),
    ],
    ids=range(5),
)
def test_groups_agree_with_scram(path, causes):
    write(path, gate("top", f'<atleast min="2">{ABC}</atleast>'), causes)
    assert {"top": static.analyse(path).probability} == scram(path)


def test_common_causes_are_named_and_can_be_left_out(path):
    write(path, gate("top", call("and", AB)), group("MGL", (2, 0.2), (3, 0.3)))
    assert {frozenset({"G"}), frozenset({"G[a,b]"}), frozenset("ab")} < sets_of(
        static.analyse(path)
    )
    assert static.analyse(static.load(path, ccf=False)).probability == pytest.approx(0.01)


def test_mission_time_keeps_tiny_probabilities(path):
    write(path, gate("top", event("a")), basic("a", call("exponential", 1e-20, TIME)))
    result = static.analyse(static.load(path, mission_time=24))
    assert math.isclose(result.probability, 24e-20)
    assert result.notes == ("The mission time is 24 (--mission-time).",)


def test_private_names_several_files_and_house_events(path, tmp_path):
    def train(name, probability):
        inner = gate("fails", call("and", event("pump"), event("on"))) + basic("pump", probability)
        return f'<define-component name="{name}" role="private">{inner}</define-component>'

    top = gate("top", call("and", event("A.fails"), event("t.B.fails")))
    write(path, top, train("A", 0.1), train("B", 0.2))
    data = tmp_path / "data.xml"
    house = '<define-house-event name="on"><constant value="true"/></define-house-event>'
    data.write_text(f"<opsa-mef><model-data>{house}</model-data><define-event-tree/></opsa-mef>")
    result = static.analyse([path, data])
    assert sets_of(result) == {frozenset({"t.A.pump", "t.B.pump"})}
    assert "data.xml:1: <define-event-tree> is not supported" in result.notes[0]
    assert static.analyse([path, data], given="not on").count == 0


def test_periodic_tests_keep_tiny_probabilities_over_many_periods(path):
    write(
        path, gate("top", event("a")), basic("a", call("periodic-test", 1e-20, 50, 2, 2, 1e12 + 1))
    )
    assert math.isclose(static.analyse(path).probability, 1e-20, rel_tol=1e-6)


def test_a_histogram_names_its_reading(path):
    bins = call("histogram", 0, call("bin", 0.1, 0.2), call("bin", 0.4, 0.6))
    write(path, gate("top", event("a")), basic("a", bins))
    for reading, mean, words in [(None, 0.2, "SCRAM's"), ("standard", 0.5, "the standard's")]:
        result = static.analyse(static.load(path, histogram=reading))
        assert f"{mean} (exact), with {words} histograms" in str(result)
        assert any("--histogram" in note for note in result.notes)
    write(path, gate("top", event("a")), basic("a", call("histogram", 100, call("bin", 170, 1e-4))))
    with pytest.raises(InputError, match="--histogram standard"):
        static.load(path)


def test_what_changes_a_figure_stands_beside_it(path):
    causes = group("alpha-factor", (1, 0.9), (2, 0.1), members="ab", total=call("mul", 0.01, TIME))
    write(path, gate("top", call("and", AB)), causes)
    model = static.load(path, mission_time=10)
    assert "non-staggered" in model.notes[-1]
    text = str(static.analyse(model, max_order=1, method="mcub"))
    assert "at time 10, mcub over the sets of order 1 or less" in " ".join(text.split())
    assert "1 of order 1 or less" in text
    alone = static.load(path, mission_time=10, ccf=False)
    for result in static.analyse(alone), static.importance(alone):
        assert "0.01 (exact), at time 10, without common causes" in str(result)


def test_a_lognormal_that_may_mean_an_error_factor_gets_a_note(path):
    rate = call("lognormal-deviate", 1e-3, 3)
    write(path, gate("top", event("a")), basic("a", call("exponential", rate, 1)))
    assert "is (mu, sigma)" in static.load(path).notes[0]


def test_undefined_events_are_basic_and_look_alikes_are_not_undefined(path):
    formula = call(
        "or", '<basic-event name="x"/>', event("y"), event("cafe\u0301"), event("\uff58")
    )
    result = static.analyse(write(path, gate("top", formula), basic("caf\u00e9", 0.1)))
    assert sets_of(result) == {frozenset({name}) for name in ("x", "y", "caf\u00e9")}
    assert result.probability is None and result.notes[0].endswith("probability: x, y")
    with pytest.raises(InputError, match="the gate 'g' is not defined"):
        static.load(write(path, gate("top", '<gate name="g"/>')))


def test_private_groups_may_share_a_name_under_another_root(path):
    inner = gate("fails", call("and", AB)) + group("beta-factor", (2, 0.2), members="ab")
    trains = (
        f'<define-component name="{n}" role="private">{inner}</define-component>' for n in "AB"
    )
    write(path, gate("top", call("and", event("A.fails"), event("B.fails"))), *trains)
    path.write_text(path.read_text().replace("opsa-mef", "open-psa"))
    result = static.analyse(path)
    assert result.probability == pytest.approx((0.02 + 0.98 * 0.08**2) ** 2)
    assert frozenset({"t.A.G", "t.B.G"}) in sets_of(result)
    assert result.strategy is result.backend is None


def test_all_mistakes_come_at_once_with_their_lines(path):
    mistakes = {
        gate("g1", event("pmup")): "Did you mean 'pump'?",
        gate("g2", call("adn", AB)): "<adn> is not supported. Did you mean 'and'?",
        gate("g3", event("g3")): "cycle",
        gate("g4", f'<atleast min="3">{AB}</atleast>'): "only 2 arguments",
        gate("g5", '<gate name="a"/>'): "a is no gate",
        gate("g1", event("a")): "defined twice",
        basic("pump", 1.5): "between 0 and 1",
        basic("e1", "0.5"): "cannot hold text",
        basic("e2", number("0,5")): "decimal point",
        basic("e3", call("div", 1, 0)): "<div> has no value",
        basic("e4", call("periodic-test", 1, 2, 3, 4, 5, 6)): "4, 5 or 11",
        basic("e5", '<extern-function name="f"/>'): "<extern-function> is not supported",
        '<define-parameter name="p"><parameter name="p"/></define-parameter>': "by itself",
        '<define-substitution name="s"/>': "<define-substitution> is not supported",
        group("alpha-factor", (1, 0.9), (3, 0.1), members="xyz"): "of level 2",
    }
    with pytest.raises(InputError) as caught:
        static.load(write(path, *mistakes, *BASICS))
    found = {problem.line: problem.message for problem in caught.value.problems}
    assert len(found) == len(mistakes)
    for line, expected in enumerate(mistakes.values(), 2):
        assert expected in found[line]


@pytest.mark.parametrize(
    "doctype", ['[<!ENTITY x SYSTEM "{}">]', '[<!ENTITY x "a">]', 'SYSTEM "{}"']
)
def test_entities_are_refused(path, tmp_path, doctype):
    outside = tmp_path / "outside.dtd"
    outside.write_text('<!ENTITY x "a">')
    body = write(path, gate("top", event("a&x;")), *BASICS).read_text()
    path.write_text(f"<!DOCTYPE opsa-mef {doctype.format(outside.as_uri())}>{body}")
    with pytest.raises(InputError, match=r"tree.xml:\d: entities are not supported"):
        static.load(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "iso-8859-2"])
def test_encodings(path, encoding):
    body = write(path, gate("top", event("čerpadlo")), basic("čerpadlo", 0.1)).read_text("utf-8")
    text = f'\n<?xml version="1.0" encoding="{encoding}"?>\n{body}'
    path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert static.load(path).events == {"čerpadlo": 0.1}


def test_a_deep_tree(path):
    kinds = ["or", "and"] * 600
    opening = "".join(f"<{kind}>{event(f'e{n}')}" for n, kind in enumerate(kinds))
    closing = "".join(f"</{kind}>" for kind in reversed(kinds))
    write(path, gate("top", opening + closing), *(basic(f"e{n}", 0.5) for n in range(len(kinds))))
    result = static.analyse(path)
    assert (result.count, result.probability) == (601, pytest.approx(2 / 3))


def test_a_huge_group_is_refused_at_once(path):
    factors = [(level, 0.5) for level in range(2, 41)]
    causes = group("MGL", *factors, members=[f"m{n}" for n in range(40)])
    with pytest.raises(LimitError, match="beta-factor"):
        static.load(write(path, gate("top", event("m0")), causes))


TAGS = """define-gate define-basic-event define-house-event define-parameter define-CCF-group
define-component members distribution factors factor and not atleast cardinality event basic-event
parameter float constant ite switch case histogram bin pow exponential""".split()  # noqa: SIM905
ATTRIBUTES = st.dictionaries(
    st.sampled_from(["name", "value", "min", "max", "level", "model", "role"]),
    st.sampled_from(["a", "top", "MGL", "0", "2", "-1", "1e308", "nan", ""]),
).map(lambda pairs: "".join(f' {key}="{value}"' for key, value in ({"name": "x"} | pairs).items()))
ELEMENTS = st.recursive(
    st.sampled_from([event("a"), number(0.5), number(-2)]),
    lambda inner: st.builds(
        lambda tag, attributes, parts: f"<{tag}{attributes}>{''.join(parts)}</{tag}>",
        st.sampled_from(TAGS),
        ATTRIBUTES,
        st.lists(inner, max_size=3),
    ),
    max_leaves=8,
)


@given(ELEMENTS, st.sampled_from(["{}", gate("g", "{}"), basic("e", "{}")]))
def test_any_elements_give_a_result_or_a_placed_error(tmp_path_factory, element, holder):
    path = tmp_path_factory.getbasetemp() / "any.xml"
    write(path, holder.format(element), gate("top", event("a")), *BASICS)
    try:
        assert static.analyse(path, top="top").count == 1
    except InputError as error:
        assert all(problem.file and problem.line for problem in error.problems)
