"""The value that a state stands for in a rule or a comparison: a number, or else its text."""

import re
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

from dfmlp.support.inputs.names import fold

Number = int | Fraction
"""An exact number. False and true are 0 and 1."""

BOOLEANS = ("false", "true")

_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d\d?)?|\d+/0*[1-9]\d*)", re.ASCII)
_RANGE = re.compile(r"([-+]?\d{1,12}) ?\.\. ?([-+]?\d{1,12})", re.ASCII)


def exact(number: Number) -> Number:
    """Return a whole number as an int, which is much quicker to compute with."""
    return number.numerator if number.denominator == 1 else number


def value_of(state: str) -> Number | str:
    """Return the number or Boolean that a text reads as; otherwise the text."""
    text = fold(state)
    if text in BOOLEANS:
        return BOOLEANS.index(text)
    return exact(Fraction(text)) if len(text) <= 40 and _NUMBER.fullmatch(text) else state


@lru_cache(maxsize=1024)
def values_of(states: Sequence[str]) -> tuple[Number | str, ...]:
    """Return the value of each state. States such as 1 and 01 stay text, to stay apart."""
    values = list(map(value_of, states))
    uses = Counter(values)
    return tuple(v if uses[v] == 1 else state for v, state in zip(values, states, strict=True))


def range_in(value: object) -> range | None:
    """Return the whole numbers that a text such as "-5..5" stands for."""
    ends = _RANGE.fullmatch(fold(value)) if isinstance(value, str) else None
    return range(int(ends[1]), int(ends[2]) + 1) if ends else None
