"""Prime implicants by a recursion that follows time.

A failure time becomes a coin for each step, of which the first that comes up counts. The coins can
then stand among the other variables in the order of time. A subproblem is no longer a choice of
failure times but the set of states that they leave possible, and far more subproblems are shared.

Take a function g at a coin, with cofactors g0 and g1, and e = g0 & g1. A prime's interval

- spans this step: it is a prime of e, with no lower bound to come;
- ends here: a prime of g1, unless the interval could end a step later;
- or begins later: a prime of g0, unless it is one of e. It waits at each coin up to there.
"""

import math
from collections.abc import Generator, Iterable, Sequence
from typing import NamedTuple

from dfmlp.core.diagrams.decision_diagrams import Function, Functions, Products, ProductSets
from dfmlp.core.diagrams.family import EMPTY, UNIT, Family, FamilyBuilder
from dfmlp.core.diagrams.variables import Choice, FailureTime, Span, Variable
from dfmlp.support.recursion import recurse
from dfmlp.support.watch import Watch

Place = tuple[int, int | None]
"""A variable, and for a failure time one of its steps."""

_Problem = tuple[Function, int, float]
"""A function; as bits, the failures that may still get a lower bound; and what may be spent."""

_Pending = tuple[int, tuple[tuple[int, int], ...]]
"""A node of a family, and the failures whose lower bounds lie above it, with their first values."""

WAITS, ENDS = 0, 1  # the two literals of a coin
_GRADE = math.log(2)  # budgets are rounded up to this, so that subproblems are shared


class PrimeCutoff(NamedTuple):
    """Only primes this probable, or else this short, are wanted. Others may be wrong."""

    cutoff: float | None
    max_order: int | None


