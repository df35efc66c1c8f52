"""Solves a model by one binary decision diagram of its top event.

Each question is a pass over that diagram with other weights. It is the way for wide systems, whose
Markov chain would have too many states.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property, partial
from typing import Any

from dfmlp.core.circuits.circuit import TRUE
from dfmlp.core.probability.conditional import as_probability
from dfmlp.dfm.model.conditions import Condition, instances
from dfmlp.dfm.model.failures import Failure, failures_of
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.prolog.one_step import StepEquations, direct_step
from dfmlp.dfm.solvers.contradictions import contradiction
from dfmlp.dfm.solvers.diagram.causes import separated
from dfmlp.dfm.solvers.diagram.chances import Chances, failure_bits
from dfmlp.dfm.solvers.diagram.compiled import Compiled
from dfmlp.dfm.solvers.diagram.cut_sets import CutSetFamily, KeptCutSets
from dfmlp.dfm.solvers.diagram.effects import Effects, after_entry
from dfmlp.dfm.solvers.diagram.encoding import Style
from dfmlp.dfm.solvers.diagram.logic import Logic, Proved
from dfmlp.dfm.solvers.diagram.module_variable import ModuleVariable
from dfmlp.dfm.solvers.diagram.modules import Module, ModuleFinder
from dfmlp.dfm.solvers.diagram.moving import MovingEvent
from dfmlp.dfm.solvers.diagram.runs import likeliest_run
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
from dfmlp.dfm.solvers.processes import in_words
from dfmlp.support.results.summary import counted
from dfmlp.support.watch import Watch

_RESCALE_UNDER = 1e-100
_LONG = 12  # steps, beyond which modules are solved alone at once


class DiagramSolver:
    """Answers all of `Solver` from the top event's diagram, which is built at once.

    Raises TooCostlyError if that takes more than `max_nodes` nodes, or work in proportion. Later
    questions are bound only by the watch. Make it and use it under `watch.run`.

    `parts` makes the solver of a module, which is a model with some of these nodes and perhaps new
    helpers. Without it the diagram holds everything.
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
        self._step, self._bits = step, failure_bits(failures_of(model))
        whole = separated(model, step)
        self._logic, self._processes = (
            Logic(whole.model, whole.step, watch, proved),
            whole.processes,
        )
        self._modules: dict[str, ModuleVariable] = {}  # for each node inside one
        builders = [partial(self._build_whole, max_nodes)]
        if parts and (modules := ModuleFinder(Logic(model, step, watch, None)).modules()):
            in_parts = partial(self._build_in_parts, modules, parts, max_nodes)
            builders.insert(len(builders) if -model.start <= _LONG else 0, in_parts)
        for build in builders:
            with suppress(MemoryError, TooCostlyError):
                self._compiled = build()
                return
        raise TooCostlyError if max_nodes else MemoryError

    def _build_whole(self, most: int | None) -> Compiled:
        with self._logic.within(most):
            return Compiled(self._whole, [self._logic.top()], most=most)

    def _build_in_parts(
        self, modules: Sequence[Module], parts: Callable[[Model], Solver], most: int | None
    ) -> Compiled:
        inside = {name for module in modules for name in module.model.nodes}
        model, step, processes = separated(self._model, self._step, inside)
        logic = Logic(model, step, self._watch, None)
        for place, _, classes in modules:
            logic.opaque[place] = {state: k for k, states in enumerate(classes) for state in states}
        outside = [c for c in self._model.conditions if inside.isdisjoint(x.node for x in c.claims)]
        with logic.within(most):
            chances = Chances(logic, processes, self._bits, self._instances(outside))
            variables = [ModuleVariable(module, parts, chances) for module in modules]
            chances.modules = {variable.module.place: variable for variable in variables}
            compiled = Compiled(chances, [logic.top()], most=most)
        if any(math.isnan(variable.weights[0]) for variable in variables):
            raise TooCostlyError  # only the whole diagram can tell what is lacking
        self._modules = {name: each for each in variables for name in each.module.model.nodes}
        return compiled

    @cached_property
    def _whole(self) -> Chances:
        """The chances of the model with no module taken out."""
        return self._under(self._instances(self._model.conditions))

    def _under(self, conditions: Sequence[Condition]) -> Chances:
        return Chances(self._logic, self._processes, self._bits, conditions)

    @classmethod
    def of_unrolled(cls, unrolled: Proved, max_nodes: int | None = None) -> "DiagramSolver":
        """Return the solver for what Prolog has proved of a clause file, or by `findall`.

        Of a clause file's own nodes it knows only the literals that were goals.
        """
        model = unrolled.leaves.model
        return cls(model, direct_step(model), unrolled.watch, max_nodes, proved=unrolled)

    def _instances(self, conditions: Sequence[Condition]) -> list[Condition]:
        listed = []
        for condition in instances(conditions, self._model.start):
            self._watch.step()
            listed.append(condition)
        return listed

    @property
    def name(self) -> str:
        """How it works, in a few words for the user."""
        diagram = "a decision diagram"
        modules = len(self._compiled.chances.modules)
        return f"{diagram}, with {counted(modules, 'part')} solved alone" if modules else diagram

    def probability(self) -> float | None:
        """Return the top event's probability; None if one is lacking, or the conditions' is 0."""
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
        return f"the model lacks {in_words(needs, self._model)}"

    def refuse_contradiction(self) -> None:
        """Raise InputError, with as few conditions as show it, if they cannot all hold."""

        def can_hold(conditions: Sequence[Condition]) -> bool:
            return Compiled(self._under(conditions), []).is_possible()

        if not self._compiled.met > 0 and not self._compiled.is_possible():
            outside = [c for c in self._model.conditions if c.claims[0].node not in self._modules]
            raise contradiction(self._instances(outside), can_hold)

    def curve(self) -> Sequence[float | None]:
        """Return the top event's probability if it is moved to each step from the start to 0."""
        model, logic, compiled = self._model, self._logic, self._compiled
        steps = range(model.start, 1)
        if not compiled.met > 0:
            return [None] * len(steps)
        times = [each.time for each in model.top] or [model.start]
        latest = max(times)
        memory = compiled.chances.logic.memory
        reach = max((latest - x.time + memory([x.node]) for x in model.top), default=math.inf)
        event = MovingEvent(
            self._whole,
            lambda time: (logic.top(time - latest), TRUE),
            reach,
            compiled.condition_times,
        )
        shifts = range(min(model.start - min(times), 0), 1)
        found = event.at([latest + shift for shift in shifts], compiled)
        return [found.get(latest + shift) for shift in steps]

    def _tracking(self, chances: Chances) -> Compiled:
        """Return a diagram in which some variable decides each failure."""
        if chances is self._compiled.chances and self._compiled.encoding.tracks:
            return self._compiled
        return Compiled(chances, [chances.logic.top()], style=Style(tracking=True))

    @cached_property
    def _tracked(self) -> Compiled:
        return self._tracking(self._compiled.chances)

    @cached_property
    def _cut_sets(self) -> CutSetFamily:
        is_known = self.probability() is not None
        if all(is_known and each.module.can_ask_failures for each in self._modules.values()):
            return CutSetFamily(self._tracked, is_known)
        return CutSetFamily(self._tracking(self._whole), is_known)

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
        """Return the top event's probability given each entry at each step after the start."""
        if not self._compiled.met > 0:
            return [[None] * -self._model.start for _ in entries]
        effects = Effects(self._compiled)
        rows: dict[int, Sequence[float | None]] = {}
        for owner, numbers in self._by_owner([[name for name, _ in e] for e in entries]).items():
            own = [entries[number] for number in numbers]
            found: Sequence[Sequence[float | None]]
            if isinstance(owner, ModuleVariable):
                found = [[effects.under(owner, w) for w in row] for row in owner.after_entries(own)]
            else:
                found = effects.after(own) if owner else [after_entry(self._whole, e) for e in own]
            rows.update(zip(numbers, found, strict=True))
        return [rows[number] for number in range(len(entries))]

    def _by_owner(
        self, questions: Sequence[Sequence[str]]
    ) -> dict[Compiled | ModuleVariable | None, list[int]]:
        """Sort questions on some nodes by what can answer them: None if they cross a module."""
        owners: dict[Compiled | ModuleVariable | None, list[int]] = defaultdict(list)
        for number, names in enumerate(questions):
            modules = {self._modules.get(name) for name in names}
            if len(modules) == 1 and None not in modules:
                owners[modules.pop()].append(number)
            elif self._modules and not self._modules.keys().isdisjoint(self._logic.cone(names)):
                owners[None].append(number)
            else:
                owners[self._compiled].append(number)
        return owners

    def supposing(self, suppositions: Sequence[Sequence[Condition]]) -> Sequence[float | None]:
        """Return the top event's probability given each list of further conditions."""
        if not self._compiled.met > 0:
            return [None] * len(suppositions)
        named = [list({x.node for c in each for x in c.claims}) for each in suppositions]
        answers: dict[int, float | None] = {}
        effects = Effects(self._compiled)
        for owner, numbers in self._by_owner(named).items():
            own = [suppositions[number] for number in numbers]
            if isinstance(owner, ModuleVariable):
                found = [effects.under(owner, weights) for weights in owner.supposing(own)]
            else:
                found = supposing(owner or Compiled(self._whole, [self._logic.top()]), own)
            answers.update(zip(numbers, found, strict=True))
        return [answers[number] for number in range(len(suppositions))]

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
        compiled, chances = self._compiled, self._compiled.chances
        if compiled.encoding.stepwise or not compiled.encoding.tracks:
            style = Style(tracking=True, lump=False)
            compiled = Compiled(chances, [chances.logic.top()], style=style)
        run = likeliest_run(compiled, sum({self._bits[each] for each in failures}), self._logic)
        return run and {name: states for name, states in run.items() if name in self._model.nodes}
