"""Sets, rates, modes, repair and top events; and that they survive every format."""

import math
import pickle
from dataclasses import replace

import pytest

import dfmlp
from dfmlp.dfm.formats.event import with_tops
from dfmlp.dfm.formats.toml_writer import toml_text
from dfmlp.dfm.model.failures import failures_of
from dfmlp.dfm.model.model import describe_event, event_json
from dfmlp.dfm.model.nodes import FailureNode
from tests.helpers.plant import PLANT


@pytest.fixture
def load(tmp_path):
    def edited(old="", new="", **options):
        assert old in PLANT
        (tmp_path / "m.toml").write_text(PLANT.replace(old, new, 1), encoding="utf-8")
        return dfmlp.load(tmp_path / "m.toml", **options)

    return edited


def test_rates_become_probabilities_of_one_step(load):
    nodes = load().nodes
    fails, repairs = -math.expm1(-0.05), -math.expm1(-0.25)
    assert nodes["clog[1]"].fails == pytest.approx(-math.expm1(-0.5 / 48))
    assert nodes["pump[A]"].states == ("ok", "stopped", "racing")
    assert nodes["pump[A]"].transitions == (
        pytest.approx((1 - fails, 0.75 * fails, 0.25 * fails)),
        pytest.approx((repairs, 1 - repairs, 0)),
        pytest.approx((repairs, 0, 1 - repairs)),
    )
    assert nodes["pump[B]"].transitions[1] == (0.5, 0.5, 0)


@pytest.mark.parametrize(
    "rate",
    [
        "0.1/h",
        "0,1 per hour",
        "2.4 / Day",
        "876 /y",
        "0.1 1/h",
        "0.1 h^-1",
        "1 / (10 h)",
        "base/2/h",
        "100 per 1000 h",
        "100 000 failures per 10^6 hours",
        "1\u00d710\u207b\u00b9 /h",
        "1 x 10^-1 failures/h",
        "1e8 FIT",
    ],
)
def test_a_rate_as_people_type_it(load, rate):
    process = load('rate = "half"', f'rate = "{rate}"').nodes["pump[A]"].process
    assert process.fails == pytest.approx(-math.expm1(-0.05))


def test_a_tiny_rate_keeps_its_digits(load):
    fails = load('mttf = "life[i]"', 'rate = "2e-20 /h"').nodes["clog[1]"].fails
    assert fails == pytest.approx(1e-20, rel=1e-12, abs=0)


def test_a_cell_that_names_a_state_is_that_state():
    builder = dfmlp.ModelBuilder().random_node("a", ["on", "not on", "1..2", "1"])
    builder.table_node("x", [0, 1], [["a", "x"], ["not on", 1], ["1..2", 1]], otherwise=0)
    rows = builder.build(start=-1, top="x").nodes["x"].rows
    assert [row.cells for row in rows] == [("not on",), ("1..2",)]


def test_a_plain_model_may_have_a_name_that_looks_like_a_loop():
    builder = dfmlp.ModelBuilder().failure_node("leak[pipe in hall]", 0.1)
    assert list(builder.build(start="-2", top="leak[pipe in hall](0)=1").nodes) == [
        "leak[pipe in hall]"
    ]


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"1.5 hours"', '"100 min"', "whole number of steps of 30 min. Try 90 min."),
        ('"1.5 hours"', '"1,500 h"', "a number and a unit"),
        ('mission = "1.5 hours"', 'mission = "1 h"\nstart = -2', "Keep one"),
        ('"30 min"', '"30 mn"', "The units are"),
        ('rate = "half"', 'rate = "0.1"', "per unit of time"),
        ('rate = "half"', 'rate = "bse /h"', "Did you mean 'base'?"),
        ('rate = "half"', 'rate = "base + 1 /h"', "unlike units"),
        ('rate = "half"', 'fails = "half"', "a probability has no unit"),
        ('rate = "half"', 'fails = "base * 6"', "between 0 and 1"),
        ('mttr = "2 h"', 'mttr = "0 h"', "above 0"),
        ('"base / 2 /h"', '"base / 0 /h"', "divides by zero"),
        ("racing = 0.25", 'racing = "rest"', "only one state"),
        ('[nodes."pump[B]"]\nrepairs', '[nodes."pump[b2]"]\nfails', "Did you mean 'pump[B]'?"),
        ('failure = "pump[l]"', 'failure = "pmp[l]"', "Did you mean 'pump[A]'?"),
        ("<= 1 ", "> 7 ", "no state of load is > 7"),
        ("not stopped", "not stoped", "Did you mean 'stopped'?"),
        ("not stopped", "not stopped or ok", "two ways"),
        ("stopped     | *        | false", "stopped | * | true or false", "one state"),
        ("stopped     | * ", "not racing | * ", "clash"),
        ("else flow[i - 1]", "else flow[i + 1]", "no node 'flow[3]'"),
        ('"pump[l] for l in lines"', '"pmp[l] for l in lines"', "Did you mean 'pump[A]'?"),
        ('"pump[l] for l in lines"', '"pump[l] for l in line"', "Did you mean 'lines'?"),
        ('lines = ["A", "B"]', 'lines = ["A", "B", "A"]', "twice"),
        ("ever(lasting(2, flow[2] == 0))", "ever(lasting(0, flow[2] == 0))", "from 1 to 999"),
        ("ever(lasting(2, flow[2] == 0))", "ever(flow[2] == 3)", "not a state of flow[2]"),
        ("dry or flow[2] < 2", "weak or dry", "defined by itself"),
    ],
)
def test_a_mistake_is_reported_once_on_its_line(load, old, new, said):
    with pytest.raises(dfmlp.InputError) as caught:
        load(old, new)
    (problem,) = caught.value.problems
    assert said in problem.message
    assert problem.line == PLANT[: PLANT.index(old)].count("\n") + 1


