"""Checks a decision table: its header, its cells, and that it has no gap and no clash."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from dfmlp.dfm.formats.cells import read_states
from dfmlp.dfm.formats.sets import Indices, with_indices
from dfmlp.dfm.model.coverage import TooIntricateError, clashes, gaps, when
from dfmlp.dfm.model.nodes import MAX_STEPS, Input, Row
from dfmlp.support.errors import LimitError
from dfmlp.support.files.grids import Line
from dfmlp.support.inputs.names import Names, plain_minus
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.values import Domain
from dfmlp.support.results.summary import counted

MAX_ROWS = 100_000
MAX_INPUTS = 1_000
_MOST_SHOWN = 20  # gaps or clashes of one table; one slip can cause thousands

_ANY_STATE = ("*", "-")  # the literature's tables have a dash
_LAGGED = re.compile(r"(?P<node>.*)\(\s*t?\s*(?P<sign>[-+]?)\s*(?P<lag>\d{0,12})\s*\)", re.DOTALL)


@dataclass(frozen=True)
class Table:
    """What could be read of a table. It is whole only if no mistake was recorded.

    `cells` has the header and the rows as they were written. If some cell is a set of states, the
    table `has_sets`, and has a plain row for each of them.
    """

    inputs: tuple[Input, ...]
    rows: tuple[Row, ...]
    cells: Sequence[Sequence[str]] = ()
    has_sets: bool = False


_Choices = list[tuple[str | None, ...]]
"""The states in each cell of a row."""


def read_table(
    grid: Sequence[Line],
    node: str,
    domains: Mapping[str, Domain | None],
    nodes: Names,
    may_have_gaps: bool,
    indices: Indices,
) -> Table:
    """Read a node's table from its lines, the first of which is the header."""
    header, *lines = grid
    if len(lines) > MAX_ROWS or len(header.cells) - 1 > MAX_INPUTS:
        reason = f"has over {MAX_ROWS:,} rows or {MAX_INPUTS:,} inputs"
        raise _too_big(node, reason, header.place)
    own = [with_indices(cell, indices) for cell in header.cells] if indices else header.cells
    inputs = _read_header(Line(own, header.place), node, nodes)
    if inputs is None:
        return Table((), ())
    columns = [domains[column.node] if column else None for column in inputs] + [domains[node]]
    lines = [line for line in lines if not _is_comment(line, columns[0])]
    read = [
        (number, line.place, choices)
        for number, line in enumerate(lines, 1)
        if (choices := _read_row(line, columns, f"row {number} of the table of {node}"))
    ]
    if sum(math.prod(map(len, choices)) for *_, choices in read) > MAX_ROWS:
        raise _too_big(node, f"has sets that make over {MAX_ROWS:,} rows", header.place)
    good = [
        (number, place, Row(cells[:-1], cells[-1] or ""))
        for number, place, choices in read
        for cells in itertools.product(*choices)
    ]
    table = Table(
        tuple(column for column in inputs if column),
        tuple(row for *_, row in good),
        [line.cells for line in (header, *lines)],
        has_sets=len(good) > len(read),
    )
    if all(columns):
        _report_clashes(table, node, [(number, place) for number, place, _ in good])
        if len(read) == len(lines) and not may_have_gaps:  # an unread row would look like a gap
            _report_gaps(table, node, [c.states for c in columns[:-1] if c], header.place)
    return table


def _too_big(node: str, reason: str, place: Place) -> LimitError:
    message = f"the table of {node} {reason}. Split it over several nodes, or use `otherwise`."
    return place.limit_error(message)


def _read_header(header: Line, node: str, nodes: Names) -> list[Input | None] | None:
    """Return an input for each column but the last, or None for one that is wrong."""
    *cells, last = header.cells
    where = f"the header of the table of {node}"
    if nodes.find(last) != node and _read_input(last, nodes) != Input(node, 0):
        header.place.error(f"{where} must list the inputs and then {node}, but it ends in {last!r}")
        return None
    inputs: list[Input | None] = []
    for cell in cells:
        column = _read_input(cell, nodes)
        if isinstance(column, str):
            header.place.error(f"{where}: {column}")
        elif column in inputs:
            header.place.error(f"{where} has {column} twice")
        inputs.append(None if isinstance(column, str) or column in inputs else column)
    return inputs


