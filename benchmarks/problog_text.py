"""Translates a model of table, random and failure nodes into a ProbLog program."""

from collections.abc import Iterator

from dfmlp.dfm.model.model import Model, is_derived
from dfmlp.dfm.model.nodes import Distribution, FailureNode, Node, RandomNode, TableNode
from dfmlp.dfm.prolog.row_rules import otherwise_rules, row_rules
from dfmlp.dfm.prolog.syntax import constant


def problog_text(model: Model) -> str:
    """Its one query is the top event. s(Node, State, T) is a literal."""
    top = ", ".join(_literal(x.node, x.state, str(x.time)) for x in model.top)
    clauses = [clause for node in model.nodes.values() for clause in _clauses(model, node)]
    return "\n".join([*clauses, f"top :- {top}.", "query(top).", ""])


def _literal(node: str, state: str, time: str = "T") -> str:
    return f"s({constant(node)}, {constant(state)}, {time})"


def _clauses(model: Model, node: Node) -> Iterator[str]:
    first, later = f"T =< {model.start}", f"T > {model.start}"
    if isinstance(node, FailureNode):
        working, failed = (_literal(node.name, state) for state in node.states)
        yield f"{node.fails}::{failed} :- {later}."
        yield f"{failed} :- {later}, T1 is T - 1, {_literal(node.name, node.states[1], 'T1')}."
        yield f"{working} :- \\+ {failed}."
    elif isinstance(node, RandomNode):
        yield from _drawn(node, node.initial or node.probabilities, first)
        yield from _drawn(node, node.probabilities, later)
    elif isinstance(node, TableNode):
        derived = is_derived(model.initial_signals, node)
        yield from () if derived else _drawn(node, node.initial, first)
        for rule in row_rules(node) + otherwise_rules(model, node):
            times = [f"T{lag} is T - {lag}" for lag in sorted({n.lag for n in rule.needs} - {0})]
            needs = [_literal(n.node, n.state, f"T{n.lag or ''}") for n in rule.needs]
            body = ", ".join(["true" if derived else later, *times, *needs])
            yield f"{_literal(rule.node, rule.state)} :- {body}."


def _drawn(node: Node, source: str | Distribution | None, when: str) -> Iterator[str]:
    if isinstance(source, str):
        yield f"{_literal(node.name, source)} :- {when}."
    elif source:
        pairs = zip(node.states, source, strict=True)
        heads = "; ".join(f"{p:.15f}::d({constant(node.name)}, {constant(s)}, T)" for s, p in pairs)
        yield f"{heads} :- {when}."
        yield f"s({constant(node.name)}, S, T) :- {when}, d({constant(node.name)}, S, T)."
