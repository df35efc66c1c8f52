"""Writes what a clause file says besides its rows: states, probabilities and constraints."""

from collections.abc import Iterable, Iterator

from dfmlp.core.probability.ccf_groups import Group
from dfmlp.dfm.model.conditions import Claim, Condition
from dfmlp.dfm.model.model import Model, is_derived
from dfmlp.dfm.model.nodes import (
    Distribution,
    FailureNode,
    FailureProcess,
    MarkovNode,
    Node,
    RandomNode,
    TableNode,
)
from dfmlp.dfm.prolog.syntax import constant

_AT_START, _LATER = (f"initial_time(Tmax), T {test} Tmax" for test in ("=<", ">"))


def declarations(model: Model) -> dict[str, list[str]]:
    """Return the facts of each section, by its heading."""
    nodes = model.nodes.values()
    return {
        "The time at which analyses start": [f"initial_time({model.start})."],
        "The states of each node": [
            f"states({constant(node.name)}, {names(node.states)})." for node in nodes
        ],
        "Probabilities": [clause for node in nodes for clause in _p_clauses(model, node)],
        "Failure nodes, each with its probability of failing in one step": [
            f"failure_node({constant(node.name)}, {_probability(node.fails)})."
            for node in nodes
            if isinstance(node, FailureNode)
        ],
        "Components, each with its failure node": [
            f"failure_node_of({constant(node.name)}, {constant(node.failure)})."
            for node in nodes
            if isinstance(node, TableNode) and node.failure
        ],
        "Markov nodes: from a state, to a state, with a probability": [
            fact for node in nodes if isinstance(node, MarkovNode) for fact in _moves(node)
        ],
        "Those that are failure nodes: failing in one step, the shares of the modes, and repair": [
            _process(node, node.process)
            for node in nodes
            if isinstance(node, MarkovNode) and node.process
        ],
        "The states that count as failures": [
            f"failed_states({constant(node.name)}, {names(node.failed or ())})."
            for node in nodes
            if (isinstance(node, RandomNode) and node.failed)
            or (isinstance(node, MarkovNode) and node.failed is not None)
        ],
        "What is given, and what never holds together. The time t is any step": [
            _constraint(condition) for condition in model.conditions
        ],
        "Common cause groups. They change probabilities, but not proofs": [
            _group(group) for group in model.groups
        ],
        "Helper nodes, which stand for parts of a rule or of the top event": [
            f"helper_node({constant(name)})." for name in model.nodes if name in model.helpers
        ],
        "The length of a step": [f"step_length({constant(str(model.step))})."] * bool(model.step),
        "Top events that --top can name, and the sets that formulas can use": [
            *(f"named_top({constant(n)}, {constant(text)})." for n, text in model.tops.items()),
            *(f"index_set({constant(n)}, {names(members)})." for n, members in model.sets.items()),
        ],
    }


def names(texts: Iterable[str]) -> str:
    """Return a Prolog list of names."""
    return f"[{', '.join(map(constant, texts))}]"


def _probability(value: float | None) -> str:
    return "unknown" if value is None else repr(float(value))


def _p_clauses(model: Model, node: Node) -> Iterator[str]:
    if isinstance(node, RandomNode) and node.initial is not None:
        yield from _p_facts(node, node.initial, _AT_START)
        yield from _p_facts(node, node.probabilities, _LATER)
    elif isinstance(node, RandomNode):
        yield from _p_facts(node, node.probabilities)
    elif isinstance(node, MarkovNode):
        yield from _p_facts(node, node.initial, _AT_START)
    elif isinstance(node, TableNode) and not is_derived(model.initial_signals, node):
        yield from _p_facts(node, node.initial)


def _p_facts(node: Node, source: str | Distribution | None, when: str = "") -> Iterator[str]:
    if isinstance(source, tuple):
        for state, probability in zip(node.states, source, strict=True):
            literal = f"i({constant(node.name)}, {constant(state)}, {'T' if when else '_'})"
            yield f"p({literal}, {_probability(probability)}){f' :- {when}' if when else ''}."


def _moves(node: MarkovNode) -> Iterator[str]:
    for state, moves, row in zip(node.states, node.moves, node.transitions, strict=True):
        for to in moves:
            probability = _probability(row[node.states.index(to)] if row else None)
            yield f"markov_move({', '.join(map(constant, [node.name, state, to]))}, {probability})."


def _process(node: MarkovNode, process: FailureProcess) -> str:
    shares = ", ".join(map(_probability, process.shares if process.has_modes else ()))
    fails, repairs = map(_probability, (process.fails, process.repairs))
    return f"failure_process({constant(node.name)}, {fails}, [{shares}], {repairs})."


def _constraint(condition: Condition) -> str:
    claims = ", ".join(map(_claim, condition.claims))
    return f"constraint({'never' if condition.forbidden else 'given'}, [{claims}])."


def _claim(claim: Claim) -> str:
    return f"i({constant(claim.node)}, {names(claim.states)}, {claim.when})"


def _group(group: Group) -> str:
    factors = ", ".join(map(_probability, group.factors))
    kind = "staggered_alpha" if group.staggered else group.kind
    return f"ccf_group({constant(group.name)}, {names(group.members)}, {kind}, [{factors}])."
