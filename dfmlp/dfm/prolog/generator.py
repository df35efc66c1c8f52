"""Writes a model as Karanta-style clauses: one `literal/6` clause for each row of a table."""

from collections.abc import Iterator, Sequence

from dfmlp.dfm.model.model import Model, describe_top, is_derived
from dfmlp.dfm.model.nodes import FailureNode, MarkovNode, Node, RandomNode, TableNode
from dfmlp.dfm.prolog.declarations import declarations, names
from dfmlp.dfm.prolog.row_rules import Rule, otherwise_rules, row_rules
from dfmlp.dfm.prolog.syntax import comment, constant
from dfmlp.support.installation import HELPERS

_INTRODUCTION = """\
%
% literal(Node, State, T, Tmax, L0, L) proves that Node is in State at time T, going back no
% further than Tmax. L is the list L0 with what the proof assumes, as i(Node, State, Time) terms.
%
% To list every proof of the top event:
%     ?- forall(top_event({start}, I), (print(I), nl)).
% Each proof is an implicant, but it need not be prime."""


def generate(model: Model) -> str:
    """Return a Prolog file that needs nothing else, and means the same as the model."""
    nodes = model.nodes.values()
    written = f", {describe_top(model)}" if model.formula else ""
    sections = [
        [comment(model.name), _INTRODUCTION.format(start=model.start)],
        [comment(f"The top event{written}"), top_event(model)],
        *(list(node_clauses(model, node)) for node in nodes),
        *(_section(comment(heading), facts) for heading, facts in declarations(model).items()),
        *([(HELPERS / name).read_text(encoding="utf-8").rstrip()] for name in _helpers(model)),
    ]
    text = "\n\n".join("\n".join(section) for section in sections if section) + "\n"
    # Only where needed: the directive breaks a file that PowerShell's > has saved as UTF-16.
    return text if text.isascii() else ":- encoding(utf8).\n\n" + text


def _helpers(model: Model) -> list[str]:
    kinds = set(map(type, model.nodes.values()))
    needed = {
        "lists.pl": True,
        "failures.pl": FailureNode in kinds,
        "moves.pl": MarkovNode in kinds,
        "constraints.pl": bool(model.conditions),
    }
    return [name for name in needed if needed[name]]


def _section(heading: str, clauses: list[str]) -> list[str]:
    return [heading, *clauses] if clauses else []


def _clause(head: str, body: Sequence[str]) -> str:
    return f"{head} :-\n    " + ",\n    ".join(body) + "." if body else f"{head}."


def _chain(calls: Sequence[tuple[str, str, str]], first: str, last: str) -> list[str]:
    """Return calls to literal/6 from (node, state, time), each passing its list to the next."""
    lists = [first, *(f"L{i}" for i in range(1, len(calls))), last]
    return [
        f"literal({constant(node)}, {constant(state)}, {time}, Tmax, {lists[i]}, {lists[i + 1]})"
        for i, (node, state, time) in enumerate(calls)
    ]


def top_event(model: Model) -> str:
    """Return the clause of top_event/2."""
    calls = [(literal.node, literal.state, str(literal.time)) for literal in model.top]
    check = ["meets_constraints(Tmax, I)"] if model.conditions else []
    return _clause("top_event(Tmax, I)", _chain(calls, "[]", "I") + check)


def node_clauses(model: Model, node: Node) -> Iterator[str]:
    """Yield the literal/6 clauses of one node, with their comments."""
    if isinstance(node, FailureNode):
        yield comment(f"{node.name} is a failure node: it works at first, and is never repaired")
        yield _constant_start(node, node.states[0])
        yield from _leaf_clauses(node, "T > Tmax", "unrepaired")
    elif isinstance(node, MarkovNode):
        yield from _markov_clauses(node)
    elif isinstance(node, RandomNode):
        yield comment(f"{node.name} is drawn afresh at each step")
        if isinstance(node.initial, str):
            yield _constant_start(node, node.initial)
        yield from _leaf_clauses(node, "T > Tmax" if isinstance(node.initial, str) else None)
    elif isinstance(node, TableNode):
        yield from _table_clauses(model, node)


def _markov_clauses(node: MarkovNode) -> Iterator[str]:
    yield comment(f"{node.name} is a Markov node: it moves as markov_move/4 allows")
    if isinstance(node.initial, str):
        yield _constant_start(node, node.initial)
        yield from _leaf_clauses(node, "T > Tmax", "reachable", "Tmax", names([node.initial]))
    else:
        head, call = (f"literal({constant(node.name)}, S, {t}, Tmax, L0, L)" for t in ("T", "Tmax"))
        yield _clause(head, ["T < Tmax", call])
        yield from _leaf_clauses(node, "T >= Tmax", "reachable", "Tmax", names(node.states))


def _table_clauses(model: Model, node: TableNode) -> Iterator[str]:
    derived = is_derived(model.initial_signals, node)
    if not derived:
        yield comment(f"The initial value of {node.name}")
        if isinstance(node.initial, str):
            yield _constant_start(node, node.initial)
        else:
            yield from _leaf_clauses(node, "T =< Tmax")
    yield comment(f"The decision table of {node.name}" + (", at Tmax too" if derived else ""))
    yield from (_rule_clause(rule, not derived) for rule in row_rules(node))
    yield from _section(
        comment(f"Otherwise, {node.name} is {node.otherwise}"),
        [_rule_clause(rule, not derived) for rule in otherwise_rules(model, node)],
    )


def _constant_start(node: Node, state: str) -> str:
    head = f"literal({constant(node.name)}, {constant(state)}, T, Tmax, L, L)"
    return _clause(head, ["T =< Tmax"])


def _leaf_clauses(
    node: Node, guard: str | None, check: str = "consistent", *more: str
) -> Iterator[str]:
    """Yield Karanta's two clauses: the literal is in the list, or is added if the list allows."""
    name = constant(node.name)
    literal = f"i({name}, S, T)"
    head = f"literal({name}, S, T, {'Tmax' if guard else '_'}, L, "
    guards = [guard] if guard else []
    yield _clause(f"{head}L)", [", ".join([*guards, f"find({literal}, L)", "!"])])
    added = [*guards, f"state({name}, S)", f"{check}({', '.join([literal, 'L', *more])})"]
    yield _clause(f"{head}[{literal}|L])", [", ".join(added)])


def _rule_clause(rule: Rule, guarded: bool) -> str:
    lags = sorted({need.lag for need in rule.needs} - {0})
    timing = ["T > Tmax"] * guarded + [f"T{lag} is T - {lag}" for lag in lags]
    calls = [(need.node, need.state, f"T{need.lag or ''}") for need in rule.needs]
    body = ([", ".join(timing)] if timing else []) + _chain(calls, "L0", "L")
    rest = f"{'T, Tmax' if body else '_, _'}, {'L0' if calls else 'L'}, L"
    return _clause(f"literal({constant(rule.node)}, {constant(rule.state)}, {rest})", body)
