"""Boolean formulas as one shared graph, which can be reshaped before any diagram is built.

A node is a positive number, and a literal is a node or its negative. A node is an input, a
conjunction of literals of earlier nodes, or the unknown of a looped equation. A disjunction is a
negated conjunction, so each rewrite is written once.
"""

from collections.abc import Container, Hashable, Iterable, Mapping, Sequence

from dfmlp.core.diagrams.equations import SumOfProducts
from dfmlp.core.diagrams.variables import Span

Odds = tuple[float, float]
"""An input's probabilities of false and of true. Both are kept, since 1 - p would lose digits."""

TRUE, FALSE = 1, -1
MAX_NODES = 2_000_000


class Circuit:
    """A growing graph of gates over inputs.

    `gates` has each conjunction's arguments, and `loops` the literal that defines an unknown.
    """

    def __init__(self, inputs: int = 0) -> None:
        self.gates: dict[int, tuple[int, ...]] = {}
        self.loops: dict[int, int] = {}
        self.last = TRUE + inputs
        self._numbers: dict[frozenset[int], int] = {}

    def new_node(self) -> int:
        """Return a new node. It is an input, unless it is then entered in `loops`."""
        if self.last > MAX_NODES:
            raise MemoryError
        self.last += 1
        return self.last

    def all_of(self, factors: Iterable[int]) -> int:
        """Return the conjunction."""
        kept = dict.fromkeys(factor for factor in factors if factor != TRUE)
        if FALSE in kept or any(-factor in kept for factor in kept):
            return FALSE
        if len(kept) < 2:
            return next(iter(kept), TRUE)
        key = frozenset(kept)
        if key not in self._numbers:
            self._numbers[key] = node = self.new_node()
            self.gates[node] = tuple(kept)
        return self._numbers[key]

    def any_of(self, terms: Iterable[int]) -> int:
        """Return the disjunction."""
        return -self.all_of(-term for term in terms)

    def differ(self, first: int, second: int) -> int:
        """Return the exclusive or."""
        return self.any_of([self.all_of([first, -second]), self.all_of([-first, second])])

    def at_least(self, least: int, literals: Sequence[int]) -> int:
        """Return a voting gate: `least` of n literals. It takes about least * (n - least) gates."""
        if not 0 < least <= len(literals):
            return TRUE if least <= 0 else FALSE
        enough = [TRUE] + [FALSE] * least  # by count, among the literals from `index` on
        for index in reversed(range(len(literals))):
            for count in range(min(least, len(literals) - index), max(0, least - index - 1), -1):
                with_it = self.all_of([literals[index], enough[count - 1]])
                enough[count] = self.any_of([with_it, enough[count]])
        return enough[least]

    def below(self, node: int) -> tuple[int, ...]:
        """Return the literals that a node is defined by."""
        return (self.loops[node],) if node in self.loops else self.gates.get(node, ())

    def cone(self, roots: Iterable[int]) -> list[int]:
        """Return the nodes that some literals depend on, in order of first use, depth first."""
        seen: dict[int, None] = {}
        pending = list(roots)[::-1]
        while pending:
            node = abs(pending.pop())
            if node not in seen and node != TRUE:
                seen[node] = None
                pending += self.below(node)[::-1]
        return list(seen)

    def signed_cone(self, roots: Iterable[int], within: Container[int]) -> list[int]:
        """Return the literals under the roots, each with the sign that helps to make a root true.

        Only the nodes `within` are looked into.
        """
        seen: dict[int, None] = {}
        pending = list(roots)[::-1]
        while pending:
            literal = pending.pop()
            if literal not in seen:
                seen[literal] = None
                if abs(literal) in within:
                    factors = self.below(abs(literal))[::-1]
                    pending += factors if literal > 0 else [-factor for factor in factors]
        return list(seen)


class Definitions(dict[Hashable, Span | SumOfProducts]):
    """A circuit as the definitions of `Equations`. A node that has a level is a variable."""

    def __init__(self, circuit: Circuit, levels: Mapping[int, int]) -> None:
        super().__init__({TRUE: [[]], FALSE: []})
        self._gates, self._levels = circuit.gates, levels

    def __missing__(self, literal: int) -> Span | SumOfProducts:
        if abs(literal) in self._levels:
            return Span(self._levels[abs(literal)], int(literal > 0), int(literal > 0))
        factors = self._gates[abs(literal)]
        return [factors] if literal > 0 else [[-factor] for factor in factors]
