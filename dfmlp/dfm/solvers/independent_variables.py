"""The independent variables behind the leaves, on which probabilities are computed.

Members of a group and the states of a Markov node depend on one another. So a member fails at the
first of its own failure and of the shocks that reach it. And a Markov node draws, in each step and
for each state, where it would move from there.
"""

from collections.abc import Iterable, Sequence
from typing import Generic, NamedTuple, TypeVar

from dfmlp.core.diagrams.equations import Events
from dfmlp.core.diagrams.variables import Choice, FailureTime, Span, Variable
from dfmlp.core.probability.ccf_groups import Group
from dfmlp.dfm.model.leaves import Leaves
from dfmlp.dfm.model.nodes import FailureNode, MarkovNode, OpenNode, RandomNode

T = TypeVar("T")


class Share(NamedTuple):
    """A failure time whose rate is the share of a group's `fails` that hits just these members."""

    group: Group
    members: tuple[str, ...]


class IndependentVariables:
    """The independent variables. Without groups and Markov nodes they are the leaves."""

    def __init__(self, leaves: Leaves) -> None:
        self.leaves = leaves
        self.variables: list[Variable] = []
        self.shares: dict[int, Share] = {}
        self.firsts: list[int] = []  # for each leaf, the first of its own variables
        self.shocks: dict[str, list[int]] = {}  # for each member, those that reach it
        self._needs: list[tuple[str, str]] = []  # each variable's node, and its key in a model
        model = leaves.model
        groups = {member: group for group in model.groups for member in group.members}
        for (name, time), leaf in zip(leaves.keys, leaves.variables, strict=True):
            node, group = model.nodes[name], groups.get(name)
            if group and name not in self.shocks:
                for members in group.combinations():
                    for member in members:
                        self.shocks.setdefault(member, []).append(len(self.variables))
                    self._add_share(Share(group, members), leaf)
            self.firsts.append(len(self.variables))
            if group:
                self._add_share(Share(group, (name,)), leaf)
            elif isinstance(node, MarkovNode) and time != model.start:
                for row in node.transitions:
                    self._add(Choice(len(node.states), row), name, "`transitions`")
            else:
                self._add(leaf, name, _PROBABILITY_KEY.get(type(node), "`initial`"))
        self.are_leaves = not self.shares and not any(leaves.moves())

    def _add_share(self, share: Share, leaf: Variable) -> None:
        assert isinstance(leaf, FailureTime)
        self.shares[len(self.variables)] = share
        rate = None if leaf.rate is None else leaf.rate * share.group.share(len(share.members))
        self._add(FailureTime(leaf.steps, rate), share.members[0], "`fails`")

    def _add(self, variable: Variable, node: str, key: str) -> None:
        self.variables.append(variable)
        self._needs.append((node, key))

    def lacking(self, variables: Iterable[int]) -> str:
        """What the model needs to give these variables probabilities; "" if nothing."""
        needs = {self._needs[v] for v in variables if self.variables[v].probability(0, 0) is None}
        order = {name: index for index, name in enumerate(self.leaves.model.nodes)}
        ordered = sorted(needs, key=lambda need: (order[need[0]], need[1]))
        return ", ".join(f"{key} for {name}" for name, key in ordered)


_PROBABILITY_KEY = {FailureNode: "`fails`", RandomNode: "`probabilities`", OpenNode: "p/2 facts"}


class LeafEvents(Generic[T]):
    """The spans of the leaves, as events of the independent variables."""

    def __init__(self, chances: IndependentVariables, events: Events[T]) -> None:
        self._chances = chances
        self._events = events
        self._paths: dict[str, list[list[T]]] = {}  # by node, step and state

    def all_of(self, factors: Iterable[T]) -> T:
        """The intersection."""
        return self._events.all_of(factors)

    def any_of(self, terms: Iterable[T]) -> T:
        """The union."""
        return self._events.any_of(terms)

    def within(self, span: Span) -> T:
        """A leaf has a value in the span, from whatever cause."""
        chances, events = self._chances, self._events
        name, time = chances.leaves.keys[span.variable]
        node, own = chances.leaves.model.nodes[name], chances.firsts[span.variable]
        if isinstance(node, MarkovNode) and time is not None:
            return events.any_of(self._states(node, time)[span.first : span.last + 1])
        if name not in chances.shocks:
            return events.within(span._replace(variable=own))
        return self.first_among([own, *chances.shocks[name]], name, span)

    def first_among(self, causes: Sequence[int], member: str, span: Span) -> T:
        """Nothing fails a member before a span, and one of the causes fails it by the end."""
        chances, events = self._chances, self._events
        steps = -chances.leaves.model.start
        every = [chances.firsts[span.variable], *chances.shocks[member]]
        works = [events.within(Span(cause, span.first, steps)) for cause in every]
        fails = events.any_of(events.within(Span(cause, 0, span.last)) for cause in causes)
        return events.all_of([*works, fails])

    def _states(self, node: MarkovNode, time: int) -> list[T]:
        chances, events, values = self._chances, self._events, range(len(node.states))
        numbers, start = chances.leaves.numbers, chances.leaves.model.start
        path = self._paths.setdefault(node.name, [])
        if not path and isinstance(node.initial, str):
            path.append(
                [(self.all_of if s == node.initial else self.any_of)([]) for s in node.states]
            )
        elif not path:
            first = chances.firsts[numbers[node.name, start]]
            path.append([events.within(Span(first, value, value)) for value in values])
        while len(path) <= time - start:
            draws = chances.firsts[numbers[node.name, start + len(path)]]
            arrivals: dict[str, list[T]] = {state: [] for state in node.states}
            for before, moves in enumerate(node.moves):
                for state in moves:
                    to = node.states.index(state)
                    moved = [events.within(Span(draws + before, to, to))] * (len(moves) > 1)
                    arrivals[state].append(events.all_of([path[-1][before], *moved]))
            path.append([events.any_of(ways) for ways in arrivals.values()])
        return path[time - start]
