"""The exact probability from a diagram, and the two approximations from prime implicants."""

import math
from collections.abc import Generator

from dfmlp.logic.diagrams import Function, Functions
from dfmlp.logic.family import Family
from dfmlp.logic.ranking import ranked
from dfmlp.recursion import recurse
from dfmlp.watch import Watch

_SMALL = 0.01  # under this, each term of the series for log(1 - p) adds two digits
_NEGLIGIBLE = 1e-17


def exact(top: Function, functions: Functions, watch: Watch) -> tuple[float | None, set[int]]:
    """The probability of a function; or None, and the variables that it lacks probabilities for.

    Only positive terms are added, so tiny results keep their digits.
    """
    unknown: set[int] = set()

    def probability_of(function: Function) -> Generator[Function, float, float]:
        split = functions.split(function)
        if split is None:
            return float(function == functions.true)
        variable, runs = split
        total = 0.0
        for first, last, cofactor in runs:
            weight = functions.variables[variable].probability(first, last)
            if weight is None:
                unknown.add(variable)
            total += (yield cofactor) * (weight or 0.0)
        return total

    probability = recurse(probability_of, top, watch)
    return None if unknown else min(probability, 1.0), unknown


def rare_event(primes: Family) -> float:
    """The sum of the implicants' probabilities, which can exceed 1."""
    return _power_sum(primes, 1)


def mcub(primes: Family, watch: Watch) -> float:
    """1 - Π(1 - p) over the implicants, without listing more than the likeliest few thousand.

    For the rest, Σ log(1 - p) = -Σ_k (Σ p^k) / k, and each inner sum is one pass over the diagram.
    """
    likely: list[float] = []
    logarithm = 0.0
    for _, probability in ranked(primes):
        watch.step()
        if probability is None or probability < _SMALL:
            break
        if probability == 1 or logarithm < math.log(_NEGLIGIBLE):
            return 1.0
        likely.append(probability)
        logarithm += math.log1p(-probability)
    for power in range(1, 10):
        watch.step()
        term = (_power_sum(primes, power) - math.fsum(p**power for p in likely)) / power
        if term <= -logarithm * _NEGLIGIBLE:
            break
        logarithm -= term
    return abs(math.expm1(logarithm))


def _power_sum(primes: Family, power: int) -> float:
    return primes.weigh({s: p**power for s, p in primes.probabilities.items()})[primes.root]
