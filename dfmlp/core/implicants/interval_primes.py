"""Prime implicants under the failure constraint (Tyrväinen, paper I, definition 4).

With a failure time as one variable, a product is a box in the space of values, one product
implies another just when its box lies inside, and the primes are the maximal boxes of the function.

Let f[S] be the conjunction of f's cofactors over a span S of the top variable. The primes that
confine that variable to S are those of f[S], less those of f[W] for each next wider span W.
"""

from collections.abc import Generator, Iterator

from dfmlp.core.diagrams.decision_diagrams import Function, Functions, Products, ProductSets, Run
from dfmlp.core.diagrams.family import Family
from dfmlp.core.diagrams.variables import Choice, Span
from dfmlp.support.recursion import recurse
from dfmlp.support.watch import Watch

_Candidate = tuple[int, int, Function, list[Function]]
"""The first and last value of a span S, then f[S], then f[W] for each next wider W."""


def prime_implicants(top: Function, functions: Functions, watch: Watch) -> Family:
    """All the prime implicants of a function."""
    sets = ProductSets(functions.variables, watch)
    return sets.export(prime_set(top, functions, sets, watch))


def prime_set(top: Function, functions: Functions, sets: ProductSets, watch: Watch) -> Products:
    """The same, as one of several sets in a diagram."""

    def primes_of(function: Function) -> Generator[Function, Products, Products]:
        split = functions.split(function)
        if split is None:
            return sets.unit if function == functions.true else sets.empty
        variable, runs = split
        everywhere = runs[0][2]
        for _, _, cofactor in runs[1:]:
            everywhere &= cofactor
        primes = yield everywhere
        if isinstance(functions.variables[variable], Choice):
            candidates = _single_values(runs, everywhere)
        else:
            candidates = _intervals(runs, everywhere, watch)
        for first, last, throughout, wider in candidates:
            rest = yield throughout
            for other in wider:
                rest -= yield other
            primes |= sets.confine(Span(variable, first, last), rest)
        return primes

    return recurse(primes_of, top, watch)


def _single_values(runs: list[Run], everywhere: Function) -> Iterator[_Candidate]:
    for first, last, cofactor in runs:
        if cofactor != everywhere:
            for value in range(first, last + 1):
                yield value, value, cofactor, [everywhere]


def _intervals(runs: list[Run], everywhere: Function, watch: Watch) -> Iterator[_Candidate]:
    """The intervals that may be in a prime. One that ends inside a run can always grow."""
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
                yield first, runs[j][1], throughout, [leftwards, rightwards]
            earlier[j], throughout = throughout, rightwards
