"""Draws states against time, with a lane for each node.

A run of 1,000 steps mostly rests or repeats itself. So the steps at which something new happens
get a column each, and the stretches between them are shortened, and marked as such.
"""

import itertools
import string
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dfmlp.reporting.axes import SMALL
from dfmlp.reporting.charts import thinned
from dfmlp.reporting.figure import WIDE, Figure, at_both_widths
from dfmlp.reporting.wording import number
from dfmlp.support.drawing import svg
from dfmlp.support.drawing.palette import BLUE, GREY, INK, PALE_GREY, RULE

_BAND, _CURVE = 20, 52  # the heights of the two kinds of lane
_MOST_COLUMNS = 60
_SHORT = 16  # steps, which are all drawn at one width
_GAP = 3  # the width of a shortened stretch, in columns
_LONGEST_NAME = 190  # pixels, beyond which names stand above their lanes
_LEAST_SEGMENT = 3  # pixels
_VARIES = "varies", "white"


class Lane(NamedTuple):
    """A node's state and its colour at each step. With a range of `levels`, it is a curve."""

    name: str
    states: Sequence[str]
    fills: Sequence[str]
    levels: tuple[float, float] | None = None


def lanes_figure(
    name: str, caption: str, lanes: Sequence[Lane], times: Sequence[str], axis: str
) -> Figure:
    """Return the lanes over steps that have these `times` as their labels."""
    news = _news(lanes)
    gaps = _gaps(news, len(times))

    def draw(width: int) -> str:
        longest = max(svg.text_width(lane.name) for lane in lanes)
        is_beside = width == WIDE and longest <= _LONGEST_NAME
        marks = [number(level) for lane in lanes for level in lane.levels or ()]
        left = 8 + max([0, *map(svg.text_width, marks)]) + (longest + 6) * is_beside
        edges = _edges(gaps, len(times), left, width - 4)
        shapes: list[str] = []
        keys: dict[str, str] = {}
        top = 4.0
        for lane in lanes:
            height = _CURVE if lane.levels else _BAND
            if is_beside:
                shapes.append(svg.text(lane.name, longest + 2, top + height / 2, "end"))
            for words in [] if is_beside else svg.wrapped(lane.name, width - left):
                shapes.append(svg.text(words, left, top + 8, "start"))
                top += svg.LINE_HEIGHT + 1
            shapes += _curve(lane, edges, top) if lane.levels else _band(lane, edges, top, keys)
            top += height + 5
        shapes += _time_axis(times, edges, news, gaps, top, width)
        notes = [axis + ". A zigzag marks a stretch that is shortened." * bool(gaps)]
        notes += [";  ".join(f"{key}: {state}" for state, key in keys.items())] * bool(keys)
        top += 20
        for words in (line for note in notes for line in svg.wrapped(note, width - left, SMALL)):
            top += svg.LINE_HEIGHT
            shapes.append(svg.text(words, left, top, "start", font_size=SMALL, fill=GREY))
        return svg.document(caption, width, top + 10, shapes)

    return at_both_widths(name, caption, draw)


def _news(lanes: Sequence[Lane]) -> list[int]:
    """Return the steps at which a combination of the lanes' states first appears."""
    first: dict[object, int] = {}
    cells = (zip(lane.states, lane.fills, strict=True) for lane in lanes)
    for step, column in enumerate(zip(*cells, strict=True)):
        first.setdefault(column, step)
    return list(first.values())


def _gaps(news: Sequence[int], steps: int) -> list[range]:
    """Return the stretches to shorten. There are none if the run is short, or always new."""
    kept = sorted({*news, steps - 1})
    if steps <= _SHORT or len(kept) > _MOST_COLUMNS:
        return []
    between = (range(before + 1, after) for before, after in itertools.pairwise(kept))
    return [each for each in between if len(each) > 2 * _GAP]


def _edges(gaps: Sequence[range], steps: int, left: float, right: float) -> list[float]:
    """Return where each step begins, and where the last one ends."""
    widths = [1.0] * steps
    for gap in gaps:
        widths[gap.start : gap.stop] = [_GAP / len(gap)] * len(gap)
    unit = (right - left) / sum(widths)
    return [left + unit * each for each in itertools.accumulate(widths, initial=0.0)]


