"""Two facts about a model's graph, from which orders of the variables for a diagram are made."""

from collections.abc import Callable

from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.nodes import FailureNode, inputs_of


def sources_of(model: Model, name: str) -> list[str]:
    """Return the nodes that a node reads."""
    return [source for source, _ in inputs_of(model.nodes[name]) if source in model.nodes]


def node_ranks(model: Model) -> dict[str, int]:
    """Rank the nodes depth first from the top event. A failure node ranks with its first user."""
    ranks: dict[str, int] = {}
    roots = [literal.node for literal in model.top] or list(model.nodes)
    roots += [claim.node for condition in model.conditions for claim in condition.claims]
    pending: list[tuple[str, str | None]] = [(name, None) for name in reversed(roots)]
    while pending:
        name, user = pending.pop()
        if name not in ranks:
            joins = user is not None and isinstance(model.nodes[name], FailureNode)
            ranks[name] = ranks[user] if user and joins else len(ranks)
            pending += [(source, name) for source in reversed(sources_of(model, name))]
    return ranks


def open_loop(model: Model, ranks: dict[str, int]) -> set[str]:
    """Return the nodes with memory that feel nothing of the top event's nodes, and their inputs."""
    users: dict[str, list[str]] = {name: [] for name in ranks}
    for name in ranks:
        for source in sources_of(model, name):
            users[source].append(name)
    closed = _reached([literal.node for literal in model.top], users.__getitem__)
    seeds = [name for name in ranks if name not in closed and name in sources_of(model, name)]
    return _reached(seeds, lambda name: sources_of(model, name))


def _reached(roots: list[str], neighbours: Callable[[str], list[str]]) -> set[str]:
    seen, pending = set(roots), list(roots)
    while pending:
        fresh = set(neighbours(pending.pop())) - seen
        seen |= fresh
        pending += fresh
    return seen
