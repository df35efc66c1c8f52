"""Curves and bars, as SVG whose text stays text."""

import io
import itertools
import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from html import escape
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from dfmlp.reporting.figure import Figure
from dfmlp.support.drawing.palette import BLUE, INK, SERIES

MOST_CURVES = len(SERIES)
MOST_BARS = 15

_LONGEST_LABEL = 48
_MOST_MARKERS = 25
_WIDE_RANGE = 100  # of values, beyond which the scale is logarithmic

Points = Sequence[tuple[float, float]]


def curves(name: str, caption: str, series: Mapping[str, Points], x: str, y: str) -> Figure:
    """Each curve has a marker and a dash of its own too, for a printer without colour."""

    def draw(axes: Axes) -> None:
        styles = zip(SERIES, "os^Dv<>", itertools.cycle(["-", "--", "-.", ":"]), strict=False)
        lines = [
            axes.plot(
                *zip(*points, strict=True),
                color=colour,
                linestyle=dash,
                marker=marker,
                markerfacecolor="none",
                markevery=math.ceil(len(points) / _MOST_MARKERS),
            )[0]
            for points, (colour, marker, dash) in zip(series.values(), styles, strict=False)
        ]
        labels = list(map(_short, series))[: len(lines)]
        axes.legend(lines, labels, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)
        axes.set(xlabel=x, ylabel=y)
        xs, ys = zip(*itertools.chain(*series.values()), strict=True)
        axes.xaxis.set_major_locator(
            MaxNLocator("auto", steps=[1, 2, 5, 10], integer=all(map(_is_step, xs)))
        )
        positive = [value for value in ys if value > 0]
        if _is_wide(ys):
            axes.set_yscale("log")
        elif _is_wide(positive):
            axes.set_yscale("symlog", linthresh=10 ** math.floor(math.log10(min(positive))))
        else:
            axes.set_ylim(min(0, *ys), 1.05 * max(ys) or 1)
        axes.grid(alpha=0.3)

    return chart(name, caption, 3.2, draw)


def bars(name: str, caption: str, values: Mapping[str, float], x: str) -> Figure:
    """The largest values, each written beside its bar. An infinite one fills the width."""
    largest = sorted(values, key=lambda label: -float(f"{values[label]:.9g}"))[:MOST_BARS]
    finite = [values[label] for label in largest if math.isfinite(values[label])]

    def draw(axes: Axes) -> None:
        lengths = [min(values[label], 1.5 * max(finite, default=1)) for label in largest]
        drawn = axes.barh(range(len(largest)), lengths, color=BLUE, log=_is_wide(finite))
        axes.bar_label(drawn, [f"{values[label]:.3g}" for label in largest], padding=3)
        axes.set_yticks(range(len(largest)), list(map(_short, largest)))
        axes.invert_yaxis()
        axes.margins(x=0.1, y=0.02)
        axes.set_xlabel(x + ", on a logarithmic scale" * _is_wide(finite))

    return chart(name, caption, 0.8 + 0.24 * len(largest), draw)


def chart(name: str, caption: str, inches: float, draw: Callable[[Axes], None]) -> Figure:
    """A chart of this height. The same data always gives the same bytes."""
    settings: dict[Any, object] = {
        "svg.fonttype": "none",
        "svg.hashsalt": name,  # the charts on a page must not share ids
        "text.parse_math": False,  # a name may hold dollar signs
        "text.color": INK,
        "axes.spines.top": False,
        "axes.spines.right": False,
    }
    text = io.StringIO()
    # The warnings are of letters that matplotlib's font lacks. The reader's browser draws them.
    with matplotlib.rc_context(), warnings.catch_warnings(action="ignore"):
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(settings)
        canvas = Canvas(figsize=(8, inches), layout="constrained")
        axes = canvas.subplots()
        draw(axes)
        for axis in axes.xaxis, axes.yaxis:
            if axis.get_scale() != "linear":  # its own labels are mathematics
                axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
                axis.set_minor_formatter(NullFormatter())
        canvas.savefig(
            text, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"])
        )
    tag, _, rest = ("<svg" + text.getvalue().partition("<svg")[2]).partition(">")
    return Figure(name, caption, f'{tag} role="img">\n<title>{escape(caption)}</title>{rest}')


def _is_step(value: float) -> bool:
    return isinstance(value, int)


def _is_wide(values: Sequence[float]) -> bool:
    return bool(values) and 0 < _WIDE_RANGE * min(values) < max(values)


def _short(label: str) -> str:
    """The end has the state, which tells the labels of one node apart."""
    half = _LONGEST_LABEL // 2
    return label if len(label) <= _LONGEST_LABEL else f"{label[: half - 1]}…{label[-half:]}"
