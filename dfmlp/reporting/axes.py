"""The scales of a chart, and the frame that they make."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from dfmlp.reporting.wording import number
from dfmlp.support.drawing import svg
from dfmlp.support.drawing.palette import GREY, RULE

SMALL = 12  # the size of a tick's label
_TINY = 1e-300  # keeps logarithms and powers of ten within the range of a float


@dataclass(frozen=True)
class Scale:
    """An axis from `low` to `high`, with round values to mark."""

    low: float
    high: float
    ticks: Sequence[float]
    is_log: bool = False

    def label(self, tick: float) -> str:
        """Return a tick's text, in the same form as the others of this scale."""
        if 0 < tick < 1e-3 <= self.high and self.ticks[1:] and self.ticks[1] >= 1e-4:
            return f"{tick:.6g}"
        return number(tick, 6)

    def share(self, value: float) -> float:
        """Return where a value lies, from 0 to 1. One that is off the axis lies at its end."""
        value, measure = min(max(value, self.low), self.high), math.log if self.is_log else float
        return (measure(value) - measure(self.low)) / (measure(self.high) - measure(self.low))


def linear_scale(low: float, high: float, most: int, whole: bool = False) -> Scale:
    """Return a scale with at most about so many ticks. With `whole`, they are whole numbers."""
    high = high if high - low > _TINY else low + 1
    power = 10.0 ** math.floor(math.log10((high - low) / most))
    step = next(power * n for n in (1, 2, 5, 10, 20) if (high - low) / (power * n) <= most)
    step = max(step, 1) if whole else step
    first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
    return Scale(low, high, [n * step for n in range(first, last + 1)])


def log_scale(low: float, high: float, most: int) -> Scale:
    """Return a logarithmic scale over positive values, which ends at powers of ten."""
    first = math.floor(math.log10(max(low, _TINY)))
    last = max(math.ceil(math.log10(max(high, _TINY))), first + 1)
    if 3 * (last - first) <= most:
        ticks = [m * 10.0**n for n in range(first, last) for m in (1, 2, 5)]
        return Scale(10.0**first, 10.0**last, [*ticks, 10.0**last], True)
    powers = range(last, first - 1, -math.ceil((last - first) / most))
    return Scale(10.0**first, 10.0**last, [10.0**n for n in reversed(powers)], True)


@dataclass(frozen=True)
class Frame:
    """The area of a chart between two scales. Its title for y stands above it, and for x below."""

    x: Scale
    y: Scale
    width: float
    top: float
    height: float

    @cached_property
    def left(self) -> float:
        """The room for the labels of y."""
        return max([14, *(svg.text_width(self.y.label(t), SMALL) for t in self.y.ticks)]) + 10

    @property
    def bottom(self) -> float:
        """Where the title for x ends."""
        return self.top + self.height + 42

    def place(self, x: float, y: float) -> svg.Point:
        """Return the pixel of a point."""
        across = self.left + self.x.share(x) * (self.width - self.left - 24)
        return across, self.top + (1 - self.y.share(y)) * self.height

    def shapes(self, x_title: str, y_title: str) -> Iterator[str]:
        """Yield the grid, the labels and the titles."""
        (left, base), (right, _) = (self.place(x, self.y.low) for x in (self.x.low, self.x.high))
        for tick in self.y.ticks:
            _, y = self.place(self.x.low, tick)
            yield svg.line([(left, y), (right, y)], RULE)
            yield svg.text(self.y.label(tick), left - 6, y, "end", font_size=SMALL, fill=GREY)
        yield svg.line([(left, base), (right, base)], GREY)
        for tick in self.x.ticks:
            x, _ = self.place(tick, self.y.low)
            yield svg.line([(x, base), (x, base + 4)], GREY)
            yield svg.text(self.x.label(tick), x, base + 13, font_size=SMALL, fill=GREY)
        yield svg.text(x_title, (left + right) / 2, base + 32, fill=GREY)
        yield svg.text(y_title, 2, self.top - 18, "start", fill=GREY)
