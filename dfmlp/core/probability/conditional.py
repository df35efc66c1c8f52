"""The exact probability of a function, given some conditions, by recursion on its diagram.

It suits many functions that share nodes and come one at a time, as unions of implicants do.
`flat_diagram.py` suits one function under many weights.
"""

import math
from collections.abc import Generator, Sequence

from dfmlp.core.diagrams.decision_diagrams import Function, Functions
from dfmlp.core.diagrams.variables import Choice
from dfmlp.support.recursion import recurse
from dfmlp.support.watch import Watch

LEAST_CONDITION = 1e-250  # under this, a joint probability could underflow and spoil the ratio
_MOST_REMEMBERED = 500_000  # each entry keeps a part of the diagram alive


def as_probability(value: float) -> float | None:
    """Return a value as a probability: at most 1, and None for NaN."""
    return None if math.isnan(value) else min(value, 1.0)


class ConditionalProbability:
    """Conditional probabilities over independent variables.

    Only positive terms are added, so tiny results keep their digits.
    """

    def __init__(self, functions: Functions, conditions: Sequence[Function], watch: Watch) -> None:
        self._functions = functions
        self._watch = watch
        self._known: dict[Function, float] = {}
        self.condition = functions.all_of(conditions)
        self.variables = list(functions.variables)
        # A variable that is given outright needs no probability, and may have been given 0.
        for condition in conditions:
            variable, runs = functions.split(condition) or (0, [])
            live = [run for run in runs if run[2] != functions.false]
            if len(live) == 1 and live[0][0] == live[0][1]:
                values = range(self.variables[variable].size)
                weights = tuple(float(value == live[0][0]) for value in values)
                self.variables[variable] = Choice(len(weights), weights)
        total = self._weight(self.condition)
        self.total = 0.0 if total < LEAST_CONDITION else total

    def of(self, function: Function) -> float | None:
        """Return a function's probability; None if it is unknown, or the conditions' is near 0."""
        return as_probability(self._weight(function & self.condition) / (self.total or math.nan))

    def _weight(self, function: Function) -> float:
        if len(self._known) > _MOST_REMEMBERED:
            self._known.clear()
        return recurse(self._weight_of, function, self._watch, self._known)

    def _weight_of(self, function: Function) -> Generator[Function, float, float]:
        split = self._functions.split(function)
        if split is None:
            return float(function == self._functions.true)
        variable, runs = split
        total = 0.0
        for first, last, cofactor in runs:
            weight = self.variables[variable].probability(first, last)
            if weight != 0:
                total += (yield cofactor) * (math.nan if weight is None else weight)
        return total
