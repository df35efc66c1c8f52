"""Random, failure and Markov nodes, and common cause groups, as independent draws in each step.

A process is one such node, or the members of one group. In a step, a node takes the state of the
first draw that moves it, and otherwise stays. `model/failures.py` defines the draws of a group.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple, Protocol, TypeVar

from dfmlp.core.diagrams.equations import Connectives
from dfmlp.core.probability.ccf_groups import Group
from dfmlp.dfm.model.failures import Failure, causes_of, failed_states, own_failure, shock
from dfmlp.dfm.model.model import Model, source_of
from dfmlp.dfm.model.nodes import (
    Distribution,
    FailureNode,
    FailureProcess,
    MarkovNode,
    Node,
    OpenNode,
    RandomNode,
    process_of,
)

T = TypeVar("T")

ChanceNode = RandomNode | FailureNode | MarkovNode


class Numbers(Protocol):
    """Gives a model's probabilities their values: floats, or arrays of samples."""

    def value(self, probability: float) -> Any:
        """Return the value of a `fails` or a `repairs`."""

    def distribution(self, distribution: Distribution) -> Sequence[Any]:
        """Return the value of each probability of a distribution."""

    def share(self, group: Group, size: int) -> Any:
        """Return the share of `fails` with which one set of so many members fails together."""


class _AsWritten:
    def value(self, probability: float) -> Any:
        return float(probability)

    def distribution(self, distribution: Distribution) -> Sequence[Any]:
        return list(map(float, distribution))

    def share(self, group: Group, size: int) -> Any:
        return float(group.share(size))


AS_WRITTEN: Numbers = _AsWritten()


class Outcome(NamedTuple):
    """One way that a draw can turn out: the state that it moves nodes to, and the failure it is.

    The probability is NaN if the model does not give it.
    """

    probability: Any
    state: int | None
    failure: Failure | None = None


class Draw(NamedTuple):
    """A random choice, which moves those of its `members` that were in a state of `before`.

    The members are places in the process's `nodes`. `need` is the node and the key that give its
    probabilities in a model file. A group's cause has happened if it came up, even if it moved no
    member.
    """

    members: tuple[int, ...]
    before: Sequence[int]
    outcomes: tuple[Outcome, ...]
    need: tuple[str, str]
    is_cause: bool = False

    def pinned(self, state: int | None) -> "Draw":
        """Return the draw with a state made certain, if it can lead there."""
        if state is None or all(each.state != state for each in self.outcomes):
            return self
        outcomes = (each._replace(probability=float(each.state == state)) for each in self.outcomes)
        return self._replace(outcomes=tuple(outcomes))


