"""Prime implicants by recursion on a decision diagram's top variable.

The method is Coudert and Madre's, extended to the failure constraint of Tyrväinen's paper I,
definition 4. It serves DFM and static models alike, with or without a cutoff.

A product is a box in the space of values, and the primes are the maximal boxes of the function.
Let f[S] be the conjunction of f's cofactors over a span S of the top variable. The primes that
confine that variable to S are those of f[S], less those of f[W] for each next wider span W.

A failure time may be one variable, whose spans are intervals. Or it may be a coin for each step, of
which the first that comes up counts; the coins can then stand in the order of time. Take a function
g at a coin, with cofactors g0 and g1, and e = g0 & g1. A prime's interval

- spans this step: it is a prime of e, with no lower bound to come;
- ends here: a prime of g1, unless the interval could end a step later;
- or begins later: a prime of g0, unless it is one of e. It waits at each coin up to there.
"""

import math
import operator
from collections.abc import Callable, Generator, Iterator, Mapping
from functools import cache
from typing import NamedTuple

from dfmlp.core.diagrams.decision_diagrams import Function, Functions, Products, ProductSets, Run
from dfmlp.core.diagrams.family import Family
from dfmlp.core.diagrams.variables import FailureTime, Span
from dfmlp.core.implicants.cost_bound import CostBound, Spending
from dfmlp.support.recursion import recurse
from dfmlp.support.watch import Watch

WAITS, ENDS = 0, 1  # the two literals of a coin

_Problem = tuple[Function, int, float]
"""A function; as bits, the failures that may still get a lower bound; and what may be spent."""
_Candidate = tuple[int, int, Function, tuple[Function, ...]]
"""The first and last value of a span S, then f[S], then f[W] for each next wider W."""


class Coin(NamedTuple):
    """A variable that is one step of a failure: the failure as a bit, and its next coin if any."""

    failure: int
    following: int | None


class TooMuchWorkError(Exception):
    """A search needs more subproblems than it was allowed."""


def prime_implicants(top: Function, functions: Functions, watch: Watch) -> Family:
    """Return all the prime implicants of a function."""
    sets = ProductSets(functions.variables, watch)
    return sets.export(prime_set(top, functions, sets, watch))


def prime_set(
    top: Function,
    functions: Functions,
    sets: ProductSets,
    watch: Watch,
    bound: CostBound | None = None,
    *,
    coins: Mapping[int, Coin] | None = None,
    minus: Callable[[Products, Products], Products] | None = None,
    most: float = math.inf,
) -> Products:
    """Return the prime implicants of a function, as one of several sets in a diagram.

    With a bound, it returns those within it, and perhaps costlier implicants that are not prime.
    With `minus`, it returns the minimal sets of true variables instead (Rauzy's minimal
    solutions), and `minus` removes from one such set what the other makes needless. Raises
    TooMuchWorkError after `most` subproblems.
    """
    coins = coins or {}
    variables, split, confine = functions.variables, functions.split, sets.confine
    true, false, without = functions.true, functions.false, minus or operator.sub
    may_wait = _failures_that_can_wait(top, functions, coins, watch)
    comes_up = cache(lambda level: functions.within(Span(level, ENDS, ENDS)))
    only_true = range(len(variables)) if minus else coins
    spending = Spending(functions, bound, only_true, watch) if bound else None
    solved: dict[tuple[Function, int], tuple[float, Products]] = {}  # with the most to spend
    known: dict[_Problem, Products] = {}

    def primes_of(problem: _Problem) -> Generator[_Problem, Products, Products]:
        function, unbounded, left = problem
        if len(known) > most:
            raise TooMuchWorkError
        cut = split(function)
        if cut is None:
            return sets.unit if function == true else sets.empty
        variable, runs = cut
        if unbounded & ~may_wait[variable]:
            return (yield function, unbounded & may_wait[variable], left)
        if spending:
            spent, primes = solved.get((function, unbounded), (-1.0, sets.empty))
            if spending.floor(function) > left:
                return sets.empty
            if spent >= left:
                return primes
        everywhere, coin = runs[0][2], coins.get(variable)
        if minus is None:
            if spending and not coin and any(spending.floor(run[2]) > left for run in runs):
                everywhere = false  # it has nothing within the bound, so it need not be built
            for run in runs[1:]:
                everywhere &= run[2]
        bounded = unbounded & ~coin.failure if coin else unbounded
        if coin is None:
            primes = shared = yield everywhere, unbounded, left
            is_time = isinstance(variables[variable], FailureTime)
            spans = _intervals(runs, everywhere, watch) if is_time else _values(runs, everywhere)
        else:
            waiting, ended = runs[0][2], runs[1][2]
            wider, following = everywhere, coin.following
            if following is not None:
                wider = (everywhere & comes_up(following)).exists(comes_up(following))
            spans = iter([(ENDS, ENDS, ended, (wider,))] if ended != wider else [])
            wait = Span(variable, WAITS, WAITS)
            if bounded == unbounded:
                primes = shared = yield everywhere, bounded, left
            elif waiting == everywhere:
                # One subproblem serves both cases. With two, the work doubles with each failure.
                both = yield everywhere, unbounded, left
                shared = both if following is None else _not_waiting(both, following, sets)
                primes = shared | confine(wait, both - shared)
            else:
                primes = shared = yield everywhere, bounded, left
                if (rest := spending.after(left, wait) if spending else left) >= 0:
                    primes |= confine(wait, (yield waiting, unbounded, rest) - shared)
        for first, last, throughout, widers in spans:
            span = Span(variable, first, last)
            if (rest := spending.after(left, span) if spending else left) >= 0:
                own = yield throughout, bounded, rest
                for wide in widers:
                    own = without(
                        own, shared if wide == everywhere else (yield wide, bounded, rest)
                    )
                primes |= confine(span, own)
        if spending:
            solved[function, unbounded] = left, primes
        return primes

    failures = sum({coin.failure for coin in coins.values()})
    return recurse(primes_of, (top, failures, bound.total if bound else math.inf), watch, known)