class TimeOrderedDiagram:
    """A diagram with the variables and their steps in a given order."""

    def __init__(
        self, variables: Sequence[Variable], order: Sequence[Place], watch: Watch, room: int | None
    ) -> None:
        self._variables = variables
        self.order = order
        self._watch = watch
        self.levels = {place: level for level, place in enumerate(order)}
        self.functions = Functions([_coin(variables[v]) for v, _ in order], watch, room)
        self._failed: dict[int, list[Function]] = {}  # for each failure, within so many steps

    def within(self, span: Span) -> Function:
        """The function that is true on a span."""
        variable, functions = self._variables[span.variable], self.functions
        if not isinstance(variable, FailureTime):
            return functions.within(span._replace(variable=self.levels[span.variable, None]))
        failed = self._failed.setdefault(span.variable, [functions.false])
        while len(failed) <= variable.steps:
            failed.append(failed[-1] | self._comes_up(span.variable, len(failed) - 1))
        by_then = failed[span.last + 1] if span.last < variable.steps else functions.true
        return by_then & ~failed[span.first]

    def all_of(self, factors: Iterable[Function]) -> Function:
        """The conjunction."""
        return self.functions.all_of(factors)

    def any_of(self, terms: Iterable[Function]) -> Function:
        """The disjunction."""
        return self.functions.any_of(terms)

    def _comes_up(self, variable: int, step: int) -> Function:
        return self.functions.within(Span(self.levels[variable, step], 1, 1))

    def primes(
        self, top: Function, budget: PrimeCutoff | None = None, most: float = math.inf
    ) -> Family:
        """All the prime implicants; with a budget, those within it and perhaps some others.

        Raises MemoryError after `most` subproblems.
        """
        known: dict[_Problem, Products] = {}
        functions, order = self.functions, self.order
        sets = ProductSets(functions.variables, self._watch)
        true, false, unit, empty = functions.true, functions.false, sets.unit, sets.empty
        costs, is_bounded = self.costs(budget), bool(budget and budget.cutoff)
        following = {
            level: self._comes_up(variable, step + 1)
            for level, (variable, step) in enumerate(order)
            if step is not None and (variable, step + 1) in self.levels
        }

        def after(left: float, level: int, value: int) -> float:
            if left == math.inf:
                return left
            left -= costs[level][value]
            return left if left < 0 or not is_bounded else _rounded_up(left)

        floors = {false: math.inf, true: 0.0}

        def floor(function: Function) -> float:
            """No implicant of the function costs less."""
            return recurse(floor_of, function, self._watch, floors)

        def floor_of(function: Function) -> Generator[Function, float, float]:
            level, cofactors = functions.cofactors(function)
            below = []
            for cofactor in cofactors:
                below.append((yield cofactor))
            if order[level][1] is not None:
                return min(below[WAITS], costs[level][ENDS] + below[ENDS])
            return min(max(below), *map(sum, zip(costs[level], below, strict=True)))

        def primes_of(problem: _Problem) -> Generator[_Problem, Products, Products]:
            function, unbounded, left = problem
            if len(known) > most:
                raise MemoryError
            if function == true:
                return unit
            if function == false or (budget and floor(function) > left):
                return empty
            level, cofactors = functions.cofactors(function)
            variable, step = order[level]
            everywhere = cofactors[0]
            if budget and step is None and max(map(floor, cofactors)) > left:
                everywhere = false  # it has nothing within the budget, so it need not be built
            for cofactor in cofactors[1:]:
                everywhere &= cofactor
            bounded = unbounded if step is None else unbounded & ~(1 << variable)
            primes = yield everywhere, bounded, left
            if bounded != unbounded and (rest := after(left, level, WAITS)) >= 0:
                own = (yield cofactors[0], unbounded, rest) - (yield everywhere, bounded, rest)
                primes |= sets.confine(Span(level, WAITS, WAITS), own)
            for value in range(len(cofactors)) if step is None else [ENDS]:
                wider = everywhere
                if level in following:
                    wider = (everywhere & following[level]).exists(following[level])
                if cofactors[value] != wider and (rest := after(left, level, value)) >= 0:
                    own = (yield cofactors[value], bounded, rest) - (yield wider, bounded, rest)
                    primes |= sets.confine(Span(level, value, value), own)
            return primes

        failures = sum(1 << variable for variable, step in order if step == 0)
        products = recurse(primes_of, (top, failures, _total(budget)), self._watch, known)
        known.clear()
        return self.with_intervals(sets.export(products))

    def costs(self, budget: PrimeCutoff | None) -> list[list[float]]:
        """At most what each literal costs: 1, or minus the logarithm of its probability."""
        if budget is None or not budget.cutoff:
            sizes = (variable.size for variable in self.functions.variables)
            pairs = zip(self.order, sizes, strict=True)
            return [[0.0, 1.0] if step else [1.0] * size for (_, step), size in pairs]
        costs = []
        for number, step in self.order:
            variable = self._variables[number]
            if step is None:
                spans = [(value, value) for value in range(variable.size)]
            else:
                spans = [(1, variable.size - 1), (0, step)]
            chances = (variable.probability(*span) for span in spans)
            costs.append([math.inf if p == 0 else -math.log(p or 1.0) for p in chances])
        return costs

    def with_intervals(self, family: Family) -> Family:
        """Join the two bounds of each failure time, whose probabilities are not independent."""
        order, builder = self.order, FamilyBuilder(self._variables)

        def failures_below(span: Span, within: int, without: int) -> int:
            variable, step = order[span.variable]
            return within | without | (0 if step is None else 1 << variable)

        below = family.fold(0, 0, failures_below)

        def joined(pending: _Pending) -> Generator[_Pending, int, int]:
            node, firsts = pending
            for index, (variable, first) in enumerate(firsts):
                if not below[node] >> variable & 1:
                    rest = yield node, firsts[:index] + firsts[index + 1 :]
                    last = self._variables[variable].size - 1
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
                    Span(variable, 0, self._variables[variable].size - 1), rest, others
                )
            rest = yield within, tuple(pair for pair in firsts if pair[0] != variable)
            return builder.node(Span(variable, dict(firsts).get(variable, 0), step), rest, others)

        root: _Pending = (family.root, ())
        return builder.family(recurse(joined, root, self._watch))


def _coin(variable: Variable) -> Variable:
    if not isinstance(variable, FailureTime):
        return variable
    return Choice(2, None if variable.rate is None else (1 - variable.rate, variable.rate))


def _total(budget: PrimeCutoff | None) -> float:
    if budget and budget.cutoff:
        return _rounded_up(1e-9 - math.log(budget.cutoff))
    return math.inf if budget is None or budget.max_order is None else budget.max_order


def _rounded_up(cost: float) -> float:
    return math.ceil(cost / _GRADE) * _GRADE
