"""Solves a model as a Markov chain over the states that it can reach.

For dynamic Bayesian networks this is the interface algorithm (Murphy, "Dynamic Bayesian Networks:
Representation, Inference and Learning", 2002). A step costs the same whatever the horizon, so it
is the way for long missions and for many-valued nodes. The states multiply with each node that
has a memory, so a wide system is left to the diagram.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from dfmlp.dfm.model.conditions import Condition
from dfmlp.dfm.model.failures import Failure
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.nodes import RandomNode
from dfmlp.dfm.prolog.one_step import StepEquations
from dfmlp.dfm.solvers.chain.cut_set_shares import ranked
from dfmlp.dfm.solvers.chain.cut_sets import minimal_sets
from dfmlp.dfm.solvers.chain.definitions import Definitions
from dfmlp.dfm.solvers.chain.failure_counts import by_failures
from dfmlp.dfm.solvers.chain.inference import Inference, Question
from dfmlp.dfm.solvers.chain.likeliest_run import likeliest_run
from dfmlp.dfm.solvers.chain.masks import Ban, Bans
from dfmlp.dfm.solvers.chain.observing import observing
from dfmlp.dfm.solvers.chain.sampling import sampled
from dfmlp.dfm.solvers.interface import (
    Entry,
    MinimalCutSets,
    ProbabilityColumns,
    Run,
    Sampled,
)
from dfmlp.support.results.summary import counted
from dfmlp.support.watch import Watch

LATER_STATES = 500_000  # the least budget of a later chain, which follows more nodes
LATER_GROWTH = 30  # its budget otherwise, as a multiple of the first chain's


class ChainSolver:
    """Answers all of `Solver` from the model's Markov chain, which is explored at once.

    Raises TooCostlyError if that has more than `max_states` states.
    """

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
        sets = minimal_sets(self._base, max_order, self._max_states)
        return ranked(self._base, sets, cutoff, self._max_states)

    def by_failures(self) -> Sequence[float] | None:
        return by_failures(self._base, self._max_states)

    def sampled(self, columns: ProbabilityColumns) -> Sampled:
        return sampled(self._base, columns)

    def likeliest_run(self, failures: Sequence[Failure]) -> Run | None:
        return likeliest_run(self._base, failures, self._max_states)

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
        rows = observing(self._base, needs, answer, self._max_states)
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
        results |= observing(self._base, needs, answer, self._max_states)
        return [results[number] for number in range(len(bans))]

    def _with_conditions(self, more: Iterable[Condition]) -> Inference:
        """Return a new chain with further conditions, for those that need more state to check."""
        conditions = Bans(self._definitions, [*self._model.conditions, *more])
        return Inference(replace(self._question, conditions=conditions), (), self._max_states)
