"""The diagram's independent variables: their interface, one draw, and a failure's indicator."""

import math
import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from functools import cached_property, reduce
from typing import Any

from dfmlp.dfm.solvers.diagram.weighings import (
    MANY,
    NO_RUN,
    Best,
    Counting,
    Counts,
    Cover,
    Covering,
    Likeliest,
    Possibility,
    Weighing,
)
from dfmlp.dfm.solvers.interface import ProbabilityColumns
from dfmlp.dfm.solvers.processes import AS_WRITTEN, Draw, Numbers, Process

Move = Callable[[int], int]
"""A shift in time: it maps each time that the diagram reads to another, and keeps their order."""


class Variable(ABC):
    """A variable with `size` values, which decides whether its `failures` (as bits) happen.

    Its weights are conditional on its own masks. They are NaN where a probability is lacking.
    """

    size: int
    failures: int = 0
    is_masked = False
    has_independent_failures = True

    @property
    @abstractmethod
    def weights(self) -> Sequence[float]:
        """The probability of each value."""

    @property
    @abstractmethod
    def mass(self) -> float:
        """The probability of passing the masks. Only whether it is 0 or NaN is sure to be exact."""

    @property
    def likeness(self) -> Hashable:
        """A key shared by variables that have the same weights, to whatever times they move."""
        return self

    @abstractmethod
    def lacking(self) -> set[tuple[str, str]]:
        """Return the nodes and keys whose probabilities it needs, and the model does not give."""

    @abstractmethod
    def possible(self) -> Sequence[float]:
        """Return 1 for each value that the model allows, and 0 for the others."""

    @abstractmethod
    def moved(self, move: Move) -> Sequence[float] | None:
        """Return the weights if other times were read; None if the values would be others."""

    @abstractmethod
    def columns(self, columns: ProbabilityColumns) -> tuple[Sequence[Any], Any]:
        """Return the weights and the mass under other values of the probabilities."""

    @abstractmethod
    def having(self, failures: int) -> Sequence[float]:
        """Return the probability of each value together with some of its failures."""

    @abstractmethod
    def counts(self) -> Sequence[Counts]:
        """Return the probability of each value with each number of its failures."""

    @abstractmethod
    def covers(self, covering: Covering) -> Sequence[Cover]:
        """Return for each value the sets of failures that are enough for it."""

    @abstractmethod
    def likeliest(self, failures: int) -> Sequence[Best]:
        """Return for each value the likeliest way to it with just these of its failures."""


class WeighedVariable(Variable):
    """A variable that answers every question by weighing its values in some arithmetic."""

    @abstractmethod
    def weigh(self, weighing: Weighing) -> list[dict[int, Any]]:
        """Return for each value the weight of each tag."""

    def _shares(self, weighing: Weighing) -> list[dict[int, float]]:
        """Return the weights of `weigh`, given the masks."""
        found = self.weigh(weighing)
        total = sum(weight for tags in found for weight in tags.values()) if self.is_masked else 1
        return [{t: float(w / total) for t, w in tags.items() if total} for tags in found]

    @cached_property
    def mass(self) -> float:
        """The probability of passing the masks."""
        if not self.is_masked:
            return 1.0
        return float(sum(sum(tags.values()) for tags in self.weigh(Weighing())))

    @cached_property
    def weights(self) -> Sequence[float]:
        """The probability of each value."""
        return [sum(tags.values(), 0.0) for tags in self._shares(Weighing())]

    def possible(self) -> Sequence[float]:
        """Return 1 for each value that the model allows, and 0 for the others."""
        return [float(bool(tags)) for tags in self.weigh(Possibility())]

    def columns(self, columns: ProbabilityColumns) -> tuple[Sequence[Any], Any]:
        """Return the weights and the mass under other values of the probabilities."""
        weights = [sum(tags.values(), 0.0) for tags in self.weigh(Weighing(numbers=columns))]
        if not self.is_masked:
            return weights, 1.0
        mass = sum(weights)
        return [weight / (mass + (mass == 0)) for weight in weights], mass

    def having(self, failures: int) -> Sequence[float]:
        """Return the probability of each value together with some of its failures."""
        return [tags.get(failures, 0.0) for tags in self._shares(Weighing(failures))]

    def counts(self) -> Sequence[Counts]:
        """Return the probability of each value with each number of its failures."""
        found = []
        for tags in self._shares(Counting()):
            counts = [0.0] * (MANY + 1)
            for tag, weight in tags.items():
                counts[MANY if tag < 0 else tag.bit_count()] += weight
            found.append(Counts(counts))
        return found

    def covers(self, covering: Covering) -> Sequence[Cover]:
        """Return for each value the sets of failures that are enough for it."""
        return [reduce(operator.add, tags.values(), covering.zero) for tags in self.weigh(covering)]

    def likeliest(self, failures: int) -> Sequence[Best]:
        """Return for each value the likeliest way to it with just these of its failures."""
        return [tags.get(failures, NO_RUN) for tags in self.weigh(Likeliest(failures))]


