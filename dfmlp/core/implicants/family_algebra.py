"""Reshapes a family without listing it: splits it by some variables, and drops what is covered."""

import math
from collections.abc import Callable, Collection, Generator, Mapping, Sequence

from dfmlp.core.diagrams.family import EMPTY, UNIT, Family, FamilyBuilder, Product
from dfmlp.core.diagrams.variables import Span, Variable
from dfmlp.support.recursion import MAX_SUBPROBLEMS, recurse
from dfmlp.support.watch import Watch

_Pair = tuple[int, int]
_Node = tuple[int, dict[Span, int], int]
"""A variable, the products that go with each of its spans, and those that leave it free."""


class FamilyAlgebra:
    """Sets of products, as numbered nodes with one branch for each span of their variable.

    `order` lists the variables from the top down. Those that are added go on top of all.
    """

    def __init__(self, variables: Sequence[Variable], order: Sequence[int], watch: Watch) -> None:
        self.variables = list(variables)
        self._watch = watch
        self._ranks = {variable: rank for rank, variable in enumerate(order)}
        self._covers: dict[int, Callable[[int, int], bool]] = {}
        self._nodes: dict[int, _Node] = {}
        self._numbers: dict[tuple[int, frozenset[tuple[Span, int]]], int] = {}
        self._unions: dict[_Pair, int] = {}
        self._remainders: dict[_Pair, int] = {}

    def add_variable(self, variable: Variable, covers: Callable[[int, int], bool]) -> int:
        """Add a variable, and return its number. `covers` says if one value includes another."""
        self._covers[len(self.variables)] = covers
        self._ranks[len(self.variables)] = -len(self._covers)
        self.variables.append(variable)
        return len(self.variables) - 1

    def node(self, variable: int, branches: Mapping[Span, int], rest: int) -> int:
        """Return the number of a set."""
        live = {span: child for span, child in branches.items() if child != EMPTY}
        if not live:
            return rest
        number = self._numbers.setdefault((rest, frozenset(live.items())), len(self._numbers) + 2)
        self._nodes.setdefault(number, (variable, live, rest))
        if number > MAX_SUBPROBLEMS:
            raise MemoryError
        return number

    def load(self, family: Family) -> int:
        """Return a family as a set. Its spans may come in any order."""

        def set_of(node: int) -> Generator[int, int, int]:
            if node in (EMPTY, UNIT):
                return node
            variable, branches, parts = family.nodes[node][0].variable, {}, []
            while node in family.nodes and family.nodes[node][0].variable == variable:
                span, within, node = family.nodes[node]
                child = yield within
                if (
                    span.last - span.first + 1 == self.variables[variable].size
                    and variable not in self._covers
                ):
                    parts.append(child)
                elif self._ranks[variable] < self._rank(child) and span not in branches:
                    branches[span] = child
                else:
                    parts.append(recurse(self._confined, (span, child), self._watch, confined))
            rest = yield node
            for part in [self.node(variable, branches, EMPTY), *parts]:
                rest = recurse(self._union, (rest, part), self._watch, self._unions)
            return rest

        confined: dict[tuple[Span, int], int] = {}
        return recurse(set_of, family.root, self._watch)

    def _confined(self, pair: tuple[Span, int]) -> Generator[tuple[Span, int], int, int]:
        """Add a span to each product of a set that leaves its variable free."""
        span, part = pair
        if self._ranks[span.variable] < self._rank(part):
            return self.node(span.variable, {span: part}, EMPTY)
        variable, branches, rest = self._nodes[part]
        longer = {}
        for own, child in branches.items():
            longer[own] = yield span, child
        return self.node(variable, longer, (yield span, rest))

    def export(self, root: int) -> Family:
        """Return a set as a family."""
        builder = FamilyBuilder(self.variables)

        def node_of(part: int) -> Generator[int, int, int]:
            if part in (EMPTY, UNIT):
                return part
            _, branches, rest = self._nodes[part]
            node = yield rest
            for span in sorted(branches):
                node = builder.node(span, (yield branches[span]), node)
            return node

        return builder.family(recurse(node_of, root, self._watch))

    def split(self, root: int, variables: Collection[int]) -> dict[Product, int]:
        """Return, for each way that the products confine some variables, the rest of them."""
        deepest = max(self._ranks[variable] for variable in variables)
        held = 0

        def parts_of(part: int) -> Generator[int, dict[Product, int], dict[Product, int]]:
            nonlocal held
            if self._rank(part) > deepest:
                return {(): part} if part != EMPTY else {}
            variable, branches, rest = self._nodes[part]
            free = yield rest
            if variable in variables:
                parts = dict(free)
                for span, child in branches.items():
                    parts |= {(span, *box): left for box, left in (yield child).items()}
            else:
                spans: dict[Product, dict[Span, int]] = {box: {} for box in free}
                for span, child in branches.items():
                    for box, left in (yield child).items():
                        spans.setdefault(box, {})[span] = left
                parts = {b: self.node(variable, spans[b], free.get(b, EMPTY)) for b in spans}
            held += len(parts)
            if held > MAX_SUBPROBLEMS:
                raise MemoryError
            return parts

        return recurse(parts_of, root, self._watch)

    def uncovered(self, products: int, covers: int) -> int:
        """Return the products that imply none of the covers."""
        return recurse(self._uncovered, (products, covers), self._watch, self._remainders)

    def merged(self, first: int, second: int) -> int:
        """Return the union of two sets, less each product that implies one of the other set."""
        first = self.uncovered(first, second)
        pair = (first, self.uncovered(second, first))
        return recurse(self._union, pair, self._watch, self._unions)

    def _rank(self, part: int) -> float:
        return math.inf if part in (EMPTY, UNIT) else self._ranks[self._nodes[part][0]]

    def _tops(self, first: int, second: int) -> tuple[_Node, _Node]:
        """Two sets, both as nodes of the higher of their variables."""
        variable = self._nodes[min(first, second, key=self._rank)][0]
        one, other = (
            self._nodes[part] if self._rank(part) == self._ranks[variable] else (variable, {}, part)
            for part in (first, second)
        )
        return one, other

    def _union(self, pair: _Pair) -> Generator[_Pair, int, int]:
        if EMPTY in pair or pair[0] == pair[1]:
            return max(pair)
        (variable, ones, rest), (_, others, other_rest) = self._tops(*pair)
        branches = {}
        for span in ones | others:
            branches[span] = yield ones.get(span, EMPTY), others.get(span, EMPTY)
        return self.node(variable, branches, (yield rest, other_rest))

    def _uncovered(self, pair: _Pair) -> Generator[_Pair, int, int]:
        products, covers = pair
        if covers == EMPTY:
            return products
        if products in (EMPTY, covers) or covers == UNIT:
            return EMPTY
        (variable, narrows, rest), (_, wides, free) = self._tops(products, covers)
        ordered = self._covers.get(variable)
        branches = {}
        for narrow, left in narrows.items():
            self._watch.step()
            left = yield left, free
            for wide, cover in wides.items():
                if (
                    ordered(wide.first, narrow.first)
                    if ordered
                    else wide.first <= narrow.first and narrow.last <= wide.last
                ):
                    left = yield left, cover
            branches[narrow] = left
        return self.node(variable, branches, (yield rest, free))
