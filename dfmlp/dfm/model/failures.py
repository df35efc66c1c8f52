"""The failures that cut sets are made of, and the common causes that strike in each step.

In a group, each member's own cause and each shock is a coin in each step, which has happened if it
came up, whatever else did. A coin that comes up draws one mode by the members' shares, and fails
those of its members that worked in the step before. Where several reach a member in one step, the
first in the order of `causes_of` decides its mode.
"""

from collections.abc import Iterator
from typing import NamedTuple

from dfmlp.core.probability.ccf_groups import Group
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.nodes import FailureNode, MarkovNode, Node, OpenNode, RandomNode


class Failure(NamedTuple):
    """A member of a cut set, which prints as `label`.

    It is a node's own failure into a `state`, and `nodes` has just that node; or it is a shock,
    which has no state, and fails the `nodes` of a `group` together.
    """

    label: str
    nodes: tuple[str, ...]
    state: str | None
    group: str | None = None

    def __str__(self) -> str:
        return self.label


def failed_states(node: Node) -> tuple[str, ...]:
    """Return the states of a node that count as failures."""
    if isinstance(node, FailureNode) or (isinstance(node, MarkovNode) and node.process):
        return node.states[1:]
    if isinstance(node, MarkovNode) and node.failed is None:
        moves = dict(zip(node.states, node.moves, strict=True))
        entered = {after for before in moves for after in moves[before] if after != before}
        return tuple(state for state in moves if state in entered and moves[state] == (state,))
    return node.failed or () if isinstance(node, RandomNode | MarkovNode | OpenNode) else ()


def causes_of(group: Group) -> list[tuple[str, ...]]:
    """Return the members that each coin of a group fails: the shocks, widest first, then each."""
    shocks = sorted(group.combinations(), key=len, reverse=True)
    return [*shocks, *((member,) for member in group.members)]


def own_failure(node: Node, state: str) -> Failure:
    """Return the failure of a node into one of its failed states, by its own cause."""
    process = node.process if isinstance(node, MarkovNode) else None
    plain = isinstance(node, FailureNode) or (process is not None and not process.has_modes)
    return Failure(node.name if plain else f"{node.name}={state}", (node.name,), state)


def shock(group: Group, members: tuple[str, ...]) -> Failure:
    """Return the common cause that fails some members of a group."""
    label = group.name if members == group.members else f"{group.name}[{','.join(members)}]"
    return Failure(label, members, None, group.name)


def failures_of(model: Model) -> Iterator[Failure]:
    """Yield every failure of a model: those of the nodes in their order, and then the shocks."""
    for node in model.nodes.values():
        yield from (own_failure(node, state) for state in failed_states(node))
    for group in model.groups:
        yield from (shock(group, members) for members in group.combinations())
