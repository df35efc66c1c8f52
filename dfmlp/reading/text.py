"""Reads a file as text, however an editor or a spreadsheet saved it."""

import codecs
from pathlib import Path

from dfmlp.errors import LimitError
from dfmlp.reading.places import Place

MAX_FILE_BYTES = 20_000_000

# UTF-32 comes first, because its little-endian mark begins as UTF-16's does.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_bytes(
    path: Path, asked_at: Place, way_out: str = "Shorten its tables with * and `otherwise`."
) -> bytes | None:
    """A file's content; or None, with the reason recorded where the file was named."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        asked_at.error(f"cannot read {path}: {getattr(error, 'strerror', error)}")
        return None
    if len(data) > MAX_FILE_BYTES:
        raise LimitError(f"{path}: the file is over {MAX_FILE_BYTES // 10**6} MB. {way_out}")
    return data


def decode(data: bytes, place: Place) -> str | None:
    """Text with \\n for every line end; or None, with the reason recorded."""
    declared = _declared_encoding(data)
    for encoding in [declared] if declared else ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" in text:
            break
        if encoding == "cp1252":
            place.note("read as Windows-1252. If names look wrong, save the file as UTF-8.")
        return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
    place.error("this is not text in a known encoding. Save it as UTF-8 text.")
    return None


def _declared_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows itself by the zero half of its first character.
    return {0: "utf-16-be", 1: "utf-16-le"}.get(data.find(0, 0, 2))
