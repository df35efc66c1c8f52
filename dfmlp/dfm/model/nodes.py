"""The kinds of node. `dfmlp.dfm.formats` makes them, and only from input that it has checked."""

from dataclasses import dataclass
from typing import NamedTuple

from dfmlp.support.inputs.uncertain import Rest, computed

MAX_STEPS = 100_000  # of a mission, and so of a lag

Distribution = tuple[float, ...]
"""A probability for each state of a node, in the order of its states."""
Cells = tuple[str | None, ...]
"""A state for each input of a table. None matches any."""


class Input(NamedTuple):
    """A column of a decision table: another node, or the same one, `lag` steps earlier."""

    node: str
    lag: int

    def __str__(self) -> str:
        return f"{self.node}(-{self.lag})" if self.lag else self.node


class Row(NamedTuple):
    """A row of a decision table: when the inputs match the cells, the node is in this state."""

    cells: Cells
    state: str


@dataclass(frozen=True)
class TableNode:
    """A node whose state follows from its inputs. The rows have no gap and no clash.

    `derived` says whether it follows its table at and before the start too. It is None where the
    inputs and the model's `initial_signals` say that: ask `follows_table`.
    """

    name: str
    states: tuple[str, ...]
    inputs: tuple[Input, ...]
    rows: tuple[Row, ...]
    otherwise: str | None
    initial: str | Distribution | None
    failure: str | None
    derived: bool | None = None


@dataclass(frozen=True)
class RandomNode:
    """A node that is drawn afresh at each step. `failed` has the states that are failures."""

    name: str
    states: tuple[str, ...]
    probabilities: Distribution | None
    initial: str | Distribution | None
    failed: tuple[str, ...] = ()


@dataclass(frozen=True)
class FailureNode:
    """A node that starts in its first state (working), and once in its second (failed) stays."""

    name: str
    states: tuple[str, ...]
    fails: float | None


@dataclass(frozen=True)
class FailureProcess:
    """The failure node with modes or repair that a Markov node stands for.

    The node's first state is working, and the others are its modes. In each step a working node
    fails with probability `fails`, which the modes divide by `shares`, and a failed one works again
    with probability `repairs`. Without `has_modes`, its one failure goes by the node's name alone.
    """

    fails: float | None
    shares: Distribution
    repairs: float
    has_modes: bool


@dataclass(frozen=True)
class MarkovNode:
    """A node that moves at random from its last state. Before the start it stands still.

    For each state, `moves` has the states that can follow, and `transitions` their distribution.
    `failed` has the states that are failures, if the model names them.
    """

    name: str
    states: tuple[str, ...]
    initial: str | Distribution | None
    moves: tuple[tuple[str, ...], ...]
    transitions: tuple[Distribution | None, ...]
    failed: tuple[str, ...] | None = None
    process: FailureProcess | None = None


@dataclass(frozen=True)
class OpenNode:
    """A node of a clause file, whose state only Prolog can work out.

    `inputs` are what its rows read at an ordinary step after the start.
    """

    name: str
    states: tuple[str, ...]
    inputs: tuple[Input, ...]
    failure: str | None = None
    failed: tuple[str, ...] = ()


Node = TableNode | RandomNode | FailureNode | MarkovNode | OpenNode


def inputs_of(node: Node) -> tuple[Input, ...]:
    """Return a node's inputs. It has none unless a table or clauses decide it."""
    return node.inputs if isinstance(node, TableNode | OpenNode) else ()


def process_of(node: Node) -> FailureProcess | None:
    """Return how a failure node fails, with or without modes and repair; None for other nodes."""
    if isinstance(node, FailureNode):
        return FailureProcess(node.fails, (1.0,), 0.0, False)
    return node.process if isinstance(node, MarkovNode) else None


def process_node(
    name: str, states: tuple[str, ...], process: FailureProcess, has_repair: bool
) -> MarkovNode:
    """Return the Markov node that a failure node with modes or repair means."""
    working, *modes = states
    fails, repairs = process.fails, process.repairs
    first = None
    if fails is not None:
        shares = [computed("share", index, *process.shares) for index in range(len(modes))]
        first = (Rest(1 - fails), *(computed("*", fails, share) for share in shares))
    stays = Rest(1 - repairs)
    later = [(repairs, *(stays if other == mode else 0.0 for other in modes)) for mode in modes]
    moves = [(working, mode) if has_repair else (mode,) for mode in modes]
    return MarkovNode(name, states, working, (states, *moves), (first, *later), None, process)


def with_process(node: FailureNode | MarkovNode, process: FailureProcess) -> Node:
    """Return a failure node with other numbers."""
    if isinstance(node, FailureNode):
        return FailureNode(node.name, node.states, process.fails)
    return process_node(node.name, node.states, process, is_repaired(node))


def is_repaired(node: Node) -> bool:
    """Whether a failure node has repair, if only with probability 0."""
    return isinstance(node, MarkovNode) and node.process is not None and len(node.moves[1]) > 1