def _not_waiting(products: Products, coin: int, sets: ProductSets) -> Products:
    """Return the products that do not wait at a coin."""
    level = sets.confine(Span(coin, WAITS, WAITS), sets.unit).node_var()
    assert level is not None
    return products.subset0(level)


def _failures_that_can_wait(
    top: Function, functions: Functions, coins: Mapping[int, Coin], watch: Watch
) -> list[int]:
    """Return, for each variable, the failures that can get a lower bound there or further down.

    A failure gets no lower bound below its last coin whose coming up can prevent the top event.
    Subproblems that differ only in such failures are the same.
    """
    bits = [0] * (len(functions.variables) + 1)
    seen, pending = {top}, [top] if coins else []
    while pending:
        watch.step()
        variable, runs = functions.split(pending.pop()) or (-1, [])
        if variable in coins and not bits[variable] and runs[0][2] & runs[1][2] != runs[0][2]:
            bits[variable] = coins[variable].failure
        fresh = {run[2] for run in runs} - seen
        seen |= fresh
        pending += fresh
    for variable in reversed(range(len(functions.variables))):
        bits[variable] |= bits[variable + 1]
    return bits


def _values(runs: list[Run], everywhere: Function) -> Iterator[_Candidate]:
    """Yield the values of a choice that may be in a prime."""
    for first, last, cofactor in runs:
        if cofactor != everywhere:
            for value in range(first, last + 1):
                yield value, value, cofactor, (everywhere,)


def _intervals(runs: list[Run], everywhere: Function, watch: Watch) -> Iterator[_Candidate]:
    """Yield the intervals that may be in a prime. One that ends inside a run can always grow."""
    # For each last run j, f[S] of the interval that starts one run earlier than the present one.
    earlier: dict[int, Function] = {}
    for i, (first, _, throughout) in enumerate(runs):
        for j in range(i, len(runs)):
            watch.step()
            leftwards = earlier.get(j, everywhere)
            if throughout == leftwards:
                break  # this interval can grow to the left, and so can every longer one
            rightwards = throughout & runs[j + 1][2] if j + 1 < len(runs) else everywhere
            if throughout != rightwards:
                yield first, runs[j][1], throughout, (leftwards, rightwards)
            earlier[j], throughout = throughout, rightwards
