"""Works a model's probabilities out again, when some of the numbers behind them change.

The same arithmetic serves one point of a sweep, on floats, and many samples at once, on arrays.
"""

import math
import sys
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from dfmlp.support.inputs.uncertain import OPERATORS, Computed, Rest, Uncertain

_TOLERANCE = 1e-9


class Arithmetic(NamedTuple):
    """The functions that differ between floats and arrays."""

    maximum: Callable[[Any, Any], Any] = max
    minimum: Callable[[Any, Any], Any] = min
    expm1: Callable[[Any], Any] = math.expm1
    all: Callable[[Any], Any] = bool


_FLOATS = Arithmetic()


class Revaluation:
    """Recomputes numbers. `given` returns the new value of a distribution or parameter, or None.

    Values that make no probability or no distribution raise ValueError if it is `strict`.
    Otherwise they are cut or scaled to fit.
    """

    def __init__(
        self,
        given: Callable[[Uncertain | Computed], Any],
        arithmetic: Arithmetic = _FLOATS,
        strict: bool = False,
    ) -> None:
        self._given = given
        self._arithmetic = arithmetic
        self._strict = strict
        # By identity, since equal floats can stand for different quantities. Holding the number
        # keeps its id from being used again.
        self._known: dict[int, tuple[float, Any]] = {}

    def changes(self, number: float) -> bool:
        """Whether a number depends on one that is given a new value."""
        return self.value(number) is not number or self._is_given(number)

    def value(self, number: float) -> Any:
        """Return a number's new value; or the very same object, if it has none."""
        if not isinstance(number, Uncertain | Computed):
            return number
        if id(number) not in self._known:
            self._known[id(number)] = number, self._evaluate(number)
        return self._known[id(number)][1]

    def probability(self, number: float) -> Any:
        """Return the new value of a probability."""
        value, arithmetic = self.value(number), self._arithmetic
        self._require((value >= 0) & (value <= 1), "a probability would not lie between 0 and 1")
        if value is number:
            return number
        return arithmetic.minimum(arithmetic.maximum(value, 0.0), 1.0)

    def distribution(self, old: Sequence[float]) -> list[Any]:
        """Return new probabilities for some states.

        The "rest" takes what the others leave. Without one, the unchanged ones are scaled to that.
        """
        if not any(map(self.changes, old)):
            return list(old)
        has_rest = any(isinstance(p, Rest) for p in old)
        held = {
            index: self.probability(p)
            for index, p in enumerate(old)
            if (not isinstance(p, Rest) if has_rest else self.changes(p))
        }
        weights = {i: 1.0 if has_rest else p for i, p in enumerate(old) if i not in held}
        taken, room = sum(held.values()), math.fsum(weights.values())
        fits = (taken <= 1 + _TOLERANCE) & (taken >= (0 if room else 1 - _TOLERANCE))
        self._require(fits, "the probabilities of a node would not add up to 1")
        whole = self._arithmetic.maximum(taken, 1.0 if room else sys.float_info.min)
        scale = (1 - taken / whole) / (room or 1.0)
        return [held[i] / whole if i in held else weights[i] * scale for i in range(len(old))]

    def _is_given(self, number: float) -> bool:
        return isinstance(number, Uncertain | Computed) and self._given(number) is not None

    def _evaluate(self, number: Uncertain | Computed) -> Any:
        if (given := self._given(number)) is not None:
            return given
        if isinstance(number, Uncertain) or not any(map(self.changes, number.operands)):
            return number
        if number.operator == "share":
            return self.distribution(number.operands[1:])[int(number.operands[0])]
        operands = list(map(self.value, number.operands))
        try:
            if number.operator == "1 - exp(-x)":
                return -self._arithmetic.expm1(-operands[0])
            return OPERATORS[number.operator](*operands)
        except ArithmeticError:
            raise ValueError("a formula would divide by zero, or overflow") from None

    def _require(self, holds: Any, otherwise: str) -> None:
        if self._strict and not self._arithmetic.all(holds):
            raise ValueError(otherwise)
