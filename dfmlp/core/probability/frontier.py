"""The exact probability of some equations, by pushing a distribution through them.

The equations are worked through from the deepest. A table holds each combination of the values that
are still needed, with its probability. A variable multiplies its rows, and rows that have become
alike are merged. Time and memory are linear in the horizon, with no diagram. This is variable
elimination, and it is used only for clause files of many steps.
"""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dfmlp.core.diagrams.variables import FailureTime, Span, Variable
from dfmlp.support.watch import Watch

MAX_CELLS = 300_000_000  # rows times columns
_MERGE_FROM = 2_000  # rows; fewer are not worth sorting


class FrontierTooWideError(Exception):
    """The table would pass MAX_CELLS."""


class _Gate(NamedTuple):
    """An "and" or "or" of gates; a "not"; a "draw" of values; or a "test" of a draw's value."""

    kind: str
    inputs: tuple[int, ...] = ()
    weights: tuple[float, ...] = ()
    first: int = 0
    last: int = 0


class Frontier:
    """Builds events as numbered gates, and finds their probabilities.

    Every variable that they use must have probabilities.
    """

    def __init__(self, variables: Sequence[Variable], watch: Watch) -> None:
        self._variables = variables
        self._watch = watch
        self._gates: list[_Gate] = []
        self._numbers: dict[Hashable, int] = {}
        self._failed: dict[int, list[int]] = {}
        self._true, self._false = self._gate(_Gate("and")), self._gate(_Gate("or"))

    def within(self, span: Span) -> int:
        """Return the gate that a variable has a value in the span."""
        variable = self._variables[span.variable]
        if not isinstance(variable, FailureTime):
            weights = tuple(variable.probability(v, v) or 0.0 for v in range(variable.size))
            return self._test(span.variable, weights, span.first, span.last)
        rate = variable.rate or 0.0
        failed = self._failed.setdefault(span.variable, [self._false])  # within so many steps
        while len(failed) <= variable.steps:
            coin = self._test((span.variable, len(failed)), (1 - rate, rate), 1, 1)
            failed.append(self.any_of([failed[-1], coin]))
        by_then = failed[span.last + 1] if span.last < variable.steps else self._true
        return self.all_of([by_then, self.negation(failed[span.first])])

    def all_of(self, factors: Iterable[int]) -> int:
        """Return the conjunction."""
        return self._joined("and", factors, self._true, self._false)

    def any_of(self, terms: Iterable[int]) -> int:
        """Return the disjunction."""
        return self._joined("or", terms, self._false, self._true)

    def negation(self, event: int) -> int:
        """Return the complement."""
        constants = {self._true: self._false, self._false: self._true}
        return constants[event] if event in constants else self._gate(_Gate("not", (event,)))

    def _joined(self, kind: str, events: Iterable[int], neutral: int, absorbing: int) -> int:
        inputs = tuple(sorted(set(events) - {neutral}))
        if absorbing in inputs:
            return absorbing
        return inputs[0] if len(inputs) == 1 else self._gate(_Gate(kind, inputs))

    def _test(self, name: Hashable, weights: tuple[float, ...], first: int, last: int) -> int:
        draw = self._gate(_Gate("draw", (), weights), ("draw", name))
        return self._gate(_Gate("test", (draw,), (), first, last))

    def _gate(self, gate: _Gate, key: Hashable = None) -> int:
        number = self._numbers.setdefault(key or gate, len(self._gates))
        if number == len(self._gates):
            self._gates.append(gate)
        return number

    def probabilities(self, roots: Sequence[int]) -> list[float]:
        """Return each root's probability. Only positive terms are added."""
        order = self._schedule(roots)
        readers = Counter([*roots, *(each for gate in order for each in self._gates[gate].inputs)])
        columns: dict[int, NDArray[Any]] = {}
        mass, merged = np.ones(1), 1
        for number in order:
            self._watch.step()
            gate = self._gates[number]
            if gate.kind == "draw":
                if len(mass) > max(_MERGE_FROM, 2 * merged):
                    columns, mass = _merge(columns, mass)
                    merged = len(mass)
                values = np.flatnonzero(gate.weights)
                if len(mass) * len(values) * (len(columns) + 16) > self._watch.scaled(MAX_CELLS):
                    raise FrontierTooWideError
                columns = {name: np.tile(column, len(values)) for name, column in columns.items()}
                columns[number] = np.repeat(values.astype(np.uint16), len(mass))
                mass = np.outer(np.take(gate.weights, values), mass).ravel()
            else:
                columns[number] = _value(gate, [columns[each] for each in gate.inputs], len(mass))
            for each in gate.inputs:
                readers[each] -= 1
                if not readers[each]:
                    del columns[each]
        return [float(mass[columns[root].astype(bool)].sum()) for root in roots]

    def _schedule(self, roots: Sequence[int]) -> list[int]:
        """Return the gates in order, each as late as can be, so that no value is held long."""
        depths = dict.fromkeys(roots, 0)
        for number in reversed(range(len(self._gates))):
            if number in depths:
                for each in self._gates[number].inputs:
                    depths[each] = max(depths.get(each, 0), depths[number] + 1)
        return sorted(depths, key=lambda number: (-depths[number], number))


def _value(gate: _Gate, inputs: list[NDArray[Any]], rows: int) -> NDArray[Any]:
    if gate.kind == "test":
        return (inputs[0] >= gate.first) & (inputs[0] <= gate.last)
    if gate.kind == "not":
        return ~inputs[0]
    if not inputs:
        return np.full(rows, gate.kind == "and")
    operation = np.logical_and if gate.kind == "and" else np.logical_or
    value: NDArray[Any] = operation(inputs[0], inputs[1])
    for column in inputs[2:]:
        operation(value, column, out=value)
    return value


def _merge(
    columns: dict[int, NDArray[Any]], mass: NDArray[Any]
) -> tuple[dict[int, NDArray[Any]], NDArray[Any]]:
    """Merge the rows that are alike. A row's values are packed into one number to compare."""
    key, room = np.zeros(len(mass), dtype=np.uint64), 64
    for column in columns.values():
        width = 1 if column.dtype == bool else 16
        if width > room:
            key = np.unique(key, return_inverse=True)[1].astype(np.uint64)
            room = 64 - len(mass).bit_length()
        key <<= np.uint64(width)
        key |= column
        room -= width
    _, firsts, groups = np.unique(key, return_index=True, return_inverse=True)
    return {name: column[firsts] for name, column in columns.items()}, np.bincount(groups, mass)
