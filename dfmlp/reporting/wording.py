"""Numbers and lists in the words of a report."""

import math
import re
from collections.abc import Sequence

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LARGE = (("trillion", 1e12), ("billion", 1e9), ("million", 1e6))


def significant(value: float, digits: int = 9) -> float:
    """Return a value to so many digits. By default, enough to rank by, without rounding errors."""
    return float(f"{value:.{digits}g}")


def number(value: float | None, digits: int = 3) -> str:
    """Return a number for a table or a chart, such as "0.0123", "4.5e-5" or "12,300"."""
    if value is None:
        return "-"
    rounded = significant(value, digits)
    if 1000 <= abs(rounded) < 1e7:
        return f"{rounded:,.12g}"
    text = f"{rounded:.{digits - 1}e}" if 0 < abs(rounded) < 1e-3 else f"{rounded:.{digits}g}"
    return re.sub(r"\.?0*e\+?(-?)0*", r"e\1", text)


def probability(value: float) -> str:
    """Return a probability for a headline, with a raised power of ten.

    Near 1 it takes up to 12 digits, so as not to be rounded to 1.
    """
    digits = next((n for n in range(3, 13) if significant(value, n) != 1), 3)
    mantissa, _, power = number(value, digits).partition("e")
    return f"{mantissa}\u00a0\u00d7\u00a010{power.translate(_RAISED)}" if power else mantissa


def odds(value: float) -> str:
    """Return a small probability as "about 1 in 15 million", and nothing for any other."""
    if not 1e-15 < value < 0.3:
        return ""
    times = significant(1 / value, 2)
    words = next((f"{times / size:g} {word}" for word, size in _LARGE if times >= size), None)
    return f"about 1 in {words or format(times, ',g')}"


def share(value: float | None) -> str:
    """Return a share for a headline: "45%" or "0.31%". Near the ends it is "<0.01%" or ">99%"."""
    if value is None or math.isnan(value):
        return ""
    if 0 < value < 1e-4:
        return "<0.01%"
    return ">99%" if 0.995 <= value < 1 - 1e-9 else f"{significant(100 * value, 2):g}%"


def listing(names: Sequence[str], last: str = "and", most: int = 8) -> str:
    """Return "a, b and c", with a count in place of any beyond the most."""
    if len(names) > most:
        return f"{', '.join(names[: most - 1])} {last} {len(names) - most + 1:,} more"
    return f" {last} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
