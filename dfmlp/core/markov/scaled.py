"""Columns of weights with a separate exponent, so that a long horizon cannot underflow them."""

from typing import NamedTuple

import numpy as np

from dfmlp.core.markov.arrays import Floats, Indices

NEGLIGIBLE = 1e-290  # smaller weights soon become subnormal, which a processor is slow with
LEAST_DIVISOR = 1e-250  # what is flushed leaves no mark on a sum that is at least this


class Scaled(NamedTuple):
    """The numbers `values * 2**exponents`. The exponents may be shared along the first axis."""

    values: Floats
    exponents: Indices

    @classmethod
    def of(cls, values: Floats) -> "Scaled":
        """Return a vector as a single column."""
        return cls(values[:, None], np.zeros(1, np.int64))

    def normalised(self) -> "Scaled":
        """Return the same numbers, with each column's values adding up to about 1.

        The last column is the one that the others will be divided by. Where it has become too
        small to be trusted, all are 0.
        """
        sums = totals(self.values)
        _, shifts = np.frexp(np.maximum(sums, NEGLIGIBLE))
        factors = np.ldexp(1.0, -shifts) * (sums[-1] >= LEAST_DIVISOR)
        return Scaled(self.values * factors, self.exponents + shifts)

    def over(self, divisor: "Scaled") -> Floats:
        """Return the quotients, which are NaN where the divisor is 0 or too small to be trusted."""
        (top, above), (bottom, below) = np.frexp(self.values), np.frexp(divisor.values)
        exponents = self.exponents + above - divisor.exponents - below
        bottom = np.where(divisor.values >= LEAST_DIVISOR, bottom, np.nan)
        quotients: Floats = np.ldexp(top / bottom, exponents)
        return quotients

    def part(self, index: int) -> "Scaled":
        """Return one row of numbers that each have their own exponent."""
        return Scaled(self.values[index], self.exponents[index])


def flushed(values: Floats) -> Floats:
    """Return some weights with 0 for those that are negligible."""
    return np.where(values < NEGLIGIBLE, 0, values)


def totals(values: Floats) -> Floats:
    """Return the sums along the first axis, far sooner than `sum` does for a few long columns."""
    return (np.ones(len(values)) @ values.reshape(len(values), -1)).reshape(values.shape[1:])