def _read_input(cell: str, nodes: Names) -> Input | str:
    """Return a column, or what is wrong with it."""
    if not cell:
        return "a column has no name"
    if whole := nodes.find(cell):
        return Input(whole, 0)
    lagged = _LAGGED.fullmatch(plain_minus(cell))
    typed = cell[: lagged.end("node")].strip() if lagged else cell
    name = nodes.find(typed)
    if name is None or lagged is None:
        return f"there is no node {typed!r}. {nodes.advice(typed)}"
    lag = int(lagged["lag"] or 0)
    if lagged["sign"] and not lagged["lag"]:
        return f"{cell} lacks its lag. Write {name}(-1) for one step earlier."
    if lag and lagged["sign"] != "-":
        return f"{cell} lies in the future. Did you mean {name}(-{lag})?"
    if lag > MAX_STEPS:
        return f"the lag of {cell} is over {MAX_STEPS:,} steps"
    return Input(name, lag)


def _is_comment(line: Line, first_column: Domain | None) -> bool:
    first = line.cells[0]
    # A spreadsheet's #REF! or #N/A is a broken cell, which must not pass as a comment.
    if not first.startswith("#") or re.fullmatch(r"#[A-Z/0]+[!?]|#N/A", first):
        return False
    return not (first_column and first_column.names.find(first))


def _read_row(line: Line, columns: Sequence[Domain | None], where: str) -> _Choices | None:
    if len(line.cells) != len(columns):
        found = counted(len(line.cells), "cell")
        line.place.error(f"{where} has {found}, but the header has {len(columns)}")
        return None
    mistakes = len(line.place.problems)
    choices: _Choices = []
    for cell, domain in zip(line.cells, columns, strict=True):
        is_any = cell == "*" or (
            plain_minus(cell) in _ANY_STATE and not (domain and domain.names.find(cell))
        )
        if not cell:
            line.place.error(f"{where} has an empty cell. Write a state, or * for any state.")
        if not cell or is_any or domain is None:
            choices.append((None,))
        else:
            choices.append(read_states(cell, domain, where, line.place) or (None,))
    if is_any or len(choices[-1]) > 1:
        line.place.error(f"{where} ends in {cell}, but a row must give one state as its result")
    return choices if choices[-1][0] and len(line.place.problems) == mistakes else None


def _report_clashes(table: Table, node: str, places: Sequence[tuple[int, Place]]) -> None:
    # A row with sets is several plain rows, and is reported once.
    groups = itertools.groupby(clashes(table.rows), lambda clash: places[clash[1]][0])
    found = (next(group) for _, group in groups)
    for earlier, later, cells in itertools.islice(found, _MOST_SHOWN):
        (first, first_place), (second, place) = places[earlier], places[later]
        line = f" (line {first_place.line})" if first_place.line else ""
        place.error(
            f"the table of {node} has a clash: {when(table.inputs, cells)}, row {second} gives "
            f"{table.rows[later].state} but row {first}{line} gives {table.rows[earlier].state}. "
            "Narrow or remove one of them."
        )
    if rest := [later for _, later, _ in found]:
        places[rest[0]][1].error(
            f"from here on, the table of {node} has {len(rest):,} more clashes"
        )


def _report_gaps(table: Table, node: str, states: Sequence[Sequence[str]], place: Place) -> None:
    try:
        missing = gaps([row.cells for row in table.rows], states, _MOST_SHOWN + 1)
    except TooIntricateError:
        raise _too_big(node, "is too intricate to check for gaps", place) from None
    for cells in missing[:_MOST_SHOWN]:
        place.error(
            f"the table of {node} has a gap: no row says what {node} is "
            f"{when(table.inputs, cells)}. Add a row, or give the node an `otherwise`."
        )
    if len(missing) > _MOST_SHOWN:
        place.error(f"the table of {node} has more gaps than these {_MOST_SHOWN}")
