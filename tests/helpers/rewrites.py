"""Writes the tables of a random model as clauses, in the many styles that students use."""

import itertools
import re

import dfmlp
from dfmlp.dfm.prolog.generator import node_clauses
from dfmlp.dfm.prolog.syntax import constant
from tests.helpers.brute_force import follows_table
from tests.helpers.random_models import build

HEAD = "literal({}, {}, T, Tmax, L0, L)"
HARMLESS = [
    ":- table literal/6.",
    ":- discontiguous literal/6.",
    "?- primes.",
    ":- initialization(main).\nmain :- forall(top_event(-9, I), (print(I), nl)), halt.",
    ":- begin_tests(mine).\ntest(top) :- once(top_event(-2, _)).\n:- end_tests(mine).",
]


def every_row(spec, name):
    """A table with each combination of inputs written out."""
    node = spec["nodes"][name]

    def result(cells):
        rows = (
            r for r in node["rows"] if all(c in ("*", s) for c, s in zip(r, cells, strict=False))
        )
        return next(rows, [node["otherwise"]])[-1]

    domains = [spec["nodes"][source]["states"] for source, _ in node["inputs"]]
    return [[*cells, result(cells)] for cells in itertools.product(*domains)]


def rewritten(spec, rng, tables=None):
    """A clause file in a random style. `tables` gives some nodes other rows, or leaves gaps."""
    model = build(spec)
    text, helpers = dfmlp.clauses(model), []
    for number, (name, node) in enumerate(spec["nodes"].items()):
        if "rows" in node:
            old = "\n".join(node_clauses(model, model.nodes[name]))
            rows = list((tables or {}).get(name, every_row(spec, name)))
            rows += rng.choices(rows, k=rng.choice([0, 0, 3])) if rows else []
            rng.shuffle(rows)
            guard = [] if follows_table(spec, name, spec["start"]) else ["T > Tmax"]
            style = rng.choice([_rows, _rows, _facts, _if_then_else, _disjunction, _helper_node])
            new = style(spec, name, rows, guard, f"own{number}", rng)
            text = text.replace(old, old[: old.index("% The decision table")] + "\n".join(new))
    if rng.random() < 0.5:
        text = text.replace(", L), !.", ", L).")
    if rng.random() < 0.25:
        text = _through_own_predicate(text)
    helpers += rng.sample(HARMLESS, rng.randint(0, 2))
    return "\n".join([*helpers, text])


def _calls(spec, name, states, rng):
    """A call for each input, in any order, each passing its list to the next."""
    pairs = list(enumerate(zip(spec["nodes"][name]["inputs"], states, strict=False)))
    rng.shuffle(pairs)
    lists = ["L0", *(f"L{i}" for i in range(1, len(pairs))), "L"]
    return [
        f"T{n} is T - {lag}, literal({constant(source)}, {state}, T{n}, Tmax, {before}, {after})"
        for (n, ((source, lag), state)), before, after in zip(pairs, lists, lists[1:], strict=False)
    ]


def _clause(name, state, body):
    return f"{HEAD.format(constant(name), state)} :- {', '.join(body)}."


def _rows(spec, name, rows, guard, _, rng):
    chatter = rng.choice([[], ['format(user_error, "~w~n", [T])'], ["put_char(x)"]])
    return [
        _clause(name, constant(r[-1]), guard + chatter + _calls(spec, name, map(constant, r), rng))
        for r in rows
    ]


def _variables(spec, name):
    return [f"S{n}" for n in range(len(spec["nodes"][name]["inputs"]))]


def _facts(spec, name, rows, guard, own, rng):
    variables = _variables(spec, name)
    look_up, calls = [f"{own}({', '.join(variables)}, S)"], _calls(spec, name, variables, rng)
    body = look_up + calls if rng.random() < 0.5 else calls + look_up
    facts = [f"{own}({', '.join(map(constant, row))})." for row in rows]
    return [_clause(name, "S", guard + body), f":- dynamic {own}/{len(variables) + 1}.", *facts]


def _if_then_else(spec, name, rows, guard, _, rng):
    variables = _variables(spec, name)
    sources = (source for source, _ in spec["nodes"][name]["inputs"])
    chosen = [f"state({constant(n)}, {v})" for n, v in zip(sources, variables, strict=True)]
    tests = (
        ", ".join(f"{v} == {constant(s)}" for v, s in zip(variables, row, strict=False))
        + f" -> S = {constant(row[-1])} ; "
        for row in rows
    )
    body = [*guard, *chosen, *_calls(spec, name, variables, rng), f"( {''.join(tests)}fail )"]
    return [_clause(name, "S", body)]


def _disjunction(spec, name, rows, guard, _, rng):
    branches = (
        ", ".join([f"S = {constant(r[-1])}", *_calls(spec, name, map(constant, r), rng)])
        for r in rows
    )
    return [_clause(name, "S", [*guard, f"( {' ; '.join([*branches, 'fail'])} )"])]


def _helper_node(spec, name, rows, guard, own, rng):
    inner = [
        _clause(own, constant(row[-1]), guard + _calls(spec, name, map(constant, row), rng))
        for row in rows
    ]
    return [_clause(name, "S", [*guard, HEAD.format(own, "S")]), *inner]


def _through_own_predicate(text):
    """The recursion goes through holds/6, so that no row can be run by itself."""
    renamed = re.sub(r"\bliteral\(", "holds(", text)
    return f"literal(N, S, T, Tmax, L0, L) :- holds(N, S, T, Tmax, L0, L).\n{renamed}"
