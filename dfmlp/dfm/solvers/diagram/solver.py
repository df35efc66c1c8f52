"""The diagram solver: the top event as one decision diagram, which every question reweighs."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any

from dfmlp.core.circuits.circuit import TRUE
from dfmlp.dfm.model.conditions import Condition, instances
from dfmlp.dfm.model.failures import Failure
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.prolog.one_step import StepEquations, direct_step
from dfmlp.dfm.solvers.contradictions import contradiction
from dfmlp.dfm.solvers.diagram.chances import Chances
from dfmlp.dfm.solvers.diagram.compiled import Compiled, as_probability
from dfmlp.dfm.solvers.diagram.cut_sets import CutSetFamily, KeptCutSets
from dfmlp.dfm.solvers.diagram.effects import Effects
from dfmlp.dfm.solvers.diagram.encoding import Style
from dfmlp.dfm.solvers.diagram.logic import Logic, Proved
from dfmlp.dfm.solvers.diagram.moving import MovingEvent
from dfmlp.dfm.solvers.diagram.runs import likeliest_leaves, likeliest_state
from dfmlp.dfm.solvers.diagram.suppositions import supposing
from dfmlp.dfm.solvers.interface import (
    Entry,
    MinimalCutSets,
    ProbabilityColumns,
    Run,
    Sampled,
    Solver,
    TooCostlyError,
)
from dfmlp.support.results.summary import counted
from dfmlp.support.watch import Watch

_RESCALE_UNDER = 1e-100


class DiagramSolver:
    """Answers all of `Solver` from the top event's diagram, which is built at once.

    Raises TooCostlyError if that takes more than `max_nodes` nodes, or work in proportion. Later
    questions are bound only by the watch. Make it and use it under `watch.run`.
    """

    def __init__(
        self,
        model: Model,
        step: StepEquations,
        watch: Watch,
        max_nodes: int | None = None,
        parts: Callable[[Model], Solver] | None = None,
        proved: Proved | None = None,
    ) -> None:
        self._model, self._watch = model, watch
        self._logic = logic = Logic(model, step, watch, proved)
        logic.budget = max_nodes or math.inf
        try:
            self._conditions = list(self._instances())
            self._chances = Chances(logic, self._conditions, {}, ())
            self._compiled = Compiled(self._chances, [logic.top()], most=max_nodes)
        except MemoryError:
            if max_nodes:
                raise TooCostlyError from None
            raise
        logic.budget = math.inf

    @classmethod
    def of_unrolled(cls, unrolled: Proved, max_nodes: int | None = None) -> "DiagramSolver":
        """Return the solver for what Prolog has proved of a clause file, or by `findall`.

        Of a clause file's own nodes it knows only the literals that were goals.
        """
        model = unrolled.leaves.model
        return cls(model, direct_step(model), unrolled.watch, max_nodes, proved=unrolled)

    def _instances(self) -> Iterator[Condition]:
        for condition in instances(self._model.conditions, self._model.start):
            self._watch.step()
            yield condition

    @property
    def name(self) -> str:
        """How it works, in a few words for the user."""
        return f"a decision diagram of {counted(self._compiled.flat.size, 'node')}"

    def probability(self) -> float | None:
        """Return the top event's; None if a probability is lacking, or the conditions have none."""
        return as_probability(self._compiled.probabilities()[0])

    def why_unknown(self) -> str:
        """Return why the top event has no probability."""
        compiled = self._compiled
        if compiled.met == 0:
            return "what is given has probability 0, or too small a one to compute with"
        read = set(compiled.flat.variables)
        needs = {
            need
            for number, variable in enumerate(compiled.variables)
            if number in read or variable.is_masked
            for need in variable.lacking()
        }
        order = {name: index for index, name in enumerate(self._model.nodes)}
        ordered = sorted(needs, key=lambda need: (order[need[0]], need[1]))
        return "the model lacks " + ", ".join(f"{key} for {name}" for name, key in ordered)

    def refuse_contradiction(self) -> None:
        """Raise InputError, with as few conditions as show it, if they cannot all hold."""

        def can_hold(conditions: Sequence[Condition]) -> bool:
            return Compiled(Chances(self._logic, conditions, {}, ()), []).is_possible()

        if self._conditions and not self._compiled.met > 0 and not self._compiled.is_possible():
            raise contradiction(self._conditions, can_hold)

    def curve(self) -> Sequence[float | None]:
        """Return the top event's probability if it is moved to each step from the start to 0."""
        model, logic, compiled = self._model, self._logic, self._compiled
        steps = range(model.start, 1)
        if not compiled.met > 0:
            return [None] * len(steps)
        times = [each.time for each in model.top] or [model.start]
        latest = max(times)
        reach = max((latest - x.time + logic.memory([x.node]) for x in model.top), default=math.inf)
        event = MovingEvent(
            self._chances,
            lambda time: (logic.top(time - latest), TRUE),
            reach,
            compiled.condition_times,
        )
        shifts = range(min(model.start - min(times), 0), 1)
        found = event.at([latest + shift for shift in shifts], compiled)
        return [found.get(latest + shift) for shift in steps]

    @cached_property
    def _tracked(self) -> Compiled:
        """The diagram in which a variable decides each failure."""
        if self._compiled.encoding.tracks:
            return self._compiled
        return Compiled(self._chances, [self._logic.top()], style=Style(tracking=True))

    @cached_property
    def _cut_sets(self) -> CutSetFamily:
        return CutSetFamily(self._tracked, self.probability() is not None)

    def cut_sets(self, cutoff: float | None, max_order: int | None) -> MinimalCutSets:
        """Return the minimal cut sets; without probabilities, those of all possible runs."""
        return KeptCutSets(self._cut_sets, cutoff, max_order)

    def by_failures(self) -> Sequence[float] | None:
        """Return the probability of the top event with exactly 0, 1, 2, and 3 or more failures."""
        if self.probability() is None:
            return None
        counts = self._tracked.by_failures()
        return None if math.isnan(sum(counts)) else counts

    def after_entries(self, entries: Sequence[Entry]) -> Sequence[Sequence[float | None]]:
        """Return for each entry and each step after the start the probability given it."""
        if not self._compiled.met > 0:
            return [[None] * -self._model.start for _ in entries]
        return Effects(self._compiled).after(entries)

    def supposing(self, suppositions: Sequence[Sequence[Condition]]) -> Sequence[float | None]:
        """Return the top event's probability given each list of further conditions."""
        if not self._compiled.met > 0:
            return [None] * len(suppositions)
        return supposing(self._compiled, suppositions)

    def sampled(self, columns: ProbabilityColumns) -> Sampled:
        """Return the probabilities under each column of other values."""
        import numpy as np

        compiled, read = self._compiled, set(self._compiled.flat.variables)
        weights: dict[int, Sequence[Any]] = {}
        mass = np.ones(columns.count)
        for number, variable in enumerate(compiled.variables):
            if number in read or variable.is_masked:
                self._watch.step()
                weights[number], own = variable.columns(columns)
                mass *= own
                if 0 < mass.max() < _RESCALE_UNDER:  # only the ratios matter
                    mass /= mass.max()

        def sliced(number: int, part: slice) -> Sequence[Any]:
            return [each[part] if np.ndim(each) else each for each in weights[number]]

        return Sampled(*(compiled.flat.weigh_columns(sliced, columns.count) * mass))

    def likeliest_run(self, failures: Sequence[Failure]) -> Run | None:
        """Return a likeliest run with the top event and just these failures, if there is one."""
        compiled, logic = self._compiled, self._logic
        if compiled.encoding.stepwise or not compiled.encoding.tracks:
            compiled = Compiled(
                self._chances, [logic.top()], style=Style(tracking=True, lump=False)
            )
        leaves = likeliest_leaves(compiled, sum({self._chances.bits[each] for each in failures}))
        if leaves is None:
            return None
        return logic.states(
            lambda at: leaves[at] if at in leaves else likeliest_state(compiled, at),
            self._model.nodes,
        )
