"""Common cause groups, and how they divide a member's failures (Tyrväinen, paper III, 4.1)."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

FACTOR_MODELS = ("beta", "alpha", "mgl")


@dataclass(frozen=True)
class Group:
    """A common cause group, whose members have the same `fails`. `kind` is one of FACTOR_MODELS."""

    name: str
    members: tuple[str, ...]
    kind: str
    factors: tuple[float, ...]
    staggered: bool = False

    def combinations(self) -> Iterator[tuple[str, ...]]:
        """Yield the sets of two or more members that one cause can fail."""
        everyone = len(self.members)
        for size in [everyone] if self.kind == "beta" else range(2, everyone + 1):
            yield from itertools.combinations(self.members, size)

    def share(self, size: int, factors: Sequence[Any] | None = None) -> Any:
        """Return Q_k / Q, the share of `fails` with which one set of this size fails together.

        Other factors may be given, as numbers or as arrays of samples.
        """
        factors = self.factors if factors is None else factors
        if self.kind == "beta":
            return 1 - factors[0] if size == 1 else factors[0]
        ways = math.comb(len(self.members) - 1, size - 1)
        if self.kind == "mgl":
            return math.prod(factors[: size - 1]) * (1 - [*factors, 0][size - 1]) / ways
        if self.staggered:
            return factors[size - 1] / sum(factors) / ways
        total = sum(k * alpha for k, alpha in enumerate(factors, 1))
        return size * factors[size - 1] / total / ways
