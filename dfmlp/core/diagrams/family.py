"""A family: a set of products, such as cut sets, that can be counted without being listed.

It is a zero-suppressed decision diagram in plain Python values, which needs no engine.
"""

import operator
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from dfmlp.core.diagrams.variables import Compound, Span, Variable

T = TypeVar("T")

EMPTY = 0  # no product
UNIT = 1  # only the empty product, which is always true

Product = tuple[Span, ...]
Node = tuple[Span, int, int]
"""The products of the first child, each with the span added, and those of the second."""


@dataclass(frozen=True, eq=False)
class Family:
    """A set of products, each with at most one span per variable. `nodes` has children first."""

    variables: Sequence[Variable]
    nodes: Mapping[int, Node]
    root: int

    def fold(self, empty: T, unit: T, combine: Callable[[Span, T, T], T]) -> list[T]:
        """Return a value for every node, each from its span and the values of its two children."""
        values = [empty, unit]
        for span, within, without in self.nodes.values():
            values.append(combine(span, values[within], values[without]))
        return values

    def weigh(
        self, weights: Mapping[Span, float], add: Callable[[float, float], float] = operator.add
    ) -> list[float]:
        """Return, for every node, the sum over its products of their spans' weights multiplied."""
        return self.fold(
            0.0, 1.0, lambda span, within, without: add(weights[span] * within, without)
        )

    def parts(self, span: Span) -> tuple[Hashable, ...]:
        """Return what a span says: a compound's parts, or else itself unless it is every value."""
        variable = self.variables[span.variable]
        if isinstance(variable, Compound):
            return variable.boxes[span.first]
        return (span,) if span.last - span.first + 1 < variable.size else ()

    @cached_property
    def count(self) -> int:
        """The number of products."""
        return self.fold(0, 1, lambda _, within, without: within + without)[self.root]

    @cached_property
    def orders(self) -> dict[Span, int]:
        """The number of literals in each span that occurs."""
        spans = dict.fromkeys(span for span, _, _ in self.nodes.values())
        return {s: self.variables[s.variable].order(s.first, s.last) for s in spans}

    @cached_property
    def probabilities(self) -> dict[Span, float]:
        """The probability of each span that occurs, where it is known."""
        pairs = ((s, self.variables[s.variable].probability(s.first, s.last)) for s in self.orders)
        return {span: probability for span, probability in pairs if probability is not None}


class FamilyBuilder:
    """Makes the nodes of one family, shared and zero-suppressed."""

    def __init__(self, variables: Sequence[Variable]) -> None:
        self._variables = variables
        self._numbers: dict[Node, int] = {}

    def node(self, span: Span, within: int, without: int) -> int:
        """Return the number of a node, which is made if it is new."""
        if within == EMPTY:
            return without
        return self._numbers.setdefault((span, within, without), len(self._numbers) + 2)

    def family(self, root: int) -> Family:
        """Return the finished family."""
        return Family(self._variables, {n: node for node, n in self._numbers.items()}, root)
