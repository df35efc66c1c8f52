"""Reads a whole model from one workbook: a sheet for the analysis, and one for each node or group.

A sheet is rows of a key and its values. The row `table` or `transitions` is followed by a grid.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from dfmlp.dfm.formats.document import ANALYSIS_KEYS, read_document
from dfmlp.dfm.formats.event import Overrides
from dfmlp.dfm.formats.groups import GROUP_KEYS
from dfmlp.dfm.formats.node_sections import NODE_KEYS
from dfmlp.dfm.formats.state_values import BOOLEANS, range_in
from dfmlp.dfm.formats.workbook_rows import SheetRow, key_of, merged_once, trimmed
from dfmlp.dfm.model.model import Model
from dfmlp.support.files.cells import unspread
from dfmlp.support.files.workbook import Rows, Unsaved, read_sheets, refuse_unusable
from dfmlp.support.inputs.names import Names, fold
from dfmlp.support.inputs.places import Key, Place
from dfmlp.support.inputs.values import MAX_STATES, as_text

POSSIBLE = "x"  # in a grid of transitions, a move without a probability

NO_STATES = "[]"  # as `failed`, an empty list
NAMED_ROWS = {"parameter": "parameters", "set": "sets", "named_top": "tops"}
"""The rows that have a name and then its value, with the section that they make."""

_TITLE_KEYS = ("format", "name", "description")
_MODEL_KEYS = (*_TITLE_KEYS, *ANALYSIS_KEYS, *NAMED_ROWS)
_NODE_KEYS = ("node", *(key for key in NODE_KEYS if key != "transitions"), "shares")
_GROUP_KEYS = ("group", *GROUP_KEYS)
_FREE_TEXT = {"name", "node", "group", "description"}  # these often begin a title
_GRIDS = ("table", "transitions")
_LISTS = ("top", "given", "never", "states", "members", "alpha", "mgl", "failed", "set")


def read_workbook(data: bytes, place: Place, folder: Path, asked: Overrides | None = None) -> Model:
    """Return the model, or raise InputError with every mistake, each with its sheet and row."""
    sheets = read_sheets(data, place)
    place.raise_problems()
    book = _Book(place)
    for title, rows in (sheets or {}).items():
        book.add(title, rows)
    if book.is_spoilt:
        place.raise_problems()
    if "analysis" not in book.document:
        place.error(
            "no sheet has the rows `start` and `top`, or `step` and `mission`, so this is not a "
            "whole model. "
            "`dfmlp new model.xlsx` writes one. For a network's edges, use `dfmlp network`."
        )
        place.raise_problems()
    root = replace(place, lines=book.lines, sheets=book.sheets)
    return read_document(book.document, root, folder, asked)


class _Book:
    """The sheets so far, as the document of a model file."""

    def __init__(self, place: Place) -> None:
        self.document: dict[str, Any] = {"nodes": {}, "ccf": {}, "parameters": {}}
        self.lines: dict[Key, int] = {}
        self.sheets: dict[Key, str] = {}
        self.is_spoilt = False  # whether a bad cell would cause follow-on errors if reading went on
        self._place = place

    def add(self, title: str, cells: Rows) -> None:
        file, rows = f"{self._place.file}[{title}]", trimmed(cells)
        split = next(
            (i for i, (_, c) in enumerate(rows) if len(unspread(c)) == 1 and key_of(c) in _GRIDS),
            len(rows),
        )
        head, grid = merged_once(rows[:split]), rows[split:]
        keys = {key_of(cells) for _, cells in head if len(cells) > 1 or key_of(cells) == "fails"}
        # A sheet of notes may well have a row "rate" or "mission", among others that are no keys.
        keys = {key for key in keys if not key.startswith("#")}
        is_node = bool(keys & {"states", "fails", "node"} or grid) or (
            bool(keys & {"rule", "rate", "mttf", "modes"}) and keys <= set(_NODE_KEYS)
        )
        is_analysis = bool(keys & {"start", "top"}) or keys >= {"mission", "step"}
        is_group = "members" in keys or ("group" in keys and len(keys & set(_GROUP_KEYS)) > 1)
        if is_node or is_analysis or is_group:
            self._refuse_unusable(title, file, dict(cells), head + grid)
        if is_node:
            self._section("nodes", title, self._known(head, _NODE_KEYS, file), grid, file)
        elif is_group:
            self._section("ccf", title, self._known(head, _GROUP_KEYS, file), [], file)
        elif is_analysis:
            self._analysis(self._known(head, _MODEL_KEYS, file), file)
        else:
            self._place.elsewhere(file).note("passed over, since it has no row `states` or `fails`")

    def _refuse_unusable(
        self, title: str, file: str, cells: Mapping[int, Sequence[object]], rows: list[SheetRow]
    ) -> None:
        mistakes = len(self._place.problems)
        for number, row in rows:
            place = self._place.elsewhere(file, number)
            if (len(unspread(row)) > 1 or isinstance(row[0], Unsaved)) and not key_of(
                row
            ).startswith("#"):
                refuse_unusable(cells[number], title, place)
            elif key_of(row) == "fails":
                place.error("`fails` needs a probability in the next cell, or the word unknown")
        self.is_spoilt |= len(self._place.problems) > mistakes

    def _known(self, rows: list[SheetRow], allowed: Sequence[str], file: str) -> list[SheetRow]:
        """Return the rows with a key and values. A lone cell is a title; # begins a comment."""
        known: list[SheetRow] = []
        for number, cells in rows:
            key = key_of(cells)
            place = self._place.elsewhere(file, number)
            lead = re.match(r"(\w+?)_*[:=]", key)
            if key in allowed and len(cells) > 1:
                known.append((number, [key, *cells[1:]]))
            elif cells[0] is None and len(cells) > 1:
                place.error("the first cell is empty. Begin each row with its key.")
            elif len(cells) == 1 and lead and lead[1] in set(allowed) - _FREE_TEXT:
                place.note(f"taken as a title. If `{lead[1]}` is meant, give it a cell of its own.")
            elif len(cells) > 1 and not key.startswith("#"):
                advice = Names([*allowed, *_GRIDS * ("states" in allowed)], "keys").advice(key)
                place.error(f"{cells[0]!r} in the first cell is no key. {advice}")
        return known

    def _value(self, key: str, values: list[Any], file: str, number: int) -> Any:
        filled = [value for value in values if value is not None]
        if key in ("states", "set") and len(filled) == 1 and range_in(filled[0]):
            return filled[0]
        if key in _LISTS:
            return [] if (key, filled) == ("failed", [NO_STATES]) else filled
        if len(filled) > 1:
            self._place.elsewhere(file, number).error(
                f"`{key}` takes one cell, but has {len(filled)}"
            )
        return filled[0]

    def _analysis(self, rows: list[SheetRow], file: str) -> None:
        if "analysis" in self.document:
            self._place.elsewhere(file, rows[0][0]).error(
                "this is a second sheet with `start` or `top`"
            )
        analysis = self.document["analysis"] = {}
        self.sheets.update(
            {(key,): file for key in ("analysis", *NAMED_ROWS.values(), *_TITLE_KEYS)}
        )
        for number, (key, *values) in rows:
            where: Key = ("analysis", key)
            if key in NAMED_ROWS:
                where = (NAMED_ROWS[key], str(values[0]))
                named = self.document.setdefault(NAMED_ROWS[key], {})
                if where[1] in named and key != "parameter":
                    self._place.elsewhere(file, number).error(f"{where[1]} is given twice")
                named[where[1]] = self._value(key, values[1:] or [""], file, number)
            elif key in _TITLE_KEYS:
                where, self.document[key] = (key,), self._value(key, values, file, number)
            elif key in _LISTS:
                items = analysis.setdefault(key, [])
                listed = self._value(key, values, file, number)
                for item in [listed] if key == "never" else listed:
                    self.lines[*where, len(items)] = number
                    items.append(item)
            else:
                analysis[key] = self._value(key, values, file, number)
            self.lines[where] = number

    def _section(
        self, kind: str, title: str, rows: list[SheetRow], grid: list[SheetRow], file: str
    ) -> None:
        name = (
            next((as_text(c[1]) for _, c in rows if c[0] in ("node", "group")), None)
            or title.strip()
        )
        where: Key = (kind, name)
        if name in self.document[kind]:
            self._place.elsewhere(file, 1).error(f"there are two sheets for {name}")
        section: dict[str, Any] = {}
        self.document[kind][name] = section
        self.sheets[where], self.lines[where] = file, 1
        listed = {cells[0]: cells[1:] for _, cells in rows}
        states = listed.get("states", list(BOOLEANS) * ("rule" in listed))
        if len(states) == 1 and (numbers := range_in(states[0])):
            states = list(numbers[:MAX_STATES])
        for number, (key, *values) in rows:
            self.lines[*where, key] = number
            if key in section and key != "modes":
                self._place.elsewhere(file, number).error(f"`{key}` is given twice")
            if key == "probabilities" or (key == "initial" and len(values) > 1):
                section[key] = self._under(states, values, file, number)
            elif key in ("modes", "shares") and not listed.keys() >= {"modes", "shares"}:
                self._place.elsewhere(file, number).error(
                    "a row `modes` has their names, and a row `shares` has a number under each"
                )
                self.is_spoilt = True
            elif key == "shares":
                section["modes"] = dict.fromkeys(map(as_text, filter(None, listed["modes"])), 0)
                section["modes"] |= self._under(listed["modes"], values, file, number)
            elif key not in ("node", "group", "modes"):
                section[key] = self._value(key, values, file, number)
        if not grid:
            return
        (number, cells), *lines = grid
        key = key_of(cells)
        self.lines[*where, key] = number
        if key == "table":
            section[key] = [cells for _, cells in lines]
            self.lines.update({(*where, key, index): n for index, (n, _) in enumerate(lines)})
            return
        section[key] = {}
        for number, (state, *values) in lines[1:]:
            moves = self._under(lines[0][1][1:], values, file, number)
            unweighed = all(fold(str(value)) == POSSIBLE for value in moves.values())
            section[key][as_text(state) or ""] = list(moves) if unweighed else moves
            self.lines[*where, key, as_text(state) or ""] = number

    def _under(
        self, states: list[Any], values: list[Any], file: str, number: int
    ) -> dict[str, Any]:
        """Return each value by the state above it."""
        padded = [*states, *[None] * len(values)]
        pairs = [
            (state, value)
            for state, value in zip(padded, values, strict=False)
            if value is not None
        ]
        if any(state is None for state, _ in pairs):
            self._place.elsewhere(file, number).error("each value here must stand under its state")
        return {as_text(state) or "": value for state, value in pairs if state is not None}
