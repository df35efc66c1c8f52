"""A module as one variable of the diagram, whose weights come from solvers of its own."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

from dfmlp.dfm.model.conditions import Condition
from dfmlp.dfm.model.failures import Failure, failures_of
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.solvers.diagram.chances import Chances
from dfmlp.dfm.solvers.diagram.modules import Module
from dfmlp.dfm.solvers.diagram.variables import Move, Variable
from dfmlp.dfm.solvers.diagram.walks import Walk
from dfmlp.dfm.solvers.diagram.weighings import (
    MANY,
    NO_RUN,
    Best,
    Counts,
    Cover,
    Covering,
    Likeliest,
)
from dfmlp.dfm.solvers.interface import Entry, ProbabilityColumns, Run, Solver
from dfmlp.dfm.solvers.processes import processes_of

Weights = Sequence[float] | None
"""The probability of each value; None if what is supposed has none."""


class ModuleVariable(Variable):
    """A variable that stands for a module. It has a value, and a solver, for each class of states.

    Each probability is solved for, since taking one from 1 would lose digits. `whole` has the
    chances of the model that the module is a part of.
    """

    def __init__(self, module: Module, solve: Callable[[Model], Solver], whole: Chances) -> None:
        self.module, self._solve, self._whole = module, solve, whole
        self.size, self.is_masked = len(module.classes), bool(module.model.conditions)
        self._bits = {failure: whole.bits[failure] for failure in failures_of(module.model)}
        self.failures = sum(self._bits.values())
        self._solvers = [solve(module.asking(states)) for states in module.classes]

    @cached_property
    def weights(self) -> Sequence[float]:
        """The probability of each value."""
        return _known(solver.probability() for solver in self._solvers) or [math.nan] * self.size

    @property
    def mass(self) -> float:
        """1, since the solvers have divided by the probability of the module's conditions."""
        return 1.0

    def possible(self) -> Sequence[float]:
        """Return 1 for each value. No condition outside the module depends on which it is."""
        return [1.0] * self.size

    def lacking(self) -> set[tuple[str, str]]:
        """Return nothing: a module without probabilities is not solved alone."""
        return set()

    @cached_property
    def _curves(self) -> list[Weights]:
        return _by_value(solver.curve() for solver in self._solvers)

    def moved(self, move: Move) -> Weights:
        """Return the weights if the module were read at another time."""
        time = self.module.place[1]
        return self.weights if move(time) == time else self._curves[move(time) - time - 1]

    def columns(self, columns: ProbabilityColumns) -> tuple[Sequence[Any], Any]:
        """Return the weights, and the probability of the conditions, in each column."""
        found = [solver.sampled(columns) for solver in self._solvers]
        return [joint / (met + (met == 0)) for joint, met in found], found[0].conditions

    def after_entries(self, entries: Sequence[Entry]) -> list[list[Weights]]:
        """Return the weights given each entry at each step after the start."""
        tables = [solver.after_entries(entries) for solver in self._solvers]
        return [_by_value(rows) for rows in zip(*tables, strict=True)]

    def supposing(self, suppositions: Sequence[Sequence[Condition]]) -> list[Weights]:
        """Return the weights given each list of further conditions."""
        return _by_value(solver.supposing(suppositions) for solver in self._solvers)

    def counts(self) -> Sequence[Counts]:
        """Return the probability of each value with each number of its failures."""
        return [Counts(s.by_failures() or [math.nan] * (MANY + 1)) for s in self._solvers]

    @cached_property
    def cut_sets(self) -> list[dict[int, float | None]]:
        """For each value, its minimal cut sets as bits, with their probabilities."""
        listed = (solver.cut_sets(None, None).ranked() for solver in self._solvers)
        return [{sum(map(self._bits.__getitem__, s)): p for s, p in sets} for sets in listed]

    def covers(self, covering: Covering) -> Sequence[Cover]:
        """Return for each value the sets of failures that are enough for it."""

        def cover(bits: int) -> Cover:
            factors = (Cover(covering.happened(self._bits[each])) for each in self._named(bits))
            product: Cover = math.prod(factors, start=covering.one)
            return product

        return [sum(map(cover, sets), covering.zero) for sets in self.cut_sets]

    def _named(self, bits: int) -> list[Failure]:
        return [failure for failure, bit in self._bits.items() if bit & bits]

    def having(self, failures: int) -> Sequence[float]:
        """Return the probability of each value together with some of the module's failures."""
        found = (
            sets[failures]
            if failures in sets
            else self._solve(self.module.asking(states, self._named(failures))).probability()
            for states, sets in zip(self.module.classes, self.cut_sets, strict=True)
        )
        return _known(found) or [math.nan] * self.size

    def likeliest(self, failures: int) -> Sequence[Best]:
        """Return for each value a likeliest run of the module with just these of its failures."""
        runs = (solver.likeliest_run(self._named(failures)) for solver in self._solvers)
        return [Best(self._logarithm(run, failures), run) if run else NO_RUN for run in runs]

    def _logarithm(self, run: Run, failures: int) -> float:
        """Return the logarithm of the probability that the module's processes take a run."""
        whole, total = self._whole, Best(0.0)
        for process in dict.fromkeys(processes_of(self.module.model).values()):
            walk, start = Walk(whole.chain([process], ()), Likeliest(failures)), whole.model.start
            shown = [(k, node) for k, node in enumerate(process.nodes) if node.name in run]
            vector = walk.until(start)
            for time in range(start, 1):
                whole.watch.step()
                vector = {
                    key: weight
                    for key, weight in walk.advance(vector, max(time - 1, start), time).items()
                    if all(n.states[key[0][k]] == run[n.name][time - start] for k, n in shown)
                }
            most = max((tag for _, tag in vector), default=0)
            total *= sum((weight for (_, tag), weight in vector.items() if tag == most), NO_RUN)
        return max(total.logarithm, -1e300)


def _known(probabilities: Iterable[float | None]) -> Weights:
    listed = list(probabilities)
    known = [each for each in listed if each is not None]
    return known if len(known) == len(listed) else None


def _by_value(rows: Iterable[Sequence[float | None]]) -> list[Weights]:
    """Return the weights in each column, from a row for each value."""
    return [_known(column) for column in zip(*rows, strict=True)]
