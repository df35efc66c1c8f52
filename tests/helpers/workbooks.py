"""Writes small workbooks as .xlsx, .xls or .ods, by the file's name."""

import datetime
import zipfile
from xml.sax.saxutils import escape

import openpyxl
import xlwt
from openpyxl.utils import range_boundaries

SUFFIXES = [".xlsx", ".xls", ".ods"]


def write_workbook(path, sheets, merges=None):
    """`sheets` has rows by title, and `merges` has ranges such as "A2:A3" by title."""
    ranges = {title: (merges or {}).get(title, "").split() for title in sheets}
    {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}[path.suffix](path, sheets, ranges)
    return path


def _xlsx(path, sheets, ranges):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for merge in ranges[title]:
            sheet.merge_cells(merge)
    book.save(path)


def _xls(path, sheets, ranges):
    book, date = xlwt.Workbook(), xlwt.easyxf(num_format_str="d-mmm")
    for title, rows in sheets.items():
        sheet = book.add_sheet(title, cell_overwrite_ok=True)
        for left, top, right, bottom in map(range_boundaries, ranges[title]):
            sheet.merge(top - 1, bottom - 1, left - 1, right - 1)
        for down, row in enumerate(rows):
            for across, value in enumerate(row):
                if value == "#REF!":
                    sheet.row(down).set_cell_error(across, value)
                elif value is not None:
                    sheet.write(down, across, value, *[date] * isinstance(value, datetime.date))
    book.save(path)


def _ods_cell(value, span):
    if value is None:
        return f"<table:table-cell {span}/>"
    if isinstance(value, bool):
        kind = f'"boolean" office:boolean-value="{str(value).lower()}"'
    elif isinstance(value, datetime.date):
        kind = f'"date" office:date-value="{value}"'
    else:
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
    text = f"<text:p>{escape(str(value))}</text:p>"
    return f"<table:table-cell {span} office:value-type={kind}>{text}</table:table-cell>"


def _ods(path, sheets, ranges):
    body = ""
    for title, rows in sheets.items():
        spans = {
            (top, left): f'table:number-rows-spanned="{bottom - top + 1}" '
            f'table:number-columns-spanned="{right - left + 1}"'
            for left, top, right, bottom in map(range_boundaries, ranges[title])
        }
        body += f'<table:table table:name="{title}">'
        for down, row in enumerate(rows, 1):
            cells = (_ods_cell(v, spans.get((down, i), "")) for i, v in enumerate(row, 1))
            body += f"<table:table-row>{''.join(cells)}</table:table-row>"
        body += "</table:table>"
    write_ods(path, body)


def write_ods(path, tables):
    """An .ods file around the XML of some tables."""
    spaces = " ".join(
        f'xmlns:{part}="urn:oasis:names:tc:opendocument:xmlns:{part}:1.0"'
        for part in ("office", "table", "text")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>{tables}"
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path
