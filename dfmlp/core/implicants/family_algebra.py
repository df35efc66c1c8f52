"""Set operations on a family of products, without listing it, for `dependent_blocks.py`.

They split a family by some variables, and drop each product that is covered: that implies another.
"""

import math
from collections.abc import Collection, Generator, Mapping, Sequence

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
        self._covers: dict[int, Sequence[int]] = {}
        self._depths: list[float] = [math.inf, math.inf]  # the rank of each set's variable
        self._nodes: dict[int, _Node] = {}
        self._numbers: dict[tuple[int, frozenset[tuple[Span, int]]], int] = {}
        self._unions: dict[_Pair, int] = {}
        self._remainders: dict[_Pair, int] = {}

    def add_variable(self, variable: Variable, covers: Sequence[int]) -> int:
        """Add a variable, and return its number. `covers` has each value's wider ones, as bits."""
        self._covers[len(self.variables)] = covers
        self._ranks[len(self.variables)] = -len(self._covers)
        self.variables.append(variable)
        return len(self.variables) - 1

    def node(self, variable: int, branches: Mapping[Span, int], rest: int) -> int:
        """Return the number of the set with these branches and this rest. A new one is made."""
        live = {span: child for span, child in branches.items() if child != EMPTY}
        if not live:
            return rest
        number = self._numbers.setdefault((rest, frozenset(live.items())), len(self._numbers) + 2)
        if number == len(self._depths):
            self._nodes[number] = variable, live, rest
            self._depths.append(self._ranks[variable])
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
                elif self._ranks[variable] < self._depths[child] and span not in branches:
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
        if self._ranks[span.variable] < self._depths[part]:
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
            if self._depths[part] > deepest:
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
        found = self._trimmed(products, covers)
        if isinstance(found, tuple):
            return recurse(self._uncovered, found, self._watch, self._remainders)
        return found

    def merged(self, first: int, second: int) -> int:
        """Return the union of two sets, less each product that implies one of the other set."""
        first = self.uncovered(first, second)
        pair = (first, self.uncovered(second, first))
        return recurse(self._union, pair, self._watch, self._unions)

    def _tops(self, first: int, second: int) -> tuple[_Node, _Node]:
        """Return two sets, both as nodes of the higher of their variables."""
        variable = self._nodes[min(first, second, key=self._depths.__getitem__)][0]
        one, other = (
            self._nodes[part]
            if self._depths[part] == self._ranks[variable]
            else (variable, {}, part)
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

    def _trimmed(self, products: int, covers: int) -> int | _Pair:
        """Return the result of `uncovered` if it is trivial; or the pair, less needless covers."""
        depths, depth = self._depths, self._depths[products]
        while depths[covers] < depth:
            covers = self._nodes[covers][2]
        if covers == EMPTY:
            return products
        return EMPTY if products in (EMPTY, covers) or covers == UNIT else (products, covers)

    def _uncovered(self, pair: _Pair) -> Generator[_Pair, int, int]:
        (products, covers), trimmed = pair, self._trimmed
        variable, narrows, rest = self._nodes[products]
        is_level = self._depths[covers] == self._depths[products]
        _, wides, free = self._nodes[covers] if is_level else (variable, {}, covers)
        branches = {}
        for narrow, left in narrows.items():
            self._watch.step()
            for cover in (
                [free, *(wides[w] for w in self._wider(narrow, wides))] if wides else [free]
            ):
                found = trimmed(left, cover)
                left = (yield found) if isinstance(found, tuple) else found
            branches[narrow] = left
        found = trimmed(rest, free)
        rest = (yield found) if isinstance(found, tuple) else found
        if branches == narrows and rest == self._nodes[products][2]:
            return products
        return self.node(variable, branches, rest)

    def _wider(self, narrow: Span, spans: Collection[Span]) -> list[Span]:
        """Return those of some spans of a variable that hold wherever another of its spans does."""
        if narrow.variable in self._covers:
            bits = self._covers[narrow.variable][narrow.first]
            return [span for span in spans if bits >> span.first & 1]
        return [span for span in spans if span.first <= narrow.first and narrow.last <= span.last]