class Process:
    """Nodes whose states depend on chance and on their own last states alone.

    If it `lumps`, many steps can be drawn as one, because all that it does is fail for good.
    """

    def __init__(self, model: Model, nodes: Sequence[ChanceNode], group: Group | None) -> None:
        self._model = model
        self.nodes, self.group = tuple(nodes), group
        self._places = {node.name: place for place, node in enumerate(nodes)}
        self.is_random = isinstance(nodes[0], RandomNode)
        self.lumps = all(
            process_of(node) and not _is_repaired(node) and (not group or len(node.states) == 2)
            for node in nodes
        )

    @cached_property
    def failures(self) -> set[Failure]:
        """The failures that its draws can be."""
        draws = [*self.first(AS_WRITTEN), *self.draws(AS_WRITTEN)]
        return {each.failure for draw in draws for each in draw.outcomes if each.failure}

    def place_of(self, name: str) -> int:
        """Return the place of a node in `nodes`."""
        return self._places[name]

    def first(self, numbers: Numbers) -> list[Draw]:
        """Return the draws of the states at the start, one for each node."""
        return [
            leaf_draw(node, self._initial(node), self._model.start, self._model, numbers, member)
            for member, node in enumerate(self.nodes)
        ]

    def _initial(self, node: ChanceNode) -> str | Distribution | None:
        if isinstance(node, FailureNode):
            return node.states[0]
        return source_of(self._model, node, self._model.start)

    def draws(self, numbers: Numbers, steps: int = 1) -> list[Draw]:
        """Return the draws of one step; or of several, if the process lumps."""
        node = self.nodes[0]
        if self.group:
            return list(self._group_draws(self.group, numbers, steps))
        if isinstance(node, RandomNode):
            return [
                leaf_draw(node, node.probabilities, 1 + self._model.start, self._model, numbers)
            ]
        failing, key = process_of(node), "`fails`" if process_of(node) else "`transitions`"
        draws = []
        row: Sequence[Any]
        for before in range(len(node.states)):
            if failing:
                row = _row(failing, before, len(node.states), numbers, steps)
            else:
                assert isinstance(node, MarkovNode)
                row = _weights(node.transitions[before], len(node.states), numbers)
            moves = node.moves[before] if isinstance(node, MarkovNode) else node.states[before:]
            outcomes = _outcomes(node, {s: row[node.states.index(s)] for s in moves})
            draws.append(Draw((0,), (before,), outcomes, (node.name, key)))
        return draws

    def _group_draws(self, group: Group, numbers: Numbers, steps: int) -> Iterator[Draw]:
        for names in causes_of(group):
            members = tuple(map(self.place_of, names))
            yield _cause(group, self.nodes[members[0]], names, members, numbers, steps)
        for member, node in enumerate(self.nodes):
            if (failing := process_of(node)) and _is_repaired(node):
                repairs = numbers.value(failing.repairs)
                ways = Outcome(1 - repairs, None), Outcome(repairs, 0)
                yield Draw((member,), range(1, len(node.states)), ways, (node.name, "`repairs`"))


class CauseProcess(Process):
    """One cause of a group of plain failure nodes, as a node that fails when it first comes.

    It fails the `victims`, of which `member` is the first.
    """

    def __init__(
        self, model: Model, name: str, group: Group, member: Node, victims: tuple[str, ...]
    ) -> None:
        node = model.nodes[name]
        assert isinstance(node, FailureNode)
        super().__init__(model, [node], None)
        self._group, self._member, self.victims = group, member, victims
        self.rate: float = self.draws(AS_WRITTEN)[0].outcomes[1].probability

    def draws(self, numbers: Numbers, steps: int = 1) -> list[Draw]:
        """Return the one draw of some steps."""
        return [_cause(self._group, self._member, self.victims, (0,), numbers, steps)]


def _cause(
    group: Group,
    first: Node,
    victims: tuple[str, ...],
    members: tuple[int, ...],
    numbers: Numbers,
    steps: int,
) -> Draw:
    failing = process_of(first)
    assert failing
    rate = _value(failing.fails, numbers) * numbers.share(group, len(victims))
    spared, came = within(rate, steps)
    outcomes = [Outcome(spared, None)]
    for mode, share in enumerate(numbers.distribution(failing.shares), 1):
        failure = shock(group, victims) if victims[1:] else own_failure(first, first.states[mode])
        outcomes.append(Outcome(came * share, mode, failure))
    return Draw(members, (0,), tuple(outcomes), (first.name, "`fails`"), True)


def processes_of(model: Model) -> dict[str, Process]:
    """Return the process of each random, failure and Markov node. A group's members share one."""
    nodes = {name: node for name, node in model.nodes.items() if isinstance(node, ChanceNode)}
    processes = {name: Process(model, [node], None) for name, node in nodes.items()}
    for group in model.groups:
        shared = Process(model, [nodes[name] for name in group.members], group)
        processes |= dict.fromkeys(group.members, shared)
    return processes


