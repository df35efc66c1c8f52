"""Tells kinds of file apart by their names."""

from pathlib import Path

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".ods", ".xls")


def is_workbook(path: Path) -> bool:
    """Whether a file is a workbook that can be read. Only .xlsx can be written."""
    return path.suffix.lower() in WORKBOOK_SUFFIXES


def is_clause_file(path: Path) -> bool:
    """Whether a file is a clause file. `lab2.pl.txt` counts, since Notepad adds .txt."""
    return path.name.lower().removesuffix(".txt").endswith((".pl", ".pro", ".prolog"))
