"""Numbers that remember where they came from: a distribution, a parameter or a formula.

Each is a float with its value at the means, which is all that most analyses see.
"""

import math
import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

LAWS = {
    "lognormal": "lognormal(mean, error factor)",
    "beta": "beta(alpha, beta)",
    "uniform": "uniform(low, high)",
}

OPERATORS: dict[str, Callable[..., Any]] = {
    "=": lambda value: value,
    "+": operator.add,
    "-": operator.neg,
    "*": operator.mul,
    "/": operator.truediv,
    "1 - exp(-x)": lambda exposure: -math.expm1(-exposure),
    "share": lambda index, *distribution: distribution[int(index)],
}
"""What a Computed number can do with its operands."""


@dataclass(frozen=True, eq=False)
class ParameterDistribution:
    """The distribution of one quantity. Numbers that hold the same object are sampled together.

    A parameter that is a plain number has the kind "fixed", which only keeps its name.
    """

    kind: str
    first: float
    second: float
    name: str | None = None  # of its parameter

    def __str__(self) -> str:
        return (
            repr(self.first)
            if self.kind == "fixed"
            else f"{self.kind}({self.first!r}, {self.second!r})"
        )

    def unmet_need(self, is_probability: bool) -> str | None:
        """Return what the two numbers need to be, if they are not so."""
        first, second, most = self.first, self.second, 1 if is_probability else math.inf
        mean = "a mean between 0 and 1" if is_probability else "a positive mean"
        ends = "probabilities" if is_probability else "numbers from 0 up"
        is_valid, need = {
            "lognormal": (0 < first < most and second >= 1, f"{mean}, and a factor from 1 up"),
            "beta": (first > 0 and second > 0, "two positive numbers"),
            "uniform": (0 <= first <= second <= most, f"two {ends}, the lower first"),
        }[self.kind]
        return None if is_valid and math.isfinite(first + second) else need


class Uncertain(float):
    """A number that has the distribution `law`. As a float it is the mean."""

    law: ParameterDistribution


class Computed(float):
    """The value of one of the `OPERATORS` on other numbers. Times are in hours.

    `power` is that of time in its unit: -1 for a rate, 1 for a duration. A whole formula has the
    `text` that it was read from, and the `name` of its parameter or the `key` that it stood under.
    """

    operator: str
    operands: tuple[float, ...]
    power: int = 0
    text: str | None = None
    name: str | None = None
    key: str | None = None


class Rest(float):
    """The probability of the state that takes what the others leave, whatever they become."""


def uncertain(law: ParameterDistribution) -> Uncertain:
    """Return the number that follows a distribution."""
    if law.kind in ("lognormal", "fixed"):
        mean = law.first
    elif law.kind == "beta":
        mean = law.first / (law.first + law.second)
    else:
        mean = (law.first + law.second) / 2
    number = Uncertain(mean)
    number.law = law
    return number


def fixed_parameter(name: str, value: float) -> Uncertain:
    """Return a plain number that keeps the name of its parameter."""
    return uncertain(ParameterDistribution("fixed", float(value), float(value), name))


def computed(operator: str, *operands: float, **labels: object) -> Computed:
    """Return the result of an operator, with some of Computed's other attributes."""
    number = Computed(OPERATORS[operator](*operands))
    vars(number).update(labels, operator=operator, operands=operands)
    return number


def power_of(number: float) -> int:
    """Return the power of time in a number's unit."""
    return number.power if isinstance(number, Computed) else 0


def name_of(number: float | None) -> str | None:
    """Return the name of the parameter that a number is, if it is one."""
    if isinstance(number, Uncertain):
        return number.law.name
    return number.name if isinstance(number, Computed) else None


def parts_of(*numbers: float | None) -> Iterator[Uncertain | Computed]:
    """Yield the distributions, parameters and formulas in numbers, each after its own parts."""
    seen: set[int] = set()
    pending = [(number, False) for number in reversed(numbers)]
    while pending:
        number, is_open = pending.pop()
        if not isinstance(number, Uncertain | Computed):
            continue
        if is_open:
            yield number
        elif id(number) not in seen:
            seen.add(id(number))
            operands = number.operands if isinstance(number, Computed) else ()
            pending += [(number, True), *((each, False) for each in reversed(operands))]
