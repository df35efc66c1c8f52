"""Lengths of time as users write them, such as "12 h" or "2 days"."""

import re
from fractions import Fraction
from typing import NamedTuple

from dfmlp.support.inputs.names import fold
from dfmlp.support.inputs.places import Place

HOURS = {
    "s": Fraction(1, 3600),
    "min": Fraction(1, 60),
    "h": Fraction(1),
    "d": Fraction(24),
    "y": Fraction(8760),
}
"""The length of each unit."""

FIT = "FIT"
"""The unit of rates that is one failure in 10^9 hours."""

UNITS = "The units are s, min, h, d and y."

_SPELLINGS = {
    spelling: unit
    for unit, others in {
        "s": "sec secs second seconds",
        "min": "mins minute minutes",
        "h": "hr hrs hour hours",
        "d": "day days",
        "y": "yr yrs year years",
    }.items()
    for spelling in (unit, *others.split())
}
_DURATION = re.compile(r"((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d\d?|/\d+)?) ?([a-z]+)", re.ASCII)
# 1,000 is one or a thousand, depending on who wrote it.
_DECIMAL_COMMA = re.compile(r"(?<![\d.])(0+|\d{4,}|\d+(?=,(?!\d{3}(?!\d)))),(?=\d)")
_LONGEST = 60  # characters


class Duration(NamedTuple):
    """An exact length of time, in one of the units of `HOURS`."""

    amount: Fraction
    unit: str

    @property
    def hours(self) -> Fraction:
        """The length in hours."""
        return self.amount * HOURS[self.unit]

    def times(self, factor: int) -> "Duration":
        """Return a multiple of this length, in the same unit."""
        return Duration(self.amount * factor, self.unit)

    def __str__(self) -> str:
        decimal = f"{float(self.amount):.15g}"
        return f"{decimal if Fraction(decimal) == self.amount else self.amount} {self.unit}"


def unit_of(word: str) -> str | None:
    """Return the unit that a word names, such as "d" for "Days"."""
    return _SPELLINGS.get(fold(word))


def with_decimal_points(text: str) -> str:
    """Return a text with points for the commas that can only be decimal commas."""
    return _DECIMAL_COMMA.sub(r"\1.", text)


def read_duration(value: object, what: str, place: Place) -> Duration | None:
    """Return a positive length of time; or None, with the mistake recorded."""
    text = str(value)
    match = len(text) <= _LONGEST and _DURATION.fullmatch(with_decimal_points(fold(text)))
    if not match or not (unit := unit_of(match[2])):
        place.error(f'{what} must be a number and a unit, such as "12 h", not {value!r}. {UNITS}')
        return None
    try:
        if amount := Fraction(match[1]):
            return Duration(amount, unit)
    except (ValueError, ZeroDivisionError):
        pass
    place.error(f"{what} must be a length of time above 0, not {value!r}")
    return None
