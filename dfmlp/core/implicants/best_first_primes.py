"""Finds only the likeliest or shortest prime implicants of a `CoinDiagram` with few nodes a level.

It is a depth-first search, guided by the tables of `suffix_tables.py`. It is used for a cutoff or a
maximum order over a long horizon, where the recursion would meet too many sets of states.

A prefix of a product leaves a set of the nodes at a cut possible, and the product is an implicant
if its suffix makes all of those true. The search takes a branch only if the tables have a suffix
that completes it, and completes none of its neighbours: the prefixes that are one step wider. So it
meets little besides the primes that it returns.
"""

from collections.abc import Generator, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from dfmlp.core.diagrams.decision_diagrams import Function, Products, ProductSets
from dfmlp.core.diagrams.family import Family
from dfmlp.core.diagrams.variables import Span
from dfmlp.core.implicants.coin_diagram import CoinDiagram
from dfmlp.core.implicants.cost_bound import CostBound
from dfmlp.core.implicants.prime_recursion import ENDS, WAITS, TooMuchWorkError
from dfmlp.core.implicants.suffix_tables import FALSE, TOP, SuffixTables
from dfmlp.support.recursion import recurse
from dfmlp.support.watch import Watch

_ROWS_A_STEP = 150  # this many rows of the tables cost about as much as one prefix


class _Neighbour(NamedTuple):
    """A prefix that is one step wider than the present one, by the nodes that it leaves, as bits.

    If it widens a failure's interval, `failure` is set until that failure's next coin.
    """

    nodes: int
    failure: int | None = None
    ends: bool = False


class _Interval(NamedTuple):
    """A failure's earliest step, and whether the prefix can still wait for it, or end it."""

    first: int = 0
    can_wait: bool = True
    can_end: bool = True


class _Prefix(NamedTuple):
    """A partial product, down to a level. It holds only what matters to the literals below."""

    level: int
    nodes: int
    neighbours: frozenset[_Neighbour]
    intervals: tuple[_Interval, ...]
    left: float


def guided_primes(
    diagram: CoinDiagram, top: Function, bound: CostBound, watch: Watch, most: float
) -> Family:
    """Return the primes within a bound. The diagram must be narrow, and have no whole failure time.

    Raises TooMuchWorkError after `most` prefixes.
    """
    if not diagram.order:
        return diagram.primes(top)
    search = _Search(diagram, top, bound, watch)
    total = bound.total
    rows = search.suffixes.tabulate(total, most * _ROWS_A_STEP)
    sets = ProductSets(diagram.functions.variables, watch)
    known: dict[_Prefix, Products] = {}

    def completions(prefix: _Prefix) -> Generator[_Prefix, Products, Products]:
        if len(known) + rows / _ROWS_A_STEP > most:
            raise TooMuchWorkError
        if prefix.level == len(diagram.order):
            return sets.unit
        found = sets.empty
        for value, longer in search.branches(prefix):
            if longer in known or search.is_viable(longer):
                rest = yield longer
                found |= (
                    rest if value is None else sets.confine(Span(prefix.level, value, value), rest)
                )
        return found

    root = _Prefix(0, 1 << TOP, frozenset(), (_Interval(),) * len(search.suffixes.failures), total)
    return diagram.with_intervals(sets.export(recurse(completions, root, watch, known)))


class _Search:
    def __init__(self, diagram: CoinDiagram, top: Function, bound: CostBound, watch: Watch) -> None:
        self._order, cost = diagram.order, diagram.by_level(bound).cost
        self._costs = [
            [cost(Span(level, value, value)) for value in range(variable.size)]
            for level, variable in enumerate(diagram.functions.variables)
        ]
        self.suffixes = SuffixTables(diagram, top, self._costs, watch)
        self._costs_by_length = [bool(ends[0] != ends[-2]) for ends in self.suffixes.ends]
        self._image = cache(self._image_of)

    def is_viable(self, prefix: _Prefix) -> bool:
        """Whether a suffix within the bound completes the prefix, and none of its neighbours."""
        if prefix.nodes >> FALSE & 1 or prefix.left < 0:
            return False
        waits = self.suffixes.waits
        barred = sum(
            ((not each.can_wait) + 2 * (not each.can_end)) << waits(failure)
            for failure, each in enumerate(prefix.intervals)
        )
        # If a suffix waits on, the lower bound lies later, and dropping this coin widens nothing.
        wider = (
            (nodes, 0 if failure is None or ends else 1 << waits(failure))
            for nodes, failure, ends in prefix.neighbours
        )
        firsts = [each.first for each in prefix.intervals]
        return self.suffixes.has(prefix.level, (prefix.nodes, barred), wider, firsts, prefix.left)

    def branches(self, prefix: _Prefix) -> Iterator[tuple[int | None, _Prefix]]:
        """Yield the prefix one level longer: with each value that it can take there, and none."""
        failure = self.suffixes.failures.get(self._order[prefix.level][0])
        for value, cost, intervals in self._choices(prefix, failure):
            wider = self._neighbours(prefix, value, failure)
            neighbours = frozenset(each for each in wider if not each.nodes >> FALSE & 1)
            nodes = self._image(prefix.level, value, prefix.nodes)
            yield (
                value,
                _Prefix(prefix.level + 1, nodes, neighbours, tuple(intervals), prefix.left - cost),
            )

    def _choices(
        self, prefix: _Prefix, failure: int | None
    ) -> Iterator[tuple[int | None, float, Sequence[_Interval]]]:
        costs, step = self._costs[prefix.level], self._order[prefix.level][1]
        if failure is None or step is None:
            yield None, 0.0, prefix.intervals
            yield from ((value, cost, prefix.intervals) for value, cost in enumerate(costs))
            return
        own = prefix.intervals[failure]

        def with_own(interval: _Interval) -> list[_Interval]:
            return [*prefix.intervals[:failure], interval, *prefix.intervals[failure + 1 :]]

        yield None, 0.0, with_own(own._replace(can_wait=False))
        if own.can_wait:  # an order does not depend on the step, so more prefixes can be shared
            first = (step + 1) * self._costs_by_length[failure]
            yield WAITS, costs[WAITS], with_own(_Interval(first))
        if own.can_end:
            cost = float(self.suffixes.ends[failure][step - own.first])
            yield ENDS, cost, with_own(_Interval(0, False, False))

    def _neighbours(
        self, prefix: _Prefix, value: int | None, failure: int | None
    ) -> Iterator[_Neighbour]:
        level = prefix.level
        for each in prefix.neighbours:
            if failure is None or each.failure != failure:
                yield each._replace(nodes=self._image(level, value, each.nodes))
            elif each.ends:
                yield _Neighbour(self._image(level, ENDS, each.nodes))
            elif value != WAITS:
                yield _Neighbour(self._image(level, value, each.nodes))
        if value is not None:
            ends = failure is not None and value == ENDS
            yield _Neighbour(self._image(level, None, prefix.nodes), failure, ends)

    def _image_of(self, level: int, value: int | None, nodes: int) -> int:
        moves = self.suffixes.moves[level]
        alive = [node for node in range(nodes.bit_length()) if nodes >> node & 1]
        chosen = moves if value is None else [moves[value]]
        return sum({1 << places[node] for places in chosen for node in alive})
