"""Rules as people type them, their mistakes, and their limits."""

import subprocess
import sys

import pytest

import dfmlp
from dfmlp.dfm.model.model import shown_inputs

NODES = """\
[analysis]
start = -2
top = "x"
[sets]
trains = ["A", "B"]
[nodes."pump[t in trains]"]
fails = 0.1
[nodes.P-fail]
fails = 0.1
[nodes.count]
states = "0..3"
[nodes."sée"]
states = ["ok", "stuck", 2]
[nodes.x]
"""
RULE_LINE = 15


@pytest.fixture
def load(tmp_path):
    def with_rule(rule, keys=""):
        (tmp_path / "m.toml").write_text(f"{NODES}rule = '''{rule} '''\n{keys}", encoding="utf-8")
        return dfmlp.load(tmp_path / "m.toml")

    return with_rule


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("count = 2 AND NOT pump[A] Or FALSE", "count == 2 and not pump[A]"),
        ("count <> 2 && !pump[A] || pump[B]", "count != 2 and not pump[A] or pump[B]"),
        ("count \u2265 2 # enough\n and Pump['A'](t\u22121)", "count >= 2 and pump[A](-1)"),
        ("se\u0301e == \u2018OK\u2019", "sée == 'ok'"),
        ("sée in (ok, stuck)", "sée != 2"),
        (
            "any(pump) and not all(pump(-1))",
            "(pump[A] or pump[B]) and not (pump[A](-1) and pump[B](-1))",
        ),
        ("1 <= count < 3", "count in 1..2"),
        ("count(count(-1), `P-fail`) == 2", "count(-1) > 0 and `P-fail`"),
        ("any(count(-k) == 3 for k in 1..2)", "count(-1) == 3 or count(-2) == 3"),
        ("all(pump[t] for t in trains if t != 'A')", "pump[B] == TRUE"),
        ("count * 0.1 == 0.1 + 0.2", "count == 3"),
        ("count != 0 and 6 / count > 2", "count in (1, 2)"),
        ("sée + 1 > 2 if sée not in ('ok', 'stuck') else false", "sée == 2"),
    ],
)
def test_two_spellings_give_one_table(load, typed, meant):
    assert load(typed).nodes["x"] == load(meant).nodes["x"]


def test_a_row_has_a_star_wherever_an_input_makes_no_difference(load):
    rows = load("pump[A] or pump[B]").nodes["x"].rows
    assert set(rows) == {(("0", "0"), "false"), ((None, "1"), "true"), (("1", None), "true")}


@pytest.mark.parametrize(
    ("rule", "said"),
    [
        ("pmp[A]", "Did you mean 'pump[A]'?"),
        ("any(pmp[t] for t in trains)", "Did you mean 'pump[A]'?"),
        ("any(pump[t] for t in train)", "Did you mean 'trains'?"),
        ("any(pump[t] for t in trains if t == 'C')", "'C' is not a state of the index t"),
        ("sée == 'stuk'", "Did you mean 'stuck'?"),
        ("pump", "Name one, such as pump[A], or write any(pump)"),
        ("count[-1] > 1", "round brackets: count(-1)"),
        ("sée == ok or stuck", "write sée == 'stuck'"),
        ("never(pump[A])", "not ever(c)"),
        ("pump[A] xor pump[B]", "a != b"),
        ("AND(pump[A], pump[B])", "all(a, b)"),
        ("lasting(2 h, pump[A])", "leave out the unit h"),
        ("count == 4", "'4' is not a state of count"),
        ("count == 1 or 2", "x in (1, 2)"),
        ("count", "gives 2 when count=2"),
        ("not sée", "uses the state 'ok' as true or false when sée=ok"),
        ("3 / count > 1", "divides by zero when count=0"),
        ("pump[A](1)", "Did you mean pump[A](-1)?"),
        ("pump[A](count)", "whole number of steps"),
        ("pump(-1)[A]", "An index comes before a lag"),
        ("P-fail(-1)", "`P-fail`"),
        ("pump[A] if count", "with its `else`"),
        ("pump[A] and", "missing after the last `and`"),
        ("pump[A] pump[B]", "operator or a comma is missing"),
        ("(pump[A]", "never closed"),
        ("sée == 'ok", "closing quote"),
        ("count ** 2 > 1", "no powers"),
        ("clip(count, 1) > 1", "clip(x, low, high)"),
        ("ever(pump[A])", "is for top events"),
        ("x and pump[A]", "depends on itself"),
        ("__import__('os')", "no node or function '__import__'"),
        ("count.real", "no meaning here"),
        ("", "empty"),
    ],
)
def test_a_mistake_is_reported_once_on_its_line(load, rule, said):
    with pytest.raises(dfmlp.InputError) as caught:
        load(rule)
    (problem,) = caught.value.problems
    assert said in problem.message
    assert problem.line == RULE_LINE


