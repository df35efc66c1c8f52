"""Lays out something that each node has at each time step."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from dfmlp.support.results.summary import Column, Summary, TableRow, spread

_MOST_TIMES = 21

Key = TypeVar("Key", bound=tuple[str, ...])


def timeline_table(
    title: str,
    headings: Sequence[str],
    cells: Mapping[Key, Mapping[int, str]],
    numeric: bool,
    caption: str = "",
) -> Summary:
    """A row for each key, and a column for each time."""
    times = list(next(iter(cells.values())))
    shown = spread(times, _MOST_TIMES)
    if len(shown) < len(times):
        caption = f"{caption} Some time steps are left out: --json has all.".strip()
    columns = [*map(Column, headings), *(Column(str(time), numeric) for time in shown)]
    rows = [TableRow([*key, *(row[time] for time in shown)]) for key, row in cells.items()]
    return Summary(title, [], columns, rows, caption, [])


def timeline_json(values: Mapping[str, Mapping[int, Any]]) -> dict[str, dict[str, Any]]:
    """The keys of a JSON object are text."""
    return {node: {str(t): value for t, value in row.items()} for node, row in values.items()}
