"""Tidies the rows of a model's sheet, each a key and its values: margins and merged cells."""

import itertools
from typing import Any

from dfmlp.support.files.cells import Spread, unspread
from dfmlp.support.files.workbook import Rows
from dfmlp.support.inputs.names import Names, fold
from dfmlp.support.inputs.values import as_text

_NUMBERS = ("probabilities", "initial", "alpha", "mgl", "shares")

SheetRow = tuple[int, list[Any]]
"""A row's number, and its cells."""


def trimmed(rows: Rows) -> list[SheetRow]:
    """Return the rows without empty ones, an empty margin, and empty cells at the ends of rows."""
    kept = []
    for number, row in rows:
        cells = [None if as_text(cell) == "" else cell for cell in row]
        while cells and cells[-1] is None:
            cells.pop()
        kept += [(number, cells)] * bool(cells)
    margin = min(
        (next(i for i, c in enumerate(cells) if c is not None) for _, cells in kept), default=0
    )
    return [(number, cells[margin:]) for number, cells in kept]


def key_of(cells: list[Any]) -> str:
    """Return a row's first cell as a key: `initial_signals` for "Initial signals:"."""
    return fold(as_text(cells[0]) or "").rstrip(":").replace(" ", "_")


def merged_once(rows: list[SheetRow]) -> list[SheetRow]:
    """Return rows of keys in which each merged cell counts once.

    The exception is a probability merged across several states, which counts for each of them.
    """
    states = next((cells[1:] for _, cells in rows if key_of(cells) == "states"), [])
    names = Names(map(str, states), "states")
    kept = []
    for number, cells in rows:
        once, key = unspread(cells) or [None], key_of(cells)
        names_a_state = len(once) == 2 and names.find(str(once[1])) is not None
        if len(once) > 1 and key in _NUMBERS and not (key == "initial" and names_a_state):
            values = list(itertools.dropwhile(lambda cell: isinstance(cell, Spread), cells[1:]))
            # Under a state that is merged itself, the probability counts once too.
            above = list(itertools.dropwhile(lambda cell: isinstance(cell, Spread), states))
            wide = {i for i, state in enumerate(above) if isinstance(state, Spread)}
            once[1:] = [value for i, value in enumerate(values) if i not in wide]
        kept.append((number, once))
    return kept