@pytest.mark.parametrize("keys", ['mttf = "1 h"', "modes = { stopped = 0.5, racing = 0.5 }"])
def test_the_members_of_a_group_must_agree(load, keys):
    with pytest.raises(dfmlp.InputError, match="members of pumps must have the same"):
        load("repairs = 0.5", keys)


def test_sets_past_the_limit_are_refused(load):
    with pytest.raises(dfmlp.LimitError, match="over 10,000"):
        load("clog[i in stages]", "clog[i in 1..1000, j in 1..1000]")


def test_the_top_event_can_be_a_name_a_formula_or_literals(load):
    model = load()
    assert (model.top_name, dfmlp.load(model, top="WEAK").top_name) == ("dry", "weak")
    assert load(top="weak").top_name == "weak"
    plain = dfmlp.load(model, top=["clog[1] and not (runs[A](-1) or load != 2)", "load(-1)=0"])
    assert list(map(str, plain.top)) == [
        *("clog[1](0)=1", "runs[A](-1)=false", "load(0)=2", "load(-1)=0")
    ]
    assert plain.helpers == {"given~1"}
    with pytest.raises(dfmlp.InputError, match="Start at -4 or earlier"):
        dfmlp.load(model, top="lasting(5, load > 0)")
    with pytest.raises(dfmlp.InputError, match="Start at -2 or earlier"):
        dfmlp.load(model, mission="30 min")


def test_several_top_events_share_their_nodes(load):
    dry, weak = with_tops(load(), ["dry", "weak"]).values()
    assert dry.nodes is weak.nodes
    assert (dry.top_name, weak.top_name, len(dry.helpers)) == ("dry", "weak", 5)
    alone = dfmlp.analyse(load(top="weak"), implicants=False, backend="none")
    shared = dfmlp.analyse(weak, implicants=False, backend="none")
    assert shared.probability == pytest.approx(alone.probability)


def test_a_latch_is_the_only_memory_of_ever():
    model = dfmlp.load("hold-up-tank")
    (latch,) = (model.nodes[name] for name in model.helpers)
    assert (latch.initial, set(latch.inputs)) == ("false", {(latch.name, 1), ("level", 0)})


def test_time_is_in_the_users_units(load):
    model = load(mission="1 d")
    assert (model.start, model.clock.by(-45), model.clock.at(0)) == (
        -48,
        "within 90 min",
        "at 1440 min",
    )
    assert describe_event(model)[0] == ("Top event", "dry: ever(lasting(2, flow[2] == 0))")
    assert event_json(model) == {
        "start": -48,
        "top": ["ever(lasting(2, flow[2] == 0))"],
        "given": ["load(-1) != 0 or load(-2) != 0"],
        "top_name": "dry",
        "step": 30,
        "unit": "min",
        "mission": 1440,
    }
    assert dfmlp.load("pump").clock.by(-1) == "by -1"


@pytest.mark.parametrize("options", [{}, {"start": -5, "top": "always(load < 2) and weak"}])
def test_convert_keeps_rules_sets_and_rates(load, tmp_path, options):
    model = pickle.loads(pickle.dumps(load(**options)))
    dfmlp.convert(model, tmp_path / "a.xlsx")
    dfmlp.convert(tmp_path / "a.xlsx", tmp_path / "b.toml")
    text = (tmp_path / "b.toml").read_text(encoding="utf-8")
    for kept in ('"flow[i in stages]"', "else flow[i - 1]", "not stopped", 'mttf = "life[i]"'):
        assert kept in text
    assert dfmlp.load(tmp_path / "b.toml") == model


