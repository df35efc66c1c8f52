"""Tells a network's edges from the other rows of its table: units, totals, headers and remarks."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from dfmlp.support.files.cells import unspread
from dfmlp.support.inputs.names import fold
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.probabilities import read_number

_TOTAL = re.compile(
    r"(grand |sub-? ?)?(totals?|sum|summa|summe|gesamt|yhteensä|overall|average|avg|mean|median"
    r"|min|minimum|max|maximum|count|product)( reliability| \(.*\)| of .*| \d+ .*)?[.:]?"
)
_COUNT = re.compile(r"=|\d+ (edges|links|rows)$")  # a formula without its value, or a count
_PLACEHOLDER = re.compile(r"[-:]*|\(.*\)|\[.*\]")
_RANGE = re.compile(
    r"(\D*[ (\[])?0 ?(-|\.\.+|to|,) ?1(00)? ?%?[)\]]|(\D+ )?0 ?(-|\.\.+|to) ?1(00)? ?%?"
)
_SPLIT_WRONGLY = re.compile(r"[;|\t]|->|[\s,][01]?[.,]\d+$|%$|\s[01]$")  # an edge in one cell
_PERCENT = re.compile("%|per ?cent")


class EdgeRow(NamedTuple):
    """A row under the header: the cell of each known column, and all the cells."""

    values: dict[str, str]
    cells: list[str]
    place: Place


def names_a_total(cells: Sequence[str]) -> bool:
    """Whether a row begins with a word such as Total."""
    return _TOTAL.fullmatch(fold(next(filter(None, cells), ""))) is not None


def data_rows(rows: Sequence[EdgeRow], heading: str) -> list[EdgeRow]:
    """Return the rows of edges and nodes, with a note for each of the others.

    `heading` is that of the reliabilities. It or the row of units may say that they are per cent.
    """
    filled = [row.values for row in rows if not _is_one_text(row)]
    edges = [values for values in filled if values["from"] and values["to"]]
    ends = Counter(fold(edge[end]) for edge in edges for end in ("from", "to"))
    kept: list[EdgeRow] = []
    for row in rows:
        own = Counter(fold(row.values[end]) for end in ("from", "to"))
        is_edge = "" not in own and not _is_one_text(row)
        joins = any(ends[name] > count * is_edge for name, count in own.items())
        if fold(row.values.get("reliability", "")) == fold(heading) != "":
            row.place.note("passed over, as the header again")
        elif _is_one_text(row) and not joins and _is_remark(row):
            row.place.note("passed over, as a heading or a remark")
        elif not kept and not joins and _is_units(row):
            row.place.note("passed over, as a row of units")
            heading += f" {row.values.get('reliability')}"
        elif not any(row.values.values()):
            row.place.note("passed over, since it is empty in the columns that are used")
        elif _is_total(row, kept, joins):
            row.place.note("passed over, as a row of totals")
        else:
            kept.append(row)
    if _PERCENT.search(fold(heading)):
        _read_as_percentages(kept)
    return kept


def _number(text: str) -> float | None:
    try:
        return read_number(text)
    except (ValueError, ArithmeticError):
        return None


def _is_one_text(row: EdgeRow) -> bool:
    """Whether a row has one cell, which is not merged over just an edge's two ends."""
    texts = list(filter(None, unspread(row.cells)))
    return len(texts) == 1 and (not row.values["to"] or bool(row.values.get("reliability")))


def _is_remark(row: EdgeRow) -> bool:
    """Whether a row's only cell is a remark, not a half-typed edge: it is merged, or is prose."""
    text = next(filter(None, row.cells))
    is_prose = len(text.split()) > 1 and not _SPLIT_WRONGLY.search(text)
    is_merged = bool(row.values["to"]) and _number(text) is None
    return (is_prose or is_merged) and not names_a_total(row.cells)


def _is_units(row: EdgeRow) -> bool:
    """Whether a row under the header gives units: a word, a range or a placeholder, not a value."""
    unit = fold(row.values.get("reliability", ""))
    if not unit:
        return all(_PLACEHOLDER.fullmatch(fold(row.values[end])) for end in ("from", "to"))
    is_word = not any(map(str.isdigit, unit)) and not unit.startswith("#")
    return is_word or bool(_PLACEHOLDER.fullmatch(unit) or _RANGE.fullmatch(unit))


def _is_total(row: EdgeRow, above: Sequence[EdgeRow], joins: bool) -> bool:
    """Whether a row sums up others: by its label, or by having their sum, mean or product."""
    start, end = row.values["from"], row.values["to"]
    value = _number(row.values.get("reliability", ""))
    if names_a_total(row.cells):
        counts = [_number(text) is not None or bool(_COUNT.match(text)) for text in (start, end)]
        if any(counts) and value is not None and value > 1:
            return True  # a count of edges may be the name of a node too
        return not joins and (start == end or any(counts) or _has_blank_end(row))
    # Under an unknown label, a figure that could be a reliability may be a misspelt node's.
    if value is None or joins or (start and end) or ((start or end) and value <= 1):
        return False
    numbers = [n for r in above if (n := _number(r.values.get("reliability", ""))) is not None]
    if len(numbers) < 2:
        return False
    figures = [sum(numbers)]
    if not start and not end:
        figures += [sum(numbers) / len(numbers), math.prod(numbers)]
    return any(math.isclose(value, figure, rel_tol=1e-3) for figure in figures)


def _has_blank_end(row: EdgeRow) -> bool:
    return any(_PLACEHOLDER.fullmatch(fold(row.values[end])) for end in ("from", "to"))


def _read_as_percentages(rows: Sequence[EdgeRow]) -> None:
    """Put % after each bare number, unless none is over 1: a spreadsheet keeps 90% as 0.9."""
    texts = [(row, row.values.get("reliability", "")) for row in rows]
    bare = [(row, n) for row, text in texts if "%" not in text and (n := _number(text)) is not None]
    if any(number > 1 for _, number in bare):
        for row, number in bare:
            row.values["reliability"] = f"{number:.15g}%"
    elif bare:
        bare[0][0].place.note("the unit is %, but no reliability is over 1, so 0.9 is read as 90%")
