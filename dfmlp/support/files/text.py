"""Reads a file as text, however an editor or a spreadsheet saved it."""

import codecs
import itertools
import locale
import re
from collections.abc import Iterator
from pathlib import Path

from dfmlp.support.errors import LimitError
from dfmlp.support.inputs.places import Place

MAX_FILE_BYTES = 20_000_000

# UTF-32 comes first, because its little-endian mark begins as UTF-16's does.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


_LATIN_PAGES = ("cp1250", "cp1252", "cp1254", "cp1257", "cp1258")
_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "cp936", "cp949", "cp950"]
_FOREIGN_WORD = re.compile(rb"(?:[\x80-\xff][\x40-\x7e]?){4,}")
_NOT_LATIN = re.compile(rb"[\x80-\xff]{4}|[\x81\x83\x90]")
_HALF_WIDTH_KANA = re.compile("[\uff61-\uff9f]")  # what Chinese looks like when read as Japanese
_STRAY = re.compile("[\udc80-\udcff]")  # a byte that is no part of a UTF-8 character
# A code page of two bytes a letter can look like UTF-8 in parts, with such bytes between.
_STRAY_BESIDE_LETTER = re.compile("[^\0-\x7f][\udc80-\udcff]|[\udc80-\udcff][^\0-\x7f]")
_WORDS_SAMPLED = 1000


def read_bytes(
    path: Path, asked_at: Place, way_out: str = "Shorten its tables with * and `otherwise`."
) -> bytes | None:
    """Return a file's content; or None, with the reason recorded where the file was named."""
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
    """Return the text, with \\n for every line end; or None, with the reason recorded."""
    declared = _declared_encoding(data)
    if declared in (None, "utf-8-sig"):
        data = _mended_utf8(data, place)
    for encoding in [declared] if declared else _likely_encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" in text:
            break
        if encoding.startswith("cp"):
            place.note(
                f"read as Windows-{encoding[2:]}. If names look wrong, save the file as UTF-8."
            )
        return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
    place.error("this is not text in a known encoding. Save it as UTF-8 text.")
    return None


def decoded(data: bytes | None, place: Place) -> str:
    """Return the text, or raise InputError. `data` is None if its reader has recorded why."""
    text = None if data is None else decode(data, place)
    place.raise_problems()
    return text or ""


def _mended_utf8(data: bytes, place: Place) -> bytes:
    """Return UTF-8 text in which a few pasted Windows characters have become UTF-8 too.

    Reading the whole file as a code page would garble all its other accents. Anything else is
    returned as it is.
    """
    text = "" if data.isascii() else data.decode(errors="surrogateescape")
    strays = list(_STRAY.finditer(text))
    sound = len(text) - len(text.encode("ascii", "ignore")) - len(strays)
    if not strays or sound < 2 * len(strays) or _STRAY_BESIDE_LETTER.search(text):
        return data
    line = text.count("\n", 0, strays[0].start()) + 1
    place.note(f"line {line} has a character that is not UTF-8, which was read as Windows-1252.")
    mended = _STRAY.sub(lambda s: bytes([ord(s[0]) & 0xFF]).decode("cp1252", "replace"), text)
    return mended.encode()


def _declared_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows itself by the zero half of its first character.
    return {0: "utf-16-be", 1: "utf-16-le"}.get(data.find(0, 0, 2))


def _likely_encodings(data: bytes) -> Iterator[str]:
    """Yield encodings to try. A code page leaves no mark, so the user's own comes early."""
    yield "utf-8"
    own = locale.getencoding()
    if own in _OTHER_PAGES:
        yield own
    words = [word[0] for word in itertools.islice(_FOREIGN_WORD.finditer(data), _WORDS_SAMPLED)]
    if any(_NOT_LATIN.search(word) for word in words):
        from charset_normalizer import from_bytes

        for match in from_bytes(b" ".join(words), cp_isolation=_OTHER_PAGES):
            if not _HALF_WIDTH_KANA.search(str(match)):
                yield match.encoding.replace("gbk", "cp936")
    yield own if own in _LATIN_PAGES else "cp1252"