def test_mistakes_come_together_each_on_its_own_line(load):
    with pytest.raises(dfmlp.InputError) as caught:
        load("\npmp[A]\nand cont > 1\nand sée == 'okay'", "initial = 7")
    assert [problem.line - RULE_LINE for problem in caught.value.problems] == [1, 2, 3, 4]


@pytest.mark.parametrize(
    "rule",
    [
        "(" * 100 + "count" + ")" * 100,
        "not " * 500 + "count",
        "count if count else " * 100 + "0",
        "count * " * 500 + "1",
        "count + " * 5000 + "1",
        "any(true for i in 1..999 for j in 1..999)",
    ],
    ids=["brackets", "prefixes", "choices", "product", "length", "loops"],
)
def test_a_rule_past_a_limit_is_refused_with_its_line(load, rule):
    with pytest.raises(dfmlp.LimitError, match=f"m.toml:{RULE_LINE}: the rule of x is too large"):
        load(rule)


def rows_in(model):
    return sum(len(getattr(node, "rows", ())) for node in model.nodes.values())


def test_a_wide_vote_stays_small_and_hides_its_helpers(tmp_path):
    builder = dfmlp.ModelBuilder().index_set("all", "1..20").failure_node("f[i in all]", 0.5)
    builder.rule_node("lost", "count(f[i] for i in all) >= 19", initial=False)
    model = builder.build(start=-1, top="lost")
    assert model.helpers and rows_in(model) < 500
    assert len(shown_inputs(model, model.nodes["lost"])) == 20
    (tmp_path / "plain.toml").write_text(dfmlp.tables(model))
    assert dfmlp.load(tmp_path / "plain.toml").helpers == model.helpers
    result = dfmlp.analyse(tmp_path / "plain.toml", backend="none")
    assert (result.count, result.probability) == (20, pytest.approx(21 / 2**20))
    assert "~" not in f"{result} {model}"


def test_a_wide_sum_is_checked_exactly():
    def build(most):
        builder = dfmlp.ModelBuilder().index_set("six", "1..6").random_node("v[i in six]", "0..19")
        builder.rule_node("total", "sum(v[i] for i in six)", states=f"0..{most}")
        return builder.build(start=-1, top="total > 100")

    assert rows_in(build(114)) < 7000
    with pytest.raises(dfmlp.InputError, match=r"gives 114 when v\[1\]=19 and .* v\[6\]=19"):
        build(113)


@pytest.mark.parametrize(("lag", "derived"), [("", True), ("(-1)", False)])
def test_helpers_do_not_change_whether_a_node_is_derived(tmp_path, lag, derived):
    builder = dfmlp.ModelBuilder().index_set("all", "1..20").failure_node("f[i in all]", 0.5)
    builder.rule_node("fine", f"not f[1]{lag} and not any(f[i] for i in all)", initial=False)
    model = builder.build(start=-1, top="fine(-1)", initial_signals="derived")
    (tmp_path / "plain.toml").write_text(dfmlp.tables(model))
    for each in model, tmp_path / "plain.toml":
        assert dfmlp.analyse(each, backend="none").probability == derived


def test_a_model_of_plain_tables_does_not_load_the_parser():
    code = "import dfmlp, sys; dfmlp.load('two-trains'); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "dfm.formats.document" in modules
    assert "expressions" not in modules and "formats.rules" not in modules
