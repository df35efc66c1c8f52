"""Tells kinds of file apart by their names."""

from pathlib import Path


def is_workbook(path: Path) -> bool:
    """Whether a file is a spreadsheet workbook."""
    return path.suffix.lower() in (".xlsx", ".xlsm")


def is_clause_file(path: Path) -> bool:
    """Whether a file is a clause file. `lab2.pl.txt` counts, since Notepad adds .txt."""
    return path.name.lower().removesuffix(".txt").endswith((".pl", ".pro", ".prolog"))
