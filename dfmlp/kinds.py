"""Tells which kind of model a file holds, so that the right reader gets it."""

import os
import re
import typing
from pathlib import Path

from dfmlp.bdmp.examples import example_path
from dfmlp.support.errors import LimitError
from dfmlp.support.files.suffixes import is_clause_file, is_workbook
from dfmlp.support.files.text import decode, read_bytes
from dfmlp.support.inputs.places import Place

Kind = typing.Literal["dfm", "static", "network", "bdmp"]

_BY_SUFFIX: dict[str, Kind] = {
    ".xml": "static",
    ".csv": "network",
    ".tsv": "network",
    ".bdmp": "bdmp",
    ".dft": "bdmp",
}
_TOPLEVEL = r"(?im)^[ \t]*toplevel[ \t]+[^\s=]"
_SECTION = r"(?im)^[ \t]*(?:\[[ \t\"']*(?:{0})|(?:{0})\w*[ \t]*[=.])"


def kind_of(source: str | os.PathLike[str]) -> Kind:
    """Return a file's kind. A dynamic fault tree is solved as a BDMP, and has that kind.

    What cannot be told is left to the reader of DFM models, which says what is wrong.
    """
    path = example_path(source) or Path(source)
    if kind := _BY_SUFFIX.get(Path(path.name.lower().removesuffix(".txt")).suffix):
        return kind
    try:
        if is_clause_file(path) or is_workbook(path) or not path.is_file():
            return "dfm"  # a pipe can be read only once
        text = decode(read_bytes(path, Place()) or b"", Place()) or ""
    except (OSError, LimitError):
        return "dfm"
    if re.search(_TOPLEVEL, text) and not re.search(r"(?m)^[ \t]*\[", text):
        return "bdmp"
    static = re.search(_SECTION.format("event|equation|component|knowledge"), text)
    return "static" if static and not re.search(_SECTION.format(r"nodes\b"), text) else "dfm"
