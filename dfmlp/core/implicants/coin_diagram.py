"""A decision diagram in which a failure time can be split into a coin for each step.

A coin is a Boolean variable: "the part fails in this step, unless it has failed before". The first
coin that comes up gives the failure time. The coins can stand among the other variables in the
order of time. A subproblem of the search for primes is then no longer a choice of failure times
but the set of states that they leave possible, and far more subproblems are shared. The price is a
diagram that takes quadratic time in the horizon to build.
"""

import math
from collections.abc import Generator, Iterable, Sequence
from functools import cache

from dfmlp.core.diagrams.decision_diagrams import Function, Functions, ProductSets
from dfmlp.core.diagrams.family import EMPTY, UNIT, Family, FamilyBuilder
from dfmlp.core.diagrams.variables import Choice, FailureTime, Span, Variable
from dfmlp.core.implicants.cost_bound import CostBound
from dfmlp.core.implicants.prime_recursion import ENDS, WAITS, Coin, prime_set
from dfmlp.support.recursion import recurse
from dfmlp.support.watch import Watch

Place = tuple[int, int | None]
"""A variable; and one of its steps, if it is a failure time that is split into coins."""

_Pending = tuple[int, tuple[tuple[int, int], ...]]
"""A node of a family, and the failures whose lower bounds lie above it, with their first values."""


class CoinDiagram:
    """A decision diagram with a level for each place of `order`: a whole variable, or one coin.

    Its methods take numbers of variables, and those of `functions` take numbers of levels. `room`
    limits the nodes.
    """

    def __init__(
        self,
        variables: Sequence[Variable],
        order: Sequence[Place],
        watch: Watch,
        room: int | None = None,
    ) -> None:
        self.variables, self.order, self._watch = variables, order, watch
        self._levels = {place: level for level, place in enumerate(order)}
        kinds = [variables[v] if step is None else _coin(variables[v]) for v, step in order]
        self.functions = Functions(kinds, watch, room)
        self._failed: dict[int, list[Function]] = {}  # for each failure, within so many steps

    def within(self, span: Span) -> Function:
        """Return the function that is true on a span."""
        level = self._levels.get((span.variable, None))
        if level is not None:
            return self.functions.within(span._replace(variable=level))
        later = ~self._failed_within(span.variable, span.first)
        if span.last + 1 == self.variables[span.variable].size:
            return later
        return later & self._failed_within(span.variable, span.last + 1)

    def _failed_within(self, variable: int, steps: int) -> Function:
        failed = self._failed.setdefault(variable, [self.functions.false])
        while len(failed) <= steps:
            self._watch.step()
            coin = self._levels[variable, len(failed) - 1]
            failed.append(failed[-1] | self.functions.within(Span(coin, ENDS, ENDS)))
        return failed[steps]

    def all_of(self, factors: Iterable[Function]) -> Function:
        """Return the conjunction."""
        return self.functions.all_of(factors)

    def any_of(self, terms: Iterable[Function]) -> Function:
        """Return the disjunction."""
        return self.functions.any_of(terms)

    def support(self, functions: Iterable[Function]) -> set[int]:
        """Return the variables that any of some functions depends on."""
        return {self.order[level][0] for level in self.functions.support(functions)}

    def whatever_else(self, function: Function, kept: set[int]) -> Function:
        """Return the values of some variables that make a function true, whatever the rest are."""
        others = [level for level, (variable, _) in enumerate(self.order) if variable not in kept]
        return ~self.functions.exists(~function, others)

    def primes(
        self, top: Function, bound: CostBound | None = None, most: float = math.inf
    ) -> Family:
        """Return the prime implicants, as `prime_set` finds them."""
        ranks: dict[int, int] = {}
        coins = {
            level: Coin(
                1 << ranks.setdefault(variable, len(ranks)), self._levels.get((variable, step + 1))
            )
            for level, (variable, step) in enumerate(self.order)
            if step is not None
        }
        sets = ProductSets(self.functions.variables, self._watch)
        by_level = bound and self.by_level(bound)
        found = prime_set(top, self.functions, sets, self._watch, by_level, coins=coins, most=most)
        return self.with_intervals(sets.export(found))

    def by_level(self, bound: CostBound) -> CostBound:
        """Translate a bound on the variables into one on the levels, which admits no less."""

        @cache
        def cost(span: Span) -> float:
            variable, step = self.order[span.variable]
            if step is None:
                return bound.cost(span._replace(variable=variable))
            if span.first == ENDS:
                return bound.cost(Span(variable, 0, step))
            last = self.variables[variable].size - 1
            after = bound.cost(Span(variable, step + 1, last))
            before = bound.cost(Span(variable, step, last)) if step else 0.0
            return after if after == math.inf else max(after - before, 0.0)

        return bound._replace(cost=cost)

    def with_intervals(self, family: Family) -> Family:
        """Translate products of the levels into products of the variables: coins become intervals.

        The two bounds of a failure time become one span, since they are not independent. So the
        spans of different products need not come in one order.
        """
        order, builder = self.order, FamilyBuilder(self.variables)

        def failures_below(span: Span, within: int, without: int) -> int:
            variable, step = order[span.variable]
            return within | without | (0 if step is None else 1 << variable)

        below = family.fold(0, 0, failures_below)

        def joined(pending: _Pending) -> Generator[_Pending, int, int]:
            node, firsts = pending
            for index, (variable, first) in enumerate(firsts):
                if not below[node] >> variable & 1:
                    rest = yield node, firsts[:index] + firsts[index + 1 :]
                    last = self.variables[variable].size - 1
                    return builder.node(Span(variable, first, last), rest, EMPTY)
            if node in (EMPTY, UNIT):
                return node
            span, within, without = family.nodes[node]
            variable, step = order[span.variable]
            others = yield without, firsts
            if step is None:
                return builder.node(
                    span._replace(variable=variable), (yield within, firsts), others
                )
            if span.first == WAITS:
                rest = yield within, tuple(sorted({**dict(firsts), variable: step + 1}.items()))
                # A span of every value says nothing, and only joins the two branches.
                return builder.node(
                    Span(variable, 0, self.variables[variable].size - 1), rest, others
                )
            rest = yield within, tuple(pair for pair in firsts if pair[0] != variable)
            return builder.node(Span(variable, dict(firsts).get(variable, 0), step), rest, others)

        root: _Pending = (family.root, ())
        return builder.family(recurse(joined, root, self._watch))


def _coin(failure: Variable) -> Choice:
    assert isinstance(failure, FailureTime)
    return Choice(2, None if failure.rate is None else (1 - failure.rate, failure.rate))
