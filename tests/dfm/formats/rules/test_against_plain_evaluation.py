"""Random rules and top formulas mean what Python makes of them, one case at a time."""

import functools
import itertools
import re
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dfmlp
from dfmlp.dfm.formats.rules import layers, lowering
from dfmlp.dfm.model.coverage import clashes, gaps
from dfmlp.dfm.model.model import follows_table
from dfmlp.dfm.model.nodes import TableNode

STATES = {
    "level": ["-1", "0", "2"],
    "dose": ["0.1", "0.2"],
    "mode": ["off", "slow", "fast"],
    "pump[A]": ["false", "true"],
    "pump[B]": ["false", "true"],
}
SIZES = {
    "one table": {},
    "layers": {(layers, "MAX_PLAIN_ROWS"): 1, (layers, "_LAYER_ROWS"): 1},
    "split": {(lowering, "MAX_DIAGRAM_WORK"): 60},
}
seeds = st.randoms(use_true_random=True)


def value_of(state):
    words = {"false": 0, "true": 1, "off": "off", "slow": "slow", "fast": "fast"}
    return words[state] if state in words else Fraction(state)


class Maker:
    """Makes an expression twice: as a user writes it, and as Python over `read(node, time)`."""

    def __init__(self, rng, lagged, temporal=False):
        self.rng, self.lagged, self.temporal = rng, lagged, temporal

    def node(self, name):
        lag = self.rng.choice([0, 0, *self.lagged.get(name, [])])
        return name + f"(-{lag})" * bool(lag), f"read({name!r}, t - {lag})", lag

    def join(self, text, python, *parts):
        texts, pythons, reaches = zip(*parts, strict=True)
        return f"({text.format(*texts)})", f"({(python or text).format(*pythons)})", max(reaches)

    def number(self, depth):
        rng = self.rng
        if depth == 0:
            constant = rng.choice(["1", "2", "0.3", "3"])
            name = rng.choice(["level", "level", "dose", "pump[A]", "pump[B]", None])
            return self.node(name) if name else (constant, f"Fraction('{constant}')", 0)
        text, python, kinds = rng.choice(
            [
                *((f"{{}} {sign} {{}}", "", "nn") for sign in ["+", "-", "*", "//", "%"]),
                ("{} / {}", "Fraction({}) / {}", "nn"),
                ("{} - {} + {}", "", "nnn"),
                *((f"{name}({{}})", "", "n") for name in ["abs", "int", "round", "-"]),
                ("min({}, {})", "", "nn"),
                ("max({}, {}, {})", "", "nnn"),
                ("clip({}, -1, {})", "min(max({}, -1), {})", "nn"),
                ("{} if {} else {}", "", "nbn"),
                ("count({}, {}, {})", "sum(map(bool, [{}, {}, {}]))", "bbn"),
                (
                    "sum(pump[p] for p in pumps if p != 'A' or pump[B]) + {}",
                    "read('pump[B]', t) * (1 + read('pump[A]', t)) + {}",
                    "n",
                ),
            ]
        )
        return self.join(text, python, *self.parts(kinds, depth))

    def test(self, depth):
        rng = self.rng
        if depth == 0:
            if rng.random() < 0.6:
                return self.node(rng.choice(["pump[A]", "pump[B]"]))
            forms = [("{} = slow", "{} == 'slow'"), ("{} not in ('off', 'fast')", "")]
            return self.join(*rng.choice(forms), self.node("mode"))
        if self.temporal and rng.random() < 0.45:
            return self.over_time(depth)
        text, python, kinds = rng.choice(
            [
                *((f"{{}} {sign} {{}}", "", "nn") for sign in ["<", "<=", ">", ">="]),
                ("{} + 0 == {} + 0", "", "nn"),
                ("{} + 0 != {} + 0", "", "nn"),
                ("{} in 0..1", "0 <= {} <= 1", "n"),
                ("count({}, {}, {}) >= 2", "sum([{}, {}, {}]) >= 2", "bbb"),
                ("1 < {} + {}", "", "bb"),
                ("{} + {} + {} == 1", "", "bnb"),
                *[("{} AND {}", "bool({} and {})", "bb"), ("{} or {}", "bool({} or {})", "bb")] * 3,
                *[("not {}", "", "b")] * 2,
                ("all({}, {})", "bool({} and {})", "bb"),
                ("{} if {} else {}", "", "bbb"),
            ]
        )
        return self.join(text, python, *self.parts(kinds, depth))

    def over_time(self, depth):
        text, python, reach = self.test(depth - 1)
        if (kind := self.rng.choice(["ever", "always", "lasting"])) == "lasting":
            n = self.rng.randint(1, 3)
            steps = f"range(t - {n - 1}, t + 1)"
            return f"lasting({n}, {text})", f"all([{python} for t in {steps}])", reach + n - 1
        function = "any" if kind == "ever" else "all"
        return f"{kind}({text})", f"{function}([{python} for t in range(start + {reach}, 1)])", 0

    def parts(self, kinds, depth):
        makers = {"n": self.number, "b": self.test}
        return [makers[kind](self.rng.randrange(depth)) for kind in kinds]


