"""Reads back the facts of a clause file that speak of failures, helpers, time and top events.

`declarations.py` writes them. None of them changes what the clauses prove.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from dfmlp.dfm.formats.sets import read_sets
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.nodes import MarkovNode, OpenNode
from dfmlp.support.inputs.durations import read_duration
from dfmlp.support.inputs.places import Key, Place
from dfmlp.support.inputs.values import Domain

Facts = Mapping[str, Sequence[tuple[int | None, Sequence[Any]]]]
"""The line and the arguments of each fact, by its predicate's name."""


def _facts(facts: Facts, name: str) -> Iterator[tuple[int | None, Sequence[Any]]]:
    return ((line, values) for line, values in facts.get(name, ()) if isinstance(values[0], str))


def add_processes(facts: Facts, nodes: dict[str, dict[str, Any]], lines: dict[Key, int]) -> None:
    """Rewrite the section of each Markov node that failure_process/4 calls a failure node."""
    for line, (name, fails, shares, repairs) in _facts(facts, "failure_process"):
        if not (moves := nodes.get(name, {}).get("transitions")):
            continue
        working, *modes = states = nodes[name]["states"]
        nodes[name] = {"states": states, "fails": fails}
        if shares and isinstance(shares, list):
            nodes[name]["modes"] = dict(zip(modes, shares, strict=False))
        if not shares or any(working in moves.get(mode, ()) for mode in modes):
            nodes[name]["repairs"] = repairs
        lines["nodes", name] = line or 1


def with_declared(model: Model, facts: Facts, place: Place) -> Model:
    """Return a clause file's model with what those facts say. Raises InputError."""

    def at(line: int | None) -> Place:
        return place.elsewhere(place.file, line or 1)

    nodes, step = dict(model.nodes), None
    sets: dict[str, tuple[str, ...]] = {}
    for line, (name, listed) in _facts(facts, "failed_states"):
        node = nodes.get(name)
        if not isinstance(node, OpenNode | MarkovNode) or not isinstance(listed, list):
            at(line).error("write failed_states(Node, [State, ...]) for a random or Markov node.")
            continue
        domain = Domain(name, node.states)
        named = {domain.read_state(state, "failed_states/2", at(line)) for state in listed}
        nodes[name] = replace(node, failed=tuple(s for s in node.states if s in named))
    for line, (name, before, after, probability) in _facts(facts, "markov_move"):
        if _contradicts(nodes.get(name), str(before), str(after), probability):
            at(line).error(f"this move disagrees with failure_process/4 of {name}. Mend one.")
    for line, (length,) in _facts(facts, "step_length"):
        step = read_duration(length, "step_length/1", at(line))
    for line, (name, members) in _facts(facts, "index_set"):
        sets |= read_sets({name: members}, at(line))
    place.raise_problems()
    return replace(
        model,
        nodes=nodes,
        helpers=frozenset(name for _, (name,) in _facts(facts, "helper_node") if name in nodes),
        step=step,
        sets=sets,
        tops={name: str(formula) for _, (name, formula) in _facts(facts, "named_top")},
    )


def _contradicts(node: object, before: str, after: str, probability: Any) -> bool:
    if not isinstance(node, MarkovNode) or node.process is None:
        return False
    with suppress(ValueError, TypeError):  # for an unknown probability, or a mistake found before
        row = node.transitions[node.states.index(before)]
        own = row[node.states.index(after)] if row else float(probability)
        return not math.isclose(own, float(probability), rel_tol=1e-6)
    return False
