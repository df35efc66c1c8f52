"""Orders the variables and the steps of failure times, for a diagram of coins.

In the order of time, a diagram is as wide as the system has states. That suits one train of
components. With more states, the nodes go one after another instead, each with all its times, and
the diagram is as wide as the histories that they pass to each other.
"""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from dfmlp.core.implicants.time_ordered_primes import Place
from dfmlp.dfm.model.leaves import Leaves
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.nodes import FailureNode, Input, inputs_of

_STATE_BITS = 14  # with a bit more for each step, what the order of time can bear


class _Entry(NamedTuple):
    time: int
    is_draw: bool
    place: Place
    node: str


def candidate_orders(leaves: Leaves) -> list[list[list[Place]]]:
    """Groups of orders, the likeliest group first. In a group, the smaller diagram should win."""
    model = leaves.model
    entries = []
    for variable, (name, time) in enumerate(leaves.keys):
        if time is None:
            steps = enumerate(range(model.start + 1, 1))
            entries += [_Entry(at, False, (variable, step), name) for step, at in steps]
        else:
            entries.append(_Entry(time, True, (variable, None), name))

    def ordered(key: Callable[[_Entry], int | tuple[bool, int]]) -> list[Place]:
        return [entry.place for entry in sorted(entries, key=lambda entry: (key(entry), entry))]

    ranks = _ranks(model)
    by_time = ordered(lambda _: 0)
    if _state_bits(model, ranks) <= _STATE_BITS - model.start:
        return [[by_time]]
    apart = _open_loop(model, ranks)
    by_node = ordered(lambda entry: ranks.get(entry.node, len(ranks)))
    apart_last = ordered(lambda entry: (entry.node in apart, ranks.get(entry.node, len(ranks))))
    first_use = ordered(lambda entry: entry.place[0])
    return [[by_node] + [apart_last] * (apart_last != by_node), [first_use], [by_time]]


def _inputs(model: Model, name: str) -> list[Input]:
    return [each for each in inputs_of(model.nodes[name]) if each.node in model.nodes]


def _ranks(model: Model) -> dict[str, int]:
    """Depth first from the top event. A failure node ranks with the node that first uses it."""
    ranks: dict[str, int] = {}
    roots = [literal.node for literal in model.top] or list(model.nodes)
    pending: list[tuple[str, str | None]] = [(name, None) for name in reversed(roots)]
    while pending:
        name, user = pending.pop()
        if name not in ranks:
            joins = user is not None and isinstance(model.nodes[name], FailureNode)
            ranks[name] = ranks[user] if user and joins else len(ranks)
            pending += [(source, name) for source, _ in reversed(_inputs(model, name))]
    return ranks


def _remembered(model: Model, names: Iterable[str]) -> set[str]:
    return {source for name in names for source, lag in _inputs(model, name) if lag}


def _state_bits(model: Model, ranks: dict[str, int]) -> float:
    kept = _remembered(model, ranks) | {n for n in ranks if isinstance(model.nodes[n], FailureNode)}
    return sum(math.log2(len(model.nodes[name].states)) for name in kept)


def _open_loop(model: Model, ranks: dict[str, int]) -> set[str]:
    """The nodes that have memory but feel nothing of the top event's nodes, with their inputs."""
    users: dict[str, list[str]] = {name: [] for name in ranks}
    for name in ranks:
        for source, _ in _inputs(model, name):
            users[source].append(name)
    closed = _reached([literal.node for literal in model.top], users.__getitem__)
    seeds = [n for n in ranks if n not in closed and any(s == n for s, _ in _inputs(model, n))]
    return _reached(seeds, lambda name: [source for source, _ in _inputs(model, name)])


def _reached(roots: list[str], neighbours: Callable[[str], list[str]]) -> set[str]:
    seen, pending = set(roots), list(roots)
    while pending:
        fresh = set(neighbours(pending.pop())) - seen
        seen |= fresh
        pending += fresh
    return seen
