"""The rare-event approximation and the minimal cut upper bound (MCUB), from prime implicants."""

import math

from dfmlp.core.diagrams.family import Family
from dfmlp.core.implicants.ranking import ranked
from dfmlp.support.watch import Watch

_SMALL = 0.01  # under this, each term of the series for log(1 - p) adds two digits
_NEGLIGIBLE = 1e-17


def rare_event(primes: Family) -> float:
    """Return the sum of the implicants' probabilities, which can exceed 1."""
    return _power_sum(primes, 1)


def mcub(primes: Family, watch: Watch) -> float:
    """Return 1 - Π(1 - p) over the implicants, of which it lists only the likeliest few thousand.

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
