"""The arithmetic in which a model's probabilities are worked out.

Each formula is written once, over an `Arithmetic`. This one takes plain numbers, and a random
deviate stands for its mean. Its subclass in `analyses/sampling.py` takes arrays of samples.
"""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeAlias

Value: TypeAlias = Any
"""A number, or a numpy array with one for each sample. NaN means that there is no value."""


class DomainError(Exception):
    """Arguments that a function is not defined for. The message says what it needs."""


class Arithmetic:
    """Arithmetic on plain numbers. `library` has exp, log and the like."""

    library: Any = math

    def apply(self, function: Callable[..., Value], arguments: Sequence[Value]) -> Value:
        """Return `function(self, *arguments)`. Raises DomainError where it has no finite value."""
        if any(map(math.isnan, arguments)):
            return math.nan
        try:
            if math.isfinite(value := float(function(self, *arguments))):
                return value
        except (ArithmeticError, ValueError):
            pass
        raise DomainError("")

    def where(self, condition: Value, if_true: Value, if_false: Value) -> Value:
        """Return one of two values, by a condition."""
        return if_true if condition else if_false

    def anywhere(self, condition: Value) -> bool:
        """Whether a condition holds in any sample."""
        return bool(condition)

    def require(self, holds: Value, need: str) -> None:
        """Refuse arguments for which a condition does not hold."""
        if not holds:
            raise DomainError(need)

    def within(self, value: Value, low: float, high: float, need: str) -> Value:
        """Return an argument that must lie in a range. A sample outside is moved to its end."""
        self.require(low <= value <= high, need)
        return value

    def deviate(self, distribution: str, mean: Value, first: Value, second: Value) -> Value:
        """Return a random deviate. The name and parameters are those of numpy's `Generator`."""
        return mean

    def mixture(self, weights: Sequence[Value], values: Sequence[Value]) -> Value:
        """Return one of some values at random, each as often as its weight says."""
        return math.fsum(map(operator.mul, weights, values)) / math.fsum(weights)


class RandomInputs(Protocol):
    """The basic events' probabilities, in a model that has random deviates."""

    @property
    def size(self) -> int:
        """About how many values are held while they are worked out."""

    def probabilities(self, arithmetic: Arithmetic, events: Sequence[str]) -> dict[str, Value]:
        """Work out some events' probabilities. Events that share a parameter share its value."""