def test_tables_prints_plain_tables_that_mean_the_same(load, tmp_path):
    model, text = load(), dfmlp.tables(load())
    assert "rule" not in text and "in stages" not in text and 'rate = "half"' in text
    (tmp_path / "plain.toml").write_text(text, encoding="utf-8")
    plain = dfmlp.load(tmp_path / "plain.toml")
    assert plain.nodes.keys() == model.nodes.keys()
    for name, node in model.nodes.items():
        assert vars(plain.nodes[name]) | {"derived": 0} == vars(node) | {"derived": 0}


def test_a_node_that_code_has_replaced_is_written_as_it_now_is(load, tmp_path):
    model = load()
    model = replace(
        model, nodes={**model.nodes, "clog[2]": FailureNode("clog[2]", ("0", "1"), 0.5)}
    )
    (tmp_path / "other.toml").write_text(toml_text(model), encoding="utf-8")
    assert dfmlp.load(tmp_path / "other.toml") == model


def test_the_builder_has_the_whole_language(load):
    builder = dfmlp.ModelBuilder("A tank").index_set("units", ["P", "V"])
    builder.failure_node("fault[u in units]", mttf="2 h", modes={"on": "1/2", "off": "1/2"})
    builder.member("fault[V]", rate="1 /h").rule_node("spills", "fault[P] == 'on'", initial=False)
    model = builder.top_event("wet", "ever(spills)").build(step="1 h", mission="2 h")
    assert model.nodes["fault[V]"].process.fails == pytest.approx(-math.expm1(-1))
    assert dfmlp.analyse(model, backend="none").probability == pytest.approx(-math.expm1(-1) / 2)


def test_a_clause_file_means_the_same_and_takes_formulas(load, tmp_path):
    model, path = load(), tmp_path / "m.pl"
    dfmlp.convert(model, path)
    clauses = dfmlp.load(path)
    assert not clauses.program.mistakes
    assert (clauses.step, clauses.helpers) == (model.step, model.helpers)
    assert list(failures_of(clauses)) == list(failures_of(model))
    for top in None, "weak and always(pump[A] != 'racing')":
        own, read = (dfmlp.analyse(each, top=top, implicants=False) for each in (model, clauses))
        assert read.probability == pytest.approx(own.probability)


def test_a_formula_that_may_surprise_gets_a_note():
    builder = dfmlp.ModelBuilder().failure_node("burnt", 0.1).rule_node("lit", "not burnt")
    model = builder.build(start=-2, top="ever(not lit)")
    assert "any state: lit." in model.notes[0]
    assert not builder.build(start=-2, top="ever(not lit)", initial_signals="derived").notes
    (note,) = dfmlp.load(model, top="ever(burnt and always(burnt))").notes
    assert "whole mission" in note


def test_true_stands_for_one_and_a_repeated_node_for_its_members():
    builder = dfmlp.ModelBuilder().index_set("two", "1..2").failure_node("f[i in two]", 0.1)
    model = builder.ccf_group("both", "f", beta=0.1).build(start=-1, top="f[1](0)=TRUE")
    assert (str(model.top[0]), model.groups[0].members) == ("f[1](0)=1", ("f[1]", "f[2]"))


def test_a_second_name_of_a_parameter_is_written_too(tmp_path):
    builder = dfmlp.ModelBuilder().parameter("one", 0.1).parameter("same", "one")
    model = builder.failure_node("f", "same / 2").build(start=-1, top="f")
    dfmlp.convert(model, tmp_path / "a.toml")
    assert dfmlp.load(tmp_path / "a.toml") == model


def test_a_dash_in_a_table_is_any_state_unless_it_is_a_state():
    builder = dfmlp.ModelBuilder().failure_node("f", 0.1).random_node("sign", ["-", "+"])
    table = "f | sign | x \n - | - | no \n \u2013 | + | yes"
    model = builder.table_node("x", ["no", "yes"], table).build(start=-1, top="x(0)=yes")
    assert set(model.nodes["x"].rows) == {((None, "-"), "no"), ((None, "+"), "yes")}


@pytest.mark.parametrize("length", [2, 3, 4])
def test_a_short_lasting_does_not_read_its_own_past(length):
    builder = dfmlp.ModelBuilder().failure_node("a", 0.1).failure_node("b", 0.2)
    model = builder.build(start=-6, top=f"lasting({length}, a or b)")
    assert model.helpers
    assert all(name != x.node for name in model.helpers for x in model.nodes[name].inputs)
    assert dfmlp.analyse(model).probability == pytest.approx(1 - 0.72 ** (7 - length))


def test_a_sweep_takes_rates_as_a_model_does(load):
    swept = dfmlp.sweep(load(), parameters={"clog[1]": ["1e8 FIT", "100 per 1000 h", "0.1/h"]})
    first, *others = (point.probability for point in swept.points)
    assert others == pytest.approx([first] * 2)
    with pytest.raises(dfmlp.InputError, match=r"Vary a member, such as clog\[1\]"):
        dfmlp.sweep(load(), parameters={"clog": [0.1]})