class DrawVariable(WeighedVariable):
    """One draw, with a value for each outcome.

    `draw` makes it from some numbers, for times that are moved in some way, together with the
    values that its masks allow. It decides no failure by itself.
    """

    def __init__(
        self,
        draw: Callable[[Numbers, Move], tuple[Draw, Collection[int] | None] | None],
    ) -> None:
        self._draw = draw
        made = draw(AS_WRITTEN, int)
        assert made
        self.draw, self._allowed = made
        self.size = len(self.draw.outcomes)
        self.is_masked = self._allowed is not None

    def weigh(self, weighing: Weighing) -> list[dict[int, Any]]:
        """Return the weight of each outcome."""
        made = None if weighing.numbers is AS_WRITTEN else self._draw(weighing.numbers, int)
        found: list[dict[int, Any]] = []
        for value, outcome in enumerate((made[0] if made else self.draw).outcomes):
            weight = weighing.weight(outcome.probability, 0)
            if weight is None or (self._allowed is not None and value not in self._allowed):
                found.append({})
            else:
                found.append({0: weighing.of_step(weight, (value,))})
        return found

    def moved(self, move: Move) -> Sequence[float] | None:
        """Return the weights of the same draw at another time."""
        made = self._draw(AS_WRITTEN, move)
        return made and allowed_weights([each.probability for each in made[0].outcomes], made[1])

    def lacking(self) -> set[tuple[str, str]]:
        """Return the draw's node and key, if it has no probabilities."""
        return {self.draw.need} if any(map(math.isnan, self.weights)) else set()


class Indicator(WeighedVariable):
    """A Boolean variable for whether a failure has happened, where many variables decide that.

    The diagram ties it to them, so both of its values weigh 1. `bound` is an upper bound on the
    failure's probability, and `owner` is the failure's process.
    """

    size = 2

    def __init__(self, failure: int, bound: float, owner: Process) -> None:
        self.failures, self.bound, self.owner = failure, bound, owner
        self.has_independent_failures = owner.group is not None

    def weigh(self, weighing: Weighing) -> list[dict[int, Any]]:
        """Return the weight 1 for each value, with the failure in the tag of the second."""
        weights = ((bit, weighing.weight(1.0, bit)) for bit in (0, self.failures))
        return [
            {} if weight is None else {weighing.tagged(0, bit): weighing.of_step(weight, ())}
            for bit, weight in weights
        ]

    def moved(self, move: Move) -> Sequence[float] | None:
        """Return the same weights."""
        return self.weights

    def lacking(self) -> set[tuple[str, str]]:
        """Return nothing, since it has no probabilities of its own."""
        return set()


def bits_of(failures: int) -> Iterator[int]:
    """Yield each bit of a number, the lowest first."""
    while failures:
        yield failures & -failures
        failures &= failures - 1


def allowed_weights(weights: Sequence[float], allowed: Collection[int] | None) -> Sequence[float]:
    """Return the weights given that the value is allowed. All are 0 if that has no probability."""
    if allowed is None:
        return weights
    kept = [weight if value in allowed else 0.0 for value, weight in enumerate(weights)]
    total = sum(kept)
    return [weight and weight / total for weight in kept]