def leaf_draw(
    node: Node,
    source: str | Distribution | None,
    time: int,
    model: Model,
    numbers: Numbers,
    member: int = 0,
) -> Draw:
    """Return the draw of a node's state at a time, from a constant state or a distribution."""
    if isinstance(source, str):
        row = {source: 1.0}
    else:
        row = dict(zip(node.states, _weights(source, len(node.states), numbers), strict=True))
    outcomes = _outcomes(node, row)
    if time < model.start:
        outcomes = tuple(each._replace(failure=None) for each in outcomes)
    return Draw((member,), range(len(node.states)), outcomes, (node.name, probability_key(node)))


def probability_key(node: Node) -> str:
    """Return what gives the probabilities of a node's leaves in a file, other than its moves."""
    keys = {FailureNode: "`fails`", RandomNode: "`probabilities`", OpenNode: "p/2 facts"}
    return keys.get(type(node), "`initial`")


def in_words(needs: Iterable[tuple[str, str]], model: Model) -> str:
    """Return some draws' needs as a list for a person, in the order of the model's nodes."""
    order = {name: index for index, name in enumerate(model.nodes)}
    ordered = sorted(set(needs), key=lambda need: (order[need[0]], need[1]))
    return ", ".join(f"{key} for {name}" for name, key in ordered)


def moved(
    events: Connectives[T],
    member: int,
    before: Sequence[T],
    drawn: Sequence[tuple[Draw, Sequence[T]]],
) -> list[T]:
    """Return the event of each state of a member after a step, from those before it.

    `drawn` has the step's draws, each with the event of each of its outcomes.
    """
    arrivals: list[list[T]] = [[] for _ in before]
    for state, unmoved in enumerate(before):
        for draw, outcomes in drawn:
            if member in draw.members and state in draw.before:
                passes: list[T] = []
                for outcome, event in zip(draw.outcomes, outcomes, strict=True):
                    ways = passes if outcome.state is None else arrivals[outcome.state]
                    ways.append(events.all_of([unmoved, event]))
                unmoved = events.any_of(passes)
        arrivals[state].append(unmoved)
    return [events.any_of(ways) for ways in arrivals]


def _is_repaired(node: Node) -> bool:
    return isinstance(node, MarkovNode) and any(node.states[0] in to for to in node.moves[1:])


def _outcomes(node: Node, row: Mapping[str, Any]) -> tuple[Outcome, ...]:
    failed = failed_states(node)
    return tuple(
        Outcome(
            p if len(row) > 1 else 1.0,
            node.states.index(state),
            own_failure(node, state) if state in failed else None,
        )
        for state, p in row.items()
    )


def _row(
    failing: FailureProcess, before: int, size: int, numbers: Numbers, steps: int
) -> list[Any]:
    """Return the probability of each next state of a failure node."""
    if before == 0:
        spared, came = within(_value(failing.fails, numbers), steps)
        return [spared, *(came * share for share in numbers.distribution(failing.shares))]
    row = [numbers.value(failing.repairs)] + [0.0] * (size - 1)
    row[before] = 1 - row[0]
    return row


def _value(probability: float | None, numbers: Numbers) -> Any:
    return math.nan if probability is None else numbers.value(probability)


def _weights(distribution: Distribution | None, size: int, numbers: Numbers) -> Sequence[Any]:
    return [math.nan] * size if distribution is None else numbers.distribution(distribution)


def within(rate: Any, steps: int) -> tuple[Any, Any]:
    """Return the probabilities that a coin never comes up in some steps, and that it does."""
    if isinstance(rate, float):
        if steps == 1 or rate >= 1:
            return max(1 - rate, 0.0), min(rate, 1.0)
        # log1p and expm1 keep the digits of a rate such as 1e-20.
        logarithm = steps * math.log1p(-rate)
        return math.exp(logarithm), abs(math.expm1(logarithm))
    import numpy as np

    with np.errstate(divide="ignore"):
        logarithms = steps * np.log1p(-np.minimum(rate, 1.0))
    return np.exp(logarithms), np.abs(np.expm1(logarithms))
