"""The probability that a continuous-time chain is in some sets of states at given times.

Three methods, chosen by their cost: uniformisation; squaring, for a small stiff chain; and
implicit steps, for a large one. The relative errors are small, and the first two methods never
subtract probabilities.
"""

import math
from contextlib import suppress
from fractions import Fraction

import numpy as np
from scipy.sparse import csr_array, diags_array

from dfmlp.core.markov.arrays import Floats
from dfmlp.core.markov.chain import Chain
from dfmlp.core.markov.sojourns import PRECISION, NoConvergence, Sojourns
from dfmlp.support.watch import Watch

ACCURACY = 1e-8
DENSE_STATES = 2000
_MOST_JUMPS = 20_000_000
_STEP_COUNTS = (2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128)
_MOST_ORDER = 8


def transient(
    chain: Chain, times: Floats, sets: Floats, accuracy: float, watch: Watch
) -> tuple[Floats, float]:
    """Return the probability of each set of states (across) at each ascending time (down).

    A set is a row of 0s and 1s in `sets`. The second result is the error, as a share of the sum at
    one time: ACCURACY, or `accuracy` if that saves time.
    """
    if not (times[-1] and chain.rates.nnz):
        return np.tile(sets @ chain.initial(), (len(times), 1)), 0.0
    by_jumps, otherwise = _seconds(chain, times, accuracy)
    if otherwise < by_jumps and chain.size <= DENSE_STATES:
        return squaring(chain, times, sets, watch), ACCURACY
    if otherwise < by_jumps:
        with suppress(NoConvergence):
            return implicit_steps(chain, times, sets, accuracy, watch), accuracy
    if by_jumps == math.inf:
        raise NoConvergence
    return uniformisation(chain, times, sets, watch), ACCURACY


def expected_seconds(chain: Chain, times: Floats) -> float:
    """Roughly how long `transient` takes at full accuracy, on a machine of today."""
    return min(_seconds(chain, times, ACCURACY))


def _seconds(chain: Chain, times: Floats, accuracy: float) -> tuple[float, float]:
    """The cost of uniformisation, and that of the stiff method for a chain of this size."""
    jumps = float(chain.exit_rates.max()) * float(times[-1])
    product = 1e-9 * (10_000 + chain.rates.nnz + 3 * chain.size)
    by_jumps = (jumps + 8 * math.sqrt(jumps) + 20) * product if jumps <= _MOST_JUMPS else math.inf
    if chain.size <= DENSE_STATES:
        return by_jumps, (5e-11 * chain.size**3 + 2e-5) * (15 + math.log2(1 + jumps))
    return by_jumps, 200 * math.log10(accuracy) ** 2 * len(times) * product


def _jump_matrix(chain: Chain) -> tuple[float, csr_array]:
    """The uniformisation rate, and the transition matrix of one jump, with a row per target."""
    rate = float(chain.exit_rates.max())
    return rate, csr_array(chain.rates.T / rate + diags_array((rate - chain.exit_rates) / rate))


def _poisson(mean: float) -> tuple[int, Floats]:
    """A Poisson distribution: its first count that matters, and the probabilities from there on."""
    mode, reach = int(mean), int(40 * math.sqrt(mean)) + 200
    first = max(0, mode - reach)
    fewer = np.cumprod(np.arange(mode, first, -1) / (mean or 1))[::-1]
    more = np.cumprod(mean / np.arange(mode + 1, mode + reach))
    weights = np.concatenate([fewer, [1.0], more])
    return first, weights / weights.sum()


def uniformisation(chain: Chain, times: Floats, sets: Floats, watch: Watch) -> Floats:
    """The probabilities by Jensen's method. It stops once the rest is small beside the result."""
    rate, jump = _jump_matrix(chain)
    first, weights = _poisson(rate * times[-1])
    tails = np.cumsum(weights[::-1])[::-1]
    readings = np.zeros((first + len(weights), len(sets)))
    distribution, read, so_far = chain.initial(), csr_array(sets), 0.0
    for count in range(len(readings)):
        watch.step()
        readings[count] = np.asarray(read @ distribution)
        if count >= first:
            so_far += weights[count - first] * readings[count].sum()
            if tails[count - first] <= 1e-16 * so_far:
                break
        distribution = jump @ distribution
    windows = (_poisson(rate * time) for time in times)
    return np.array([each @ readings[at : at + len(each)] for at, each in windows])


def squaring(chain: Chain, times: Floats, sets: Floats, watch: Watch) -> Floats:
    """The probabilities, by squaring the dense matrix of a short step up to the last time."""
    rate, jump = _jump_matrix(chain)
    # The step is so short that no path of any weight has over ten jumps within it.
    doublings = 3 + math.ceil(math.log2(max(rate * times[-1], chain.size)))
    step = Fraction(times[-1]) / 2**doublings
    counts, rests = zip(*(divmod(Fraction(time), step) for time in times), strict=True)
    starts = np.tile(chain.initial()[:, None], len(times))
    means = np.array([float(rest * Fraction(rate)) for rest in rests])
    columns = _series(jump, starts, means, 60 if means.any() else 0)
    matrix = _series(jump, np.eye(chain.size), float(step * Fraction(rate)), 10)
    for bit in range(doublings + 1):
        watch.step()
        if bit:
            matrix = matrix @ matrix
            matrix /= matrix.sum(axis=0)  # or else rounding errors would double each time
        if due := [at for at, count in enumerate(counts) if count >> bit & 1]:
            columns[:, due] = matrix @ columns[:, due]
    return (sets @ columns).T


def _series(jump: csr_array, columns: Floats, mean: Floats | float, terms: int) -> Floats:
    """Distributions after a Poisson number of jumps, for a small mean."""
    total = columns.copy()
    for count in range(1, terms + 1):
        columns = jump @ columns
        columns *= mean / count
        total += columns
    total /= total.sum(axis=0)
    return total


def implicit_steps(
    chain: Chain, times: Floats, sets: Floats, accuracy: float, watch: Watch
) -> Floats:
    """The probabilities by backward Euler steps, extrapolated to a step of 0 (Richardson).

    Its cost hardly depends on the fastest rate. The error is estimated, from the last two orders.
    """
    solver = Sojourns(chain.rates, chain.depth, watch)
    precision = max(PRECISION, accuracy * 1e-4)
    previous: list[Floats] = []
    for at, count in enumerate(_STEP_COUNTS):
        distribution, readings = chain.initial(), []
        for gap in np.diff(times, prepend=0.0):
            for _ in range(count if gap else 0):
                leak = np.full(chain.size, count / gap)
                distribution = solver.solve(distribution * leak, leak, precision, distribution)
            readings.append(sets @ distribution)
        orders = [np.array(readings)]
        for order, coarser in enumerate(previous[:_MOST_ORDER], 1):
            ratio = count / _STEP_COUNTS[at - order]
            orders.append(orders[-1] + (orders[-1] - coarser) / (ratio - 1))
        if len(orders) > 3:
            error = np.maximum(abs(orders[-1] - orders[-2]), abs(orders[-1] - previous[-1]))
            if (error.sum(axis=1) <= accuracy * orders[-1].sum(axis=1)).all():
                return orders[-1].clip(0, 1)
        previous = orders
    raise NoConvergence