def _band(lane: Lane, edges: Sequence[float], top: float, keys: dict[str, str]) -> Iterator[str]:
    """Yield a box for each stay in a state. A state whose name does not fit gets a letter."""
    segments: list[tuple[tuple[str, str], float, float]] = []
    step = 0
    for cell, stay in itertools.groupby(zip(lane.states, lane.fills, strict=True)):
        begin, step = edges[step], step + len(list(stay))
        if segments and edges[step] - begin < _LEAST_SEGMENT:
            before, since, until = segments[-1]
            if before == _VARIES or until - since < _LEAST_SEGMENT:
                segments[-1] = _VARIES, since, edges[step]
                continue
        segments.append((cell, begin, edges[step]))
    for (state, fill), begin, end in segments:
        yield svg.rect(begin, top, end - begin, _BAND, fill, stroke="#aab1b8")
        if svg.text_width(state, SMALL) <= end - begin:
            yield svg.text(state, (begin + end) / 2, top + _BAND / 2, font_size=SMALL)
        elif end - begin >= 8 and (state in keys or len(keys) < 26):
            key = keys.setdefault(state, string.ascii_lowercase[len(keys) % 26])
            yield svg.text(key, (begin + end) / 2, top + _BAND / 2, font_style="italic")


def _curve(lane: Lane, edges: Sequence[float], top: float) -> Iterator[str]:
    """Yield a numeric node's value as a line, between its lowest and highest states."""
    assert lane.levels
    low, high = lane.levels

    def height(value: float) -> float:
        return top + 6 + (high - value) / (high - low) * (_CURVE - 12)

    yield svg.rect(edges[0], top, edges[-1] - edges[0], _CURVE, "white", stroke=RULE)
    for level in [low, high, *[0.0] * (low < 0 < high and 0.3 < high / (high - low) < 0.7)]:
        y = height(level)
        yield svg.line([(edges[0], y), (edges[-1], y)], PALE_GREY)
        yield svg.text(number(level), edges[0] - 4, y, "end", font_size=11, fill=GREY)
    points: list[svg.Point] = []
    step = 0
    for state, stay in itertools.groupby(lane.states):
        begin, step = edges[step], step + len(list(stay))
        points += [(x, height(float(state))) for x in (begin, edges[step]) if state]
    yield svg.line(thinned(points), BLUE, stroke_width=2)


def _time_axis(
    times: Sequence[str],
    edges: Sequence[float],
    news: Sequence[int],
    gaps: Sequence[range],
    top: float,
    width: int,
) -> Iterator[str]:
    """Yield as many labels as fit: first the ends, then beside the gaps, then the other steps."""
    for gap in gaps:
        begin, end = edges[gap.start] + 2, edges[gap.stop] - 2
        teeth = max(2, int((end - begin) / 5))
        zigzag = [(begin + (end - begin) * n / teeth, top + n % 2 * 4) for n in range(teeth + 1)]
        yield svg.line(zigzag, GREY)
    hidden = {step for gap in gaps for step in gap}
    wanted = [0, len(times) - 1, *(step for gap in gaps for step in (gap.stop, gap.start - 1))]
    if gaps or len(times) <= _MOST_COLUMNS:
        wanted += [*news, *(step for step in range(len(times)) if step not in hidden)]
    else:
        wanted += range(0, len(times), 10 ** len(str(len(times) // 20)))
    taken: list[tuple[float, float]] = []
    for step in dict.fromkeys(wanted):
        tick, half = (edges[step] + edges[step + 1]) / 2, svg.text_width(times[step], SMALL) / 2
        x = min(max(tick, half), width - half)
        if all(abs(x - other) > half + room + 4 for other, room in taken):
            taken.append((x, half))
            yield svg.line([(tick, top - 3), (tick, top + 3)], INK)
            yield svg.text(times[step], x, top + 13, font_size=SMALL)
