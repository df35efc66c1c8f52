"""Curves, bars and histograms as SVG.

They are written directly. matplotlib keeps text as text, and gives the same bytes twice, only
through settings of the whole process, which are not a library's to change.
"""

import itertools
import math
from collections import Counter
from collections.abc import Mapping, Sequence

from dfmlp.reporting.axes import SMALL, Frame, linear_scale, log_scale
from dfmlp.reporting.figure import Figure, at_both_widths
from dfmlp.reporting.wording import number, significant
from dfmlp.support.drawing import svg
from dfmlp.support.drawing.palette import BLUE, GREY, INK, PALE_BLUE, SERIES

MOST_CURVES = len(SERIES)
MOST_BARS = 15

_DASHES = ("", "7 3", "2 3", "9 3 2 3", "4 4", "12 4", "1 2")  # for a printer without colour
_MOST_DOTS = 30
_WIDE_RANGE = 100  # of values, beyond which a scale is logarithmic
_TICK_ROOM = 68

Points = Sequence[svg.Point]


def curves(
    name: str, caption: str, series: Mapping[str, Points], x: str, y: str, linear: bool = False
) -> Figure:
    """Return a line chart, with a legend if the series have labels.

    Values that span a wide range get a logarithmic scale, unless `linear` is set.
    """
    xs, ys = zip(*itertools.chain(*series.values()), strict=True)
    if _is_wide(ys) and not linear:
        y_scale = log_scale(min(ys), max(ys), 6)
    else:
        y_scale = linear_scale(0, 1.05 * max(ys), 7)
    first = 0 if 0 < min(xs) < max(xs) / 2 else min(xs)
    is_whole = all(each == int(each) for each in xs)

    def draw(width: int) -> str:
        x_scale = linear_scale(first, max(xs), width // _TICK_ROOM, is_whole)
        frame = Frame(x_scale, y_scale, width, 30, 190)
        shapes, left, level = list(frame.shapes(x, y)), 2.0, frame.bottom + 12
        for (label, points), colour, dash in zip(series.items(), SERIES, _DASHES, strict=False):
            places = thinned([frame.place(*point) for point in points])
            shapes.append(svg.line(places, colour, stroke_width=2, stroke_dasharray=dash))
            shapes += (svg.dot(*place, colour) for place in places if len(places) <= _MOST_DOTS)
            for row, words in enumerate(svg.wrapped(label, width - 40) if label else ()):
                if left > 2 and (row or left + 36 + svg.text_width(words) > width):
                    left, level = 2, level + 18
                key = [(left, level), (left + 28, level)]
                shapes += [svg.line(key, colour, stroke_width=2, stroke_dasharray=dash)] * (not row)
                shapes.append(svg.text(words, left + 34, level, "start"))
                left += 52 + svg.text_width(words)
        return svg.document(caption, width, level + 12 if any(series) else frame.bottom, shapes)

    return at_both_widths(name, caption, draw)


def thinned(places: Points) -> Points:
    """Return a long curve with only the first, lowest, highest and last point in each pixel."""
    kept: list[svg.Point] = []
    for _, column in itertools.groupby(places, key=lambda place: int(place[0])):
        first, *rest = column
        ends = [first, *(pick([first, *rest], key=lambda p: p[1]) for pick in (min, max))]
        kept += [*dict.fromkeys(ends), *rest[-1:]]
    return kept


def bars(name: str, caption: str, values: Mapping[str, float]) -> Figure:
    """Return a bar chart of the largest values. An infinite one fills the width."""
    labels = sorted(values, key=lambda label: -significant(values[label]))[:MOST_BARS]
    finite = [values[label] for label in labels if math.isfinite(values[label])]
    scale = linear_scale(0, max(finite, default=1), 5)
    if _is_wide(finite):
        scale = log_scale(min(finite) / 2, max(finite), 5)
        caption += " The scale is logarithmic."

    def draw(width: int) -> str:
        left = min(max(map(svg.text_width, labels)), 0.48 * width) + 10
        shapes, top = [], 4.0
        for label in labels:
            lines = svg.wrapped(label, left - 9)
            middle = top + len(lines) * svg.LINE_HEIGHT / 2
            for row, words in enumerate(lines):
                shapes.append(svg.text(words, left - 8, top + (row + 0.5) * svg.LINE_HEIGHT, "end"))
            length = scale.share(values[label]) * (width - left - 70)
            shapes.append(svg.rect(left, middle - 7, max(length, 1), 14, BLUE))
            shapes.append(svg.text(number(values[label]), left + length + 5, middle, "start"))
            top += len(lines) * svg.LINE_HEIGHT + 6
        return svg.document(caption, width, top, shapes)

    return at_both_widths(name, caption, draw)


def histogram(
    name: str, caption: str, values: Sequence[float], band: tuple[float, float], mean: float
) -> Figure:
    """Return the distribution of sampled probabilities, with a band shaded and the mean marked.

    The outermost thousandth of the samples on each side counts in the bin at that end.
    """
    ordered = sorted(values)
    low, high = ordered[len(ordered) // 1000], max(mean, ordered[-1 - len(ordered) // 1000])
    low = min(low, mean)
    bins = 40 if len(ordered) >= 1000 else 20
    is_log = 0 < 10 * low < high

    def draw(width: int) -> str:
        scale = (log_scale if is_log else linear_scale)(low, high, width // _TICK_ROOM)
        counts = Counter(min(int(scale.share(value) * bins), bins - 1) for value in ordered)
        tallest = 100 * max(counts.values()) / len(ordered)
        frame = Frame(scale, linear_scale(0, 1.05 * tallest, 4), width, 48, 160)
        (left, base), (right, _) = frame.place(scale.low, 0), frame.place(scale.high, 0)
        first, last, middle = (frame.place(value, 0)[0] for value in (*band, mean))
        shapes = [svg.rect(first, frame.top, last - first, frame.height, PALE_BLUE)]
        shapes += frame.shapes("Probability" + " (logarithmic)" * is_log, "% of the samples")
        each = (right - left) / bins
        for at, count in sorted(counts.items()):
            top = frame.place(low, 100 * count / len(ordered))[1]
            shapes.append(svg.rect(left + at * each, top, each - 1, base - top, BLUE))
        shapes.append(svg.line([(middle, frame.top - 4), (middle, base)], INK, stroke_width=1.5))
        words = f"mean {number(mean)}"
        at_x = min(max(middle, 160), width - svg.text_width(words, SMALL) / 2)
        shapes.append(svg.text(words, at_x, frame.top - 13, font_size=SMALL, fill=GREY))
        return svg.document(caption, width, frame.bottom, shapes)

    return at_both_widths(name, caption, draw)


def _is_wide(values: Sequence[float]) -> bool:
    return bool(values) and 0 < _WIDE_RANGE * min(values) < max(values)
