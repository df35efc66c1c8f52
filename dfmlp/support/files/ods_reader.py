"""Reads the sheets of an .ods workbook (OpenDocument, as LibreOffice saves it).

The XML is read here because python-calamine drops the merged ranges of this format, and gives a
broken cell such as #REF! as an empty one. Either would change a model without a word.
"""

import datetime
import io
import zipfile
from collections.abc import Callable, Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from dfmlp.support.files.cells import CellBudget, Merge, Sheet, Unsaved

_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}" for part in ("office", "table", "text")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_CELLS = (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell")
_WHITE_SPACE = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}


def read_ods(
    data: bytes, choose: Callable[[list[str]], list[str]], budget: CellBudget
) -> dict[str, Sheet]:
    """Return the sheets that `choose` picks from the list of their titles."""
    sheets: dict[str, Sheet] = {}
    sheet, index, depth = Sheet({}, []), 0, 0
    with zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open("content.xml") as content:
        for event, element in ElementTree.iterparse(content, ("start", "end")):
            if element.tag == f"{_TABLE}table":  # a drawing in a sheet may hold a table too
                depth += 1 if event == "start" else -1
                if event == "start" and depth == 1:
                    sheet, index = Sheet({}, []), 0
                    sheets[element.get(f"{_TABLE}name", "")] = sheet
            elif event == "end" and depth == 1 and element.tag == f"{_TABLE}table-row":
                index += _add_rows(element, index, sheet, budget)
                element.clear()
    return {title: sheets[title] for title in choose(list(sheets))}


def _add_rows(element: Element, index: int, sheet: Sheet, budget: CellBudget) -> int:
    """Add the equal rows that one element stands for, and return how many they are."""
    copies = _count(element, "rows-repeated")
    row: list[object] = []
    column = 0
    for cell in (child for child in element if child.tag in _CELLS):
        value, repeats = _value(cell), _count(cell, "columns-repeated")
        if value is not None:
            budget.spend((column + repeats - len(row)) * copies)
            row += [None] * (column - len(row)) + [value] * repeats
        down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
        if down > 1 or across > 1:
            budget.spend(repeats * copies)
            sheet.merges.extend(
                Merge(range(top, top + down), range(left, left + across))
                for top in range(index, index + copies)
                for left in range(column, column + repeats)
            )
        column += repeats
    if row:
        sheet.rows.update((top, row.copy()) for top in range(index, index + copies))
    return copies


def _count(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}", 1)), 1)


def _value(cell: Element) -> object:
    kind = cell.get(f"{_OFFICE}value-type")
    shown = "\n".join("".join(_text(line)) for line in cell.iterfind(f"{_TEXT}p"))
    if cell.get(_CALC_TYPE) == "error":
        return shown or "#N/A"
    if kind in ("float", "percentage", "currency"):
        number = float(cell.attrib[f"{_OFFICE}value"])
        return int(number) if number.is_integer() else number  # the state 1 is not "1.0"
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value", "").lower() in ("true", "1")
    if kind in ("date", "time"):
        return datetime.date.min  # no reader takes a date, so which one does not matter
    # A formula whose value is the empty text has no type, but has an empty paragraph.
    formula = cell.get(f"{_TABLE}formula")
    if formula and kind is None and cell.find(f"{_TEXT}p") is None:
        return Unsaved(formula.removeprefix("of:"))
    return cell.get(f"{_OFFICE}string-value") or shown or None


def _text(element: Element) -> Iterator[str]:
    yield _WHITE_SPACE.get(element.tag) or element.text or ""
    for child in element:
        if child.tag.startswith(_TEXT):
            yield from _text(child)
        yield child.tail or ""
