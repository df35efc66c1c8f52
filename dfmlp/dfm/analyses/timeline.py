"""Lays out something that each node has at each time step, as a table or as JSON."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, TypeVar

from dfmlp.dfm.model.clock import Clock
from dfmlp.support.results.summary import Column, Summary, TableRow, spread

_MOST_TIMES = 21
_LEAST_TIMES = 6
_ROOM = 90  # characters for the columns of times

Key = TypeVar("Key", bound=tuple[str, ...])


def timeline_table(
    title: str,
    headings: Sequence[str],
    cells: Mapping[Key, Mapping[int, str]],
    numeric: bool,
    caption: str = "",
    clock: Clock | None = None,
    notable: Collection[int] = (),
) -> Summary:
    """Return a table with a row for each key, and a column for each time.

    If there are many times, it shows the `notable` ones, and as many others as fit. With a clock,
    the headings are in the model's units.
    """
    times = list(next(iter(cells.values())))
    heading = clock.instant if clock else str
    sample = spread(times, _MOST_TIMES)
    texts = [*map(heading, sample), *(row[time] for row in cells.values() for time in sample)]
    most = min(max(_ROOM // (max(map(len, texts)) + 2), _LEAST_TIMES), _MOST_TIMES)
    shown = times
    if len(times) > (most if numeric else _MOST_TIMES):
        named = spread(sorted(set(notable) & set(times)), most)
        shown = sorted({*named, *spread(times, _round_count(len(times), most - len(named)))})
        caption = f"{caption} Some time steps are left out: --json has all.".strip()
    columns = [*map(Column, headings), *(Column(heading(time), numeric) for time in shown)]
    rows = [TableRow([*key, *(row[time] for time in shown)]) for key, row in cells.items()]
    return Summary(title, [], columns, rows, caption, [])


def _round_count(times: int, most: int) -> int:
    """Return how many of some times to show: nearly `most`, and at equal distances if they can."""
    counts = range(max(most, 2), max(most // 2, 1), -1)
    return next((count for count in counts if (times - 1) % (count - 1) == 0), counts[0])


def timeline_json(values: Mapping[str, Mapping[int, Any]]) -> dict[str, dict[str, Any]]:
    """Return values by node and time with the times as text, as the keys of JSON must be."""
    return {node: {str(t): value for t, value in row.items()} for node, row in values.items()}
