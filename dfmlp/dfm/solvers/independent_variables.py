"""The independent variables behind the leaves, on which events over the leaves are weighed.

Members of a group and the states of a Markov node depend on one another. So a plain member fails at
the first of its own failure time and those of the shocks that reach it. A Markov node, and a group
with modes or repair, has a variable for each draw of each step (see `processes.py`).
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Generic, NamedTuple, TypeVar

from dfmlp.core.diagrams.equations import Events
from dfmlp.core.diagrams.variables import Choice, FailureTime, Span, Variable
from dfmlp.core.probability.ccf_groups import Group
from dfmlp.dfm.model.leaves import Leaves
from dfmlp.dfm.model.nodes import FailureNode, MarkovNode
from dfmlp.dfm.solvers.processes import (
    AS_WRITTEN,
    Draw,
    Process,
    in_words,
    moved,
    probability_key,
    processes_of,
)

T = TypeVar("T")


class Share(NamedTuple):
    """A failure time whose rate is the share of a group's `fails` that hits just these members."""

    group: Group
    members: tuple[str, ...]


class StepDraw(NamedTuple):
    """One draw of a process in the step to a time. Its variable's values are its outcomes."""

    process: Process
    draw: Draw
    time: int


class IndependentVariables:
    """The independent variables. Without groups and Markov nodes they are the leaves.

    `shares` and `step_draws` say what those stand for that are no leaves. `stepped` has the
    process of each node that is drawn step by step.
    """

    def __init__(self, leaves: Leaves) -> None:
        self.leaves = leaves
        self.variables: list[Variable] = []
        self.shares: dict[int, Share] = {}
        self.step_draws: dict[int, StepDraw] = {}
        self.firsts: list[int] = []  # for each leaf, the first variable that it brought in
        self.shocks: dict[str, list[int]] = {}  # for each plain member, those that reach it
        self._needs: list[tuple[str, str]] = []  # each variable's node, and its key in a model
        self._numbers: dict[StepDraw, int] = {}
        model = leaves.model
        self.stepped = {
            name: process
            for name, process in processes_of(model).items()
            if any(isinstance(node, MarkovNode) for node in process.nodes)
        }
        self._draws = {p: p.draws(AS_WRITTEN) for p in dict.fromkeys(self.stepped.values())}
        groups = {member: group for group in model.groups for member in group.members}
        for (name, time), leaf in zip(leaves.keys, leaves.variables, strict=True):
            group = None if name in self.stepped else groups.get(name)
            if group and name not in self.shocks:
                for members in group.combinations():
                    for member in members:
                        self.shocks.setdefault(member, []).append(len(self.variables))
                    self._add_share(Share(group, members), leaf)
            self.firsts.append(len(self.variables))
            if group:
                self._add_share(Share(group, (name,)), leaf)
            elif name in self.stepped and time != model.start:
                for step in range(model.start + 1, 1) if time is None else [time]:
                    self._add_draws(name, step)
            else:
                self._add(leaf, (name, probability_key(model.nodes[name])))
        self.are_leaves = not self.shares and not any(n in self.stepped for n, _ in leaves.keys)

    def _add_share(self, share: Share, leaf: Variable) -> None:
        assert isinstance(leaf, FailureTime)
        self.shares[len(self.variables)] = share
        rate = None if leaf.rate is None else leaf.rate * share.group.share(len(share.members))
        self._add(FailureTime(leaf.steps, rate), (share.members[0], "`fails`"))

    def _add_draws(self, name: str, time: int) -> None:
        process = self.stepped[name]
        for draw in self._moving(name):
            key = StepDraw(process, draw, time)
            if key not in self._numbers and len(draw.outcomes) > 1:
                self._numbers[key], self.step_draws[len(self.variables)] = len(self.variables), key
                weights = tuple(outcome.probability for outcome in draw.outcomes)
                known = not any(map(math.isnan, weights))
                self._add(Choice(len(weights), weights if known else None), draw.need)

    def _add(self, variable: Variable, need: tuple[str, str]) -> None:
        self.variables.append(variable)
        self._needs.append(need)

    def _moving(self, name: str) -> list[Draw]:
        process = self.stepped[name]
        return [draw for draw in self._draws[process] if process.place_of(name) in draw.members]

    def draws_of(self, name: str, time: int) -> list[tuple[Draw, int | None]]:
        """Return the draws that can move a node in a step, each with its variable if it has one."""
        process = self.stepped[name]
        return [(d, self._numbers.get(StepDraw(process, d, time))) for d in self._moving(name)]

    def lacking(self) -> str:
        """Return what the model needs to give every variable probabilities; "" if nothing."""
        pairs = zip(self._needs, self.variables, strict=True)
        needs = {need for need, variable in pairs if variable.probability(0, 0) is None}
        return in_words(needs, self.leaves.model)