def plainly(python, read, start=0):
    scope = {"read": read, "t": 0, "start": start, "Fraction": Fraction}
    try:
        return eval(python, scope)
    except ZeroDivisionError:
        return None


def inputs(initial=None):
    builder = dfmlp.ModelBuilder().index_set("pumps", ["A", "B"])
    for name, states in STATES.items():
        builder.random_node(name, states, initial=(initial or {}).get(name))
    return builder


def states_in(model, run):
    """The state of any node at any time, by the rows of the tables alone."""

    @functools.cache
    def state(name, time):
        node = model.nodes[name]
        if not isinstance(node, TableNode):
            return run[name, time]
        if not follows_table(model, node, time):
            assert isinstance(node.initial, str), "a helper brings no free initial value"
            return node.initial
        seen = [state(source, time - lag) for source, lag in node.inputs]
        (result,) = {
            row.state
            for row in node.rows
            if all(cell in (None, own) for cell, own in zip(row.cells, seen, strict=True))
        }
        return result

    return state


def assert_tidy(model):
    """No table has a gap, a clash, or a cell that makes no difference."""
    for node in model.nodes.values():
        if isinstance(node, TableNode):
            domains = [model.nodes[source].states for source, _ in node.inputs]
            assert not any(clashes(node.rows))
            assert not gaps([row.cells for row in node.rows], domains, 1)
            for row in node.rows[:5]:
                for index in (i for i, cell in enumerate(row.cells) if cell is not None):
                    wider = row._replace(cells=(*row.cells[:index], None, *row.cells[index + 1 :]))
                    assert any(clashes([*node.rows, wider]))


KEYS = [*((name, 0) for name in STATES), ("level", -1)]
RUNS = [
    dict(zip(KEYS, states, strict=True))
    for states in itertools.product(*(STATES[name] for name, _ in KEYS))
]


@pytest.mark.parametrize("size", SIZES)
@settings(max_examples=2 * settings().max_examples)
@given(seeds)
def test_a_rule(size, rng):
    maker = Maker(rng, {"level": [1]})
    text, python, _ = rng.choice([maker.number, maker.test])(rng.randint(1, 4))
    code = compile(python, "rule", "eval")
    values = [plainly(code, lambda *key, run=run: value_of(run[key])) for run in RUNS]
    allowed = sorted({Fraction(value) for value in values if value is not None} | {Fraction(99)})
    if rng.random() < 0.15:
        del allowed[0]
    builder = inputs().rule_node("x", text, states=[*map(str, allowed), "spare"])
    with pytest.MonkeyPatch.context() as patch:
        for (module, name), limit in SIZES[size].items():
            patch.setattr(module, name, limit)
        try:
            model = builder.build(start=-2, top="x(0)=spare")
        except dfmlp.LimitError:
            assert size == "split"
            return
        except dfmlp.InputError as error:
            shown = re.findall(r"([\w\[\]]+)(?:\((-1)\))?=([-\w]+(?:\.\d)?)", str(error))
            case = {(name, int(time or 0)): state for name, time, state in shown}
            met = [v for run, v in zip(RUNS, values, strict=True) if case.items() <= run.items()]
            assert met and not set(met) & set(allowed), (text, error)
            return
    assert_tidy(model)
    for run, value in zip(RUNS, values, strict=True):
        assert Fraction(states_in(model, run)("x", 0)) == value, text


@pytest.mark.parametrize("size", ["one table", "layers"])
@settings(max_examples=4 * settings().max_examples)
@given(seeds)
def test_a_top_formula(size, rng):
    maker = Maker(rng, {"pump[A]": [1], "mode": [1, 2]}, temporal=True)
    text, python, reach = maker.test(rng.randint(1, 4))
    if "/" in text or "%" in text:
        text, python, reach = maker.over_time(1)
    start = -max(reach, rng.randint(1, 5))
    initial = {name: rng.choice(states) for name, states in STATES.items() if rng.random() < 0.5}
    with pytest.MonkeyPatch.context() as patch:
        for (module, name), limit in SIZES[size].items():
            patch.setattr(module, name, limit)
        model = inputs(initial).top_event("it", text).build(start=start - 3, given=text)
    model = dfmlp.load(model, start=start)
    code = compile(python, "formula", "eval")
    for _ in range(25):
        run = {}
        for name, states in STATES.items():  # states tend to last, so that `always` can hold
            run[name, start], stays = initial.get(name) or rng.choice(states), rng.random()
            for time in range(start + 1, 1):
                run[name, time] = (
                    run[name, time - 1] if rng.random() < stays else rng.choice(states)
                )
        holds = plainly(code, lambda *key, run=run: value_of(run[key]), start)
        earlier = {(n, start - 1): rng.choice(states) for n, states in STATES.items()}
        state = states_in(model, earlier | run)  # what lies before the start must not count
        assert all(state(x.node, x.time) == x.state for x in model.top) == holds, text
        claims = [claim for condition in model.conditions for claim in condition.claims]
        assert all(state(c.node, c.time) in c.states for c in claims) == holds, text
