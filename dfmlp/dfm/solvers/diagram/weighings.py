"""The arithmetics in which a variable's values are weighed, one for each kind of question.

Each is a semiring: `+` joins alternatives, and `*` joins what holds together. A run also carries a
tag, which is a set of the failures that have happened in it, as bits.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from dfmlp.core.diagrams.decision_diagrams import Function
from dfmlp.dfm.solvers.processes import AS_WRITTEN, Numbers

MANY = 3  # failures, from which on they are no longer told apart


class Weighing:
    """The arithmetic of plain probabilities, and the base of the others. Tags hold the `tracked`.

    `wide` makes the weights Decimals, whose exponent does not underflow.
    """

    lumps = True  # whether many steps may be taken as one
    settles = False  # whether weights stop changing after some steps
    one: Any = 1.0

    def __init__(self, tracked: int = 0, numbers: Numbers = AS_WRITTEN, wide: bool = False) -> None:
        self.tracked, self.numbers, self.wide = tracked, numbers, wide
        self.sees_failures = tracked != 0

    @property
    def has_floats(self) -> bool:
        """Whether the weights are plain floats."""
        return self.lumps and not self.settles and not self.wide and self.numbers is AS_WRITTEN

    def weight(self, probability: Any, failure: int) -> Any:
        """Return the weight of a draw's outcome, or None to leave it out."""
        return None if isinstance(probability, float) and probability == 0 else probability

    def tagged(self, tag: int, failure: int) -> int:
        """Return the tag of a run once a failure has happened in it."""
        return tag | failure & self.tracked

    def of_step(self, weight: Any, state: tuple[int, ...]) -> Any:
        """Return the weight of a whole step to a state, from the sum over its outcomes."""
        return Decimal(weight) if self.wide else weight


class Some(int):
    """Whether there is a run: 1 or 0."""

    def __add__(self, other: int) -> "Some":
        return self or Some(other)

    def __mul__(self, other: int) -> "Some":
        return self if other else Some(0)


class Possibility(Weighing):
    """The arithmetic of what is possible: all that the model allows, even with probability 0."""

    settles = True
    one = Some(1)

    def weight(self, probability: Any, failure: int) -> Any:
        """Return that the outcome is possible."""
        return self.one


class Counting(Weighing):
    """Probabilities, with tags of every failure until there are MANY. Then the tag is -1."""

    def __init__(self) -> None:
        super().__init__(-1)

    def tagged(self, tag: int, failure: int) -> int:
        """Return the tag with the failure, or -1."""
        tag |= failure
        return tag if tag.bit_count() < MANY else -1


class Counts(tuple[float, float, float, float]):
    """The probabilities of an event with exactly 0, 1, 2, and 3 or more failures."""

    def __add__(self, other: Any) -> "Counts":
        return Counts(a + b for a, b in zip(self, other, strict=True))

    def __mul__(self, other: Any) -> "Counts":
        (a, b, c, d), (e, f, g, h) = self, other
        many = a * h + b * (g + h) + c * (f + g + h) + d * (e + f + g + h)
        return Counts((a * e, a * f + b * e, a * g + b * f + c * e, many))


@dataclass(slots=True)
class Cover:
    """The sets of failures that are enough for some run, as a monotone Boolean function."""

    function: Function

    def __add__(self, other: "Cover") -> "Cover":
        return Cover(self.function | other.function)

    def __mul__(self, other: "Cover") -> "Cover":
        return Cover(self.function & other.function)


class Covering(Weighing):
    """The arithmetic of cut sets: Covers of all runs, or only of those of `positive` probability.

    `happened` gives the function of a failure's bit, and true for 0.
    """

    settles = True

    def __init__(self, happened: Callable[[int], Function], positive: bool) -> None:
        super().__init__()
        self.sees_failures = True
        self.happened, self.positive = happened, positive
        self.one, self.zero = Cover(happened(0)), Cover(~happened(0))

    def weight(self, probability: Any, failure: int) -> Any:
        """Return the cover of the failure."""
        return None if self.positive and probability == 0 else Cover(self.happened(failure))


class Best:
    """The logarithm of the probability of a likeliest run, and the records that make it up."""

    __slots__ = ("logarithm", "parts")

    def __init__(self, logarithm: float, *parts: Any) -> None:
        self.logarithm, self.parts = logarithm, parts

    def __add__(self, other: "Best") -> "Best":
        return other if other.logarithm > self.logarithm else self

    def __mul__(self, other: "Best") -> "Best":
        return Best(self.logarithm + other.logarithm, self, other)

    def records(self) -> Iterator[Any]:
        """Yield the records in the order in which they were multiplied."""
        pending: list[Any] = [self]
        while pending:
            part = pending.pop()
            if isinstance(part, Best):
                pending += reversed(part.parts)
            else:
                yield part


NO_RUN = Best(-math.inf)


class Likeliest(Weighing):
    """Viterbi's likeliest run among those with no failure but the tracked. Each step is recorded.

    An unknown probability counts as 1.
    """

    lumps = False

    def __init__(self, tracked: int) -> None:
        super().__init__(tracked)
        self.sees_failures = True

    def weight(self, probability: Any, failure: int) -> Any:
        """Return the probability, unless the failure is not allowed."""
        if failure & ~self.tracked or probability == 0:
            return None
        return 1.0 if math.isnan(probability) else probability

    def of_step(self, weight: Any, state: tuple[int, ...]) -> Any:
        """Return the step as a run of its own."""
        return Best(math.log(weight), state) if weight else NO_RUN