class LeafEvents(Generic[T]):
    """The spans of the leaves, as events of the independent variables."""

    def __init__(self, chances: IndependentVariables, events: Events[T]) -> None:
        self._chances = chances
        self._events = events
        self._paths: dict[str, list[list[T]]] = defaultdict(list)  # by node, step and state

    def all_of(self, factors: Iterable[T]) -> T:
        """Return the intersection."""
        return self._events.all_of(factors)

    def any_of(self, terms: Iterable[T]) -> T:
        """Return the union."""
        return self._events.any_of(terms)

    def within(self, span: Span) -> T:
        """Return the event that a leaf has a value in the span, from whatever cause."""
        chances, events = self._chances, self._events
        name, time = chances.leaves.keys[span.variable]
        own, start = chances.firsts[span.variable], chances.leaves.model.start
        if name in chances.stepped and time is not None:
            return events.any_of(self._states(name, time)[span.first : span.last + 1])
        if name in chances.stepped:
            fails = [self._states(name, start + span.last + 1)[1]] if span.last < -start else []
            return events.all_of([self._states(name, start + span.first)[0], *fails])
        if name not in chances.shocks:
            return events.within(span._replace(variable=own))
        return self.first_among([own, *chances.shocks[name]], name, span)

    def first_among(self, causes: Sequence[int], member: str, span: Span) -> T:
        """Return the event that nothing fails a member before a span, and a cause does in it."""
        chances, events = self._chances, self._events
        steps = -chances.leaves.model.start
        every = [chances.firsts[span.variable], *chances.shocks[member]]
        works = [events.within(Span(cause, span.first, steps)) for cause in every]
        fails = events.any_of(events.within(Span(cause, 0, span.last)) for cause in causes)
        return events.all_of([*works, fails])

    def shocked(self, member: str, time: int) -> T:
        """Return the event that a shock that reaches a member of a group has come by some time."""
        chances, start = self._chances, self._chances.leaves.model.start
        if member not in chances.stepped:
            spans = [Span(each, 0, time - start - 1) for each in chances.shocks.get(member, [])]
        else:
            spans = [
                Span(variable, value, value)
                for step in range(start + 1, time + 1)
                for draw, variable in chances.draws_of(member, step)
                if len(draw.members) > 1 and variable is not None
                for value in range(1, len(draw.outcomes))
            ]
        return self.any_of(map(self._events.within, spans if time > start else []))

    def _states(self, name: str, time: int) -> list[T]:
        """Return the event of each state of a node that is drawn step by step."""
        chances, path = self._chances, self._paths[name]
        node, start = chances.leaves.model.nodes[name], chances.leaves.model.start
        if not path and (leaf := chances.leaves.numbers.get((name, start))) is not None:
            path.append(self._values(chances.firsts[leaf], len(node.states)))
        elif not path:
            assert isinstance(node, MarkovNode | FailureNode)
            first = node.initial if isinstance(node, MarkovNode) else node.states[0]
            path.append([(self.all_of if s == first else self.any_of)([]) for s in node.states])
        while len(path) <= time - start:
            draws = chances.draws_of(name, start + len(path))
            drawn = [(draw, self._values(v, len(draw.outcomes))) for draw, v in draws]
            path.append(moved(self._events, chances.stepped[name].place_of(name), path[-1], drawn))
        return path[time - start]

    def _values(self, variable: int | None, size: int) -> list[T]:
        if variable is None:
            return [self.all_of([])]
        return [self._events.within(Span(variable, value, value)) for value in range(size)]
