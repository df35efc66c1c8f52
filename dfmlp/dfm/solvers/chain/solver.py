"""Solves a model as a Markov chain over the states that it can reach.

For dynamic Bayesian networks this is the interface algorithm (Murphy, "Dynamic Bayesian Networks:
Representation, Inference and Learning", 2002). A step costs the same whatever the horizon, so it
is the way for long missions and for many-valued nodes. The states multiply with each node that
has a memory, so a wide system is left to the diagram.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

from dfmlp.dfm.model.conditions import Condition
from dfmlp.dfm.model.failures import Failure
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.nodes import RandomNode
from dfmlp.dfm.prolog.one_step import StepEquations
from dfmlp.dfm.solvers.chain.definitions import Definitions
from dfmlp.dfm.solvers.chain.failure_sets import FailureSets
from dfmlp.dfm.solvers.chain.inference import Inference, Question
from dfmlp.dfm.solvers.chain.likeliest_run import likeliest_run
from dfmlp.dfm.solvers.chain.masks import Ban, Bans
from dfmlp.dfm.solvers.chain.program import Slot
from dfmlp.dfm.solvers.chain.sampling import sampled
from dfmlp.dfm.solvers.interface import (
    Entry,
    MinimalCutSets,
    ProbabilityColumns,
    Run,
    Sampled,
    TooCostlyError,
)
from dfmlp.support.results.summary import counted
from dfmlp.support.watch import Watch

T = TypeVar("T")

LATER_STATES = 500_000  # a chain that observes more may always have so many,
LATER_GROWTH = 30  # or this many times the budget of the first
SHARED_STATES = 3_000  # below this, the size of a chain matters less than the number of passes


class ChainSolver:
    """A `Solver`. It explores the chain at once, and raises TooCostlyError past `max_states`."""

    def __init__(
        self, model: Model, step: StepEquations, watch: Watch, max_states: int | None = None
    ) -> None:
        self._model = model
        self._definitions = definitions = Definitions(model, step)
        event, conditions = Bans(definitions, (), model.top), Bans(definitions, model.conditions)
        self._question = Question(definitions, event, conditions, watch)
        self._base = Inference(self._question, (), max_states)
        self._max_states = max_states and max(LATER_STATES, LATER_GROWTH * max_states)

    @property
    def name(self) -> str:
        return f"a chain of {counted(self._base.space.size, 'state')}"

    def probability(self) -> float | None:
        return self._base.probability

    def curve(self) -> Sequence[float | None]:
        return self._base.curve

    def cut_sets(self, cutoff: float | None, max_order: int | None) -> MinimalCutSets:
        return self._failure_sets.cut_sets(cutoff, max_order)

    def by_failures(self) -> Sequence[float] | None:
        return self._failure_sets.by_failures() if self._base.is_known else None

    def sampled(self, columns: ProbabilityColumns) -> Sampled:
        return sampled(self._base, columns)

    def likeliest_run(self, failures: Sequence[Failure]) -> Run | None:
        sets = self._failure_sets
        if not all(chain.can_end_with(failures) for chain in sets.independent):
            return None
        sources = set(map(self._definitions.source, failures))
        others = [f for chain in sets.independent for f in chain.failures]
        rivals = [f for f in others if self._definitions.source(f) in sources]
        avoided = [failure for failure in [*sets.inside, *rivals] if failure not in failures]
        return likeliest_run(self._question, failures, avoided, self._max_states)

    @cached_property
    def _failure_sets(self) -> FailureSets:
        return FailureSets(self._base, self._max_states)

    def after_entries(self, entries: Sequence[Entry]) -> Sequence[Sequence[float | None]]:
        times = range(self._model.start + 1, 1)

        def answer(inference: Inference, numbers: Sequence[int]) -> list[Sequence[float | None]]:
            rows = inference.at_each_step([self._entering(entries[n]) for n in numbers])
            if inference.question is not self._question:
                chance = self.probability()
                return [[None if p is None else chance for p in row] for row in rows]
            if inference.program.is_complete:
                return rows
            known = inference.program.is_known
            return [
                [
                    p if all(known((name, 0), t) for name, _ in entries[n]) else None
                    for t, p in zip(times, row, strict=True)
                ]
                for n, row in zip(numbers, rows, strict=True)
            ]

        if not self._base.is_known:
            return [[None] * len(times) for _ in entries]
        needs = {n: [(name, 0) for name, _ in entry] for n, entry in enumerate(entries)}
        rows = self._observing(needs, answer)
        return [rows[number] for number in range(len(entries))]

    def _entering(self, entry: Entry) -> tuple[tuple[Ban, ...], tuple[Ban, ...]]:
        """Return the bans of the step before an entry, and those of its own step."""
        before, after = [], []
        for name, state in entry:
            value = frozenset({self._definitions.values(name)[state]})
            after.append((((name, 0), self._definitions.others(name, value)),))
            if not isinstance(self._model.nodes[name], RandomNode):
                before.append((((name, 0), value),))
        return tuple(before), tuple(after)

    def supposing(self, suppositions: Sequence[Sequence[Condition]]) -> Sequence[float | None]:
        bans = [Bans(self._definitions, conditions) for conditions in suppositions]

        def answer(inference: Inference, numbers: Sequence[int]) -> list[float | None]:
            own = [bans[number] for number in numbers]
            pairs = zip(own, inference.supposing(own), strict=True)
            if inference.question is not self._question:
                return [None if p is None else self.probability() for _, p in pairs]
            return [p if inference.knows(each) else None for each, p in pairs]

        if not self._base.is_known:
            return [None] * len(suppositions)
        needs, results = {}, {}
        for number, own in enumerate(bans):
            slots = own.slots()
            if not all(isinstance(name, str) for name, _ in slots):
                results[number] = self._with_conditions(suppositions[number]).probability
            elif slots:
                needs[number] = slots
            else:
                results[number] = self.probability()
        results |= self._observing(needs, answer)
        return [results[number] for number in range(len(bans))]

    def _with_conditions(self, more: Iterable[Condition]) -> Inference:
        """Return a chain of its own for conditions that need a memory of their own."""
        conditions = Bans(self._definitions, [*self._model.conditions, *more])
        return Inference(replace(self._question, conditions=conditions), (), self._max_states)

    def _observing(
        self,
        needs: Mapping[int, Sequence[Slot]],
        answer: Callable[[Inference, Sequence[int]], Sequence[T]],
    ) -> dict[int, T]:
        """Answer numbered requests, each on a chain that observes the slots that it needs.

        One chain serves them all if it is small. Otherwise each set of slots has its own, so that
        the sizes add and do not multiply. Slots that are independent of the top event and the
        conditions have a chain without these, which only tells what is possible.
        """
        base = self._base
        by_slots = defaultdict(list)
        for number, slots in needs.items():
            by_slots[frozenset(slots)].append(number)
        results: dict[int, T] = {}

        def solve(question: Question, numbers: Sequence[int], max_states: int | None) -> None:
            slots = dict.fromkeys(slot for number in numbers for slot in needs[number])
            is_observed = question is base.question and base.program.observed.issuperset(slots)
            inference = base if is_observed else Inference(question, slots, max_states)
            results.update(zip(numbers, answer(inference, numbers), strict=True))

        dependent = []
        for own, numbers in by_slots.items():
            if base.shares_chance_with(name for name, _ in own):
                dependent.append(numbers)
            else:
                solve(self._question.emptied(), numbers, self._max_states)
        if len(dependent) > 1:
            with suppress(TooCostlyError):
                everything = [number for numbers in dependent for number in numbers]
                solve(self._question, everything, SHARED_STATES + 2 * base.space.size)
                return results
        for numbers in dependent:
            solve(self._question, numbers, self._max_states)
        return results
