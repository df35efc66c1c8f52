"""Lists the files under a folder or in a zip, and reads the clause files among them.

Zips are read in memory, so nothing that a student made is written to disk.
"""

import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from dfmlp.support.errors import InputError, LimitError, Problem
from dfmlp.support.files.suffixes import is_clause_file
from dfmlp.teaching.gradebook.platforms import is_text_entry, text_of_entry

MAX_FILE_BYTES = 2_000_000
MAX_TOTAL_BYTES = 500_000_000
MAX_FILES = 20_000
# A zip inside has limits of its own, so that one student cannot use up those of the class.
MAX_INNER_ZIP_BYTES, MAX_INNER_BYTES, MAX_INNER_FILES = 100_000_000, 10_000_000, 2_000
_MAX_ZIP_DEPTH, _MAX_PATH_DEPTH = 3, 20

_NEVER_CLAUSES = re.compile(
    r"(?i).*\.(md|html?|toml|json|ya?ml|pdf|docx?|odt|png|jpe?g|svg|xlsx|csv)"
)
_CLAUSE = re.compile(rb"(?m)^\W{0,3}(literal|answer)\(")
_LITTER = ("__macosx", "thumbs.db", "desktop.ini")
_UTF8_NAME = 0x800  # the flag of a zip's entry
_UNREADABLE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    RuntimeError,
    EOFError,
    ValueError,
    OSError,
)

_Open = Callable[[], IO[bytes]]


@dataclass(frozen=True)
class File:
    """A file that was found. In its path, a zip counts as a folder; a last part "" marks a folder.

    `data` is kept for a clause file only. `fault` says why a file that may hold work was not read.
    """

    parts: tuple[str, ...]
    data: bytes | None = None
    fault: str = ""

    @property
    def name(self) -> str:
        """The last part of the path."""
        return self.parts[-1]

    @property
    def is_work(self) -> bool:
        """Whether this is a clause file, or may be one that could not be read."""
        return self.data is not None or bool(self.fault)


def read_tree(root: Path) -> list[File]:
    """Return all the files under a folder or in a zip, in the order of their paths."""
    files: list[File] = []
    size = 0
    for counted, found in enumerate(_in_folder(root) if root.is_dir() else _in_class_zip(root), 1):
        files += found
        size += sum(len(file.data or b"") for file in found)
        if counted > MAX_FILES or size > MAX_TOTAL_BYTES:
            raise LimitError(
                f"{root}: this holds over {MAX_FILES:,} files or "
                f"{MAX_TOTAL_BYTES // 10**6} MB. Grade it in parts."
            )
    return sorted(files, key=lambda file: file.parts)


def read_named(path: Path) -> File:
    """Read a file that the teacher named, which is taken for a clause file whatever it holds."""
    return _read((path.name,), partial(_open_file, path), is_named=True)


def _open_file(path: Path) -> IO[bytes]:
    return path.open("rb")


def _in_folder(root: Path) -> Iterator[list[File]]:
    def refuse(error: OSError) -> None:
        raise InputError(Problem(f"cannot read this folder: {error.strerror}", error.filename))

    for folder, folders, names in os.walk(root, onerror=refuse):
        folders[:] = filter(_is_shown, folders)
        here = Path(folder).relative_to(root).parts
        if {"gradebook.csv", "summary.txt"} <= set(names):  # the marks of an earlier grading
            folders[:] = [name for name in folders if name not in ("feedback", "upload")]
            if not folders and not any(is_clause_file(Path(name)) for name in names):
                continue
        yield [File((*here, ""))] * bool(here)
        for name in [*folders, *filter(_is_shown, names)]:
            path = Path(folder, name)
            if path.is_symlink():  # it could lead to the solution
                yield [File((*here, name), fault="is a link, and links are not followed")]
            elif path.is_file():
                yield _unpacked((*here, name), partial(_open_file, path), 0)


def _in_class_zip(root: Path) -> Iterator[list[File]]:
    try:
        with zipfile.ZipFile(root) as archive:
            for parts, member in _members(archive):
                yield _unpacked(parts, partial(archive.open, member), 0)
    except _UNREADABLE as error:
        raise InputError(Problem(f"cannot read this zip ({error})", str(root))) from None


def _members(archive: zipfile.ZipFile) -> Iterator[tuple[tuple[str, ...], zipfile.ZipInfo]]:
    for member in archive.infolist():
        name = member.filename
        if not member.flag_bits & _UTF8_NAME:
            with suppress(UnicodeError):  # some programs write UTF-8 without saying so
                name = name.encode("cp437").decode()
        name = name.replace("\\", "/")
        parts = PurePosixPath(name.lstrip("/")).parts
        if parts and all(map(_is_shown, parts)):
            kept = (*parts[:-1][:_MAX_PATH_DEPTH], parts[-1])
            yield (*kept, "") if name.endswith("/") else kept, member


def _unpacked(parts: tuple[str, ...], opened: _Open, depth: int) -> list[File]:
    """Return the file, or the files in it if it is a zip."""
    if not parts[-1].lower().endswith(".zip"):
        return [_read(parts, opened)]
    too_much = [File(parts, fault="holds too much to be opened here: unpack it first")]
    files, room = [File((*parts, ""))], MAX_INNER_BYTES
    try:
        with opened() as stream:
            data = stream.read(MAX_INNER_ZIP_BYTES // 10**depth + 1)
        if len(data) > MAX_INNER_ZIP_BYTES // 10**depth or depth == _MAX_ZIP_DEPTH:
            return too_much
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for inside, member in _members(archive):
                found = _unpacked((*parts, *inside), partial(archive.open, member), depth + 1)
                files += found
                if not _NEVER_CLAUSES.fullmatch(inside[-1]):
                    read = min(member.file_size, MAX_FILE_BYTES)
                    room -= max(read, sum(len(file.data or b"") for file in found))
                if room < 0 or len(files) > MAX_INNER_FILES:
                    return too_much
    except _UNREADABLE:
        return [File(parts, fault="is not a readable zip")]
    return files


def _read(parts: tuple[str, ...], opened: _Open, is_named: bool = False) -> File:
    name = parts[-1]
    is_sure, is_entry = is_named or is_clause_file(Path(name)), is_text_entry(name)
    if not name or (_NEVER_CLAUSES.fullmatch(name) and not (is_sure or is_entry)):
        return File(parts)
    try:
        with opened() as stream:
            data: bytes | None = stream.read(MAX_FILE_BYTES + 1)
    except _UNREADABLE:
        data = None
    if data is None or len(data) > MAX_FILE_BYTES:
        fault = f"cannot be read, or is over {MAX_FILE_BYTES // 10**6} MB"
        return File(parts, fault=fault * is_sure)
    if is_entry:
        data = text_of_entry(data)
    has_clauses = is_sure or _CLAUSE.search(data.replace(b"\0", b""))  # UTF-16 too
    return File(parts, data if has_clauses else None)


def _is_shown(name: str) -> bool:
    """Whether a person made this file or folder, and not their system or editor."""
    is_hidden = name.startswith((".", "~$")) and name != ".."
    return not is_hidden and name.lower() not in _LITTER
