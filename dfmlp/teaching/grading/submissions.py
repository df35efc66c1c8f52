"""Finds each student's clause file in files, folders and zips. No zip is unpacked to disk."""

import io
import os
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from dfmlp.support.errors import InputError, LimitError, Problem
from dfmlp.support.files.suffixes import is_clause_file

MAX_FILE_BYTES = 2_000_000
MAX_TOTAL_BYTES = 500_000_000
MAX_FILES = 20_000

_MOODLE = re.compile(r"(?P<student>.+?)_(?P<id>\d+)_assignsubmission_[a-z]+_?(?P<name>.*)")
_CANVAS = re.compile(r"(?P<student>[^_]+)_(?:LATE_)?(?P<id>\d+)_\d+_(?P<name>.+)", re.IGNORECASE)
_RESUBMITTED = re.compile(r"-\d+(?=\.\w+$)")  # Canvas numbers later attempts
_ZIP_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    RuntimeError,
    NotImplementedError,
    EOFError,
    ValueError,
    OSError,
)


@dataclass(frozen=True)
class HandIn:
    """What one student handed in. `data` is None if there is nothing to grade."""

    file: str
    student: str
    data: bytes | None
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class _File:
    parts: tuple[str, ...]
    data: bytes | None  # None if it is too large or unreadable


def collect(paths: Iterable[str | os.PathLike[str]], expected: str | None) -> list[HandIn]:
    """In the order given; within a folder or a zip, in the order of the names."""
    handed: list[HandIn] = []
    for path in map(Path, paths):
        if not os.path.exists(path):  # noqa: PTH110 (Path raises on a long name)
            raise InputError(Problem("there is no such file or folder", str(path)))
        if path.is_dir() or path.suffix.lower() == ".zip":
            found = list(_students(path, list(_Reader(path).files()), expected))
            if not found:
                raise InputError(Problem("there are no clause files in this", str(path)))
            handed += found
        else:
            student, name = _owner(path.name) or (path.stem, path.name)
            file = _File((path.name,), _read(path))
            handed.append(_handed(str(path), student, {name: file}, expected, whole_path=True))
    return handed


def only_submission(folder: Path, expected: str | None) -> HandIn:
    """A folder that is all one student's."""
    files = {"/".join(file.parts): file for file in _Reader(folder).files()}
    return _handed(folder.name, "Your file", files, expected)


def _read(path: Path) -> bytes | None:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError:
        return None
    return data if len(data) <= MAX_FILE_BYTES else None


class _Reader:
    """The files under a folder or in a zip, and in the zips that students put there."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._files = self._bytes = 0

    def files(self) -> Iterator[_File]:
        if not self._root.is_dir():
            try:
                with zipfile.ZipFile(self._root) as archive:
                    yield from self._members(archive, ())
            except _ZIP_ERRORS as error:
                raise InputError(
                    Problem(f"cannot read this zip ({error})", str(self._root))
                ) from None
            return
        for folder, folders, names in os.walk(self._root):
            folders[:] = filter(_is_shown, folders)
            for path in (Path(folder, name) for name in filter(_is_shown, names)):
                if path.is_file() and not path.is_symlink():
                    yield from self._opened(_File(path.relative_to(self._root).parts, _read(path)))

    def _members(self, archive: zipfile.ZipFile, outer: tuple[str, ...]) -> Iterator[_File]:
        # One student's zip must not use up the limits of the class.
        members = archive.infolist()[: 50 if outer else None]
        room = 5 * MAX_FILE_BYTES if outer else MAX_TOTAL_BYTES
        for member in members:
            parts = PurePosixPath(member.filename.replace("\\", "/").lstrip("/")).parts
            if member.is_dir() or not parts or not all(map(_is_shown, parts)):
                continue
            try:
                fits = member.file_size <= min(MAX_FILE_BYTES, room)
                with archive.open(member) as stream:
                    data = stream.read(member.file_size) if fits else None
            except _ZIP_ERRORS:
                data = None
            room -= len(data or b"") if outer else 0
            file = _File((*outer, *parts), data)
            yield from [file] if outer else self._opened(file)

    def _opened(self, file: _File) -> Iterator[_File]:
        inner = [file]
        if file.data and file.parts[-1].lower().endswith(".zip"):
            try:
                inner = (
                    list(self._members(zipfile.ZipFile(io.BytesIO(file.data)), file.parts)) or inner
                )
            except _ZIP_ERRORS:
                inner = [_File(file.parts, None)]
        self._files += 1
        self._bytes += sum(len(each.data or b"") for each in inner)
        if self._files > MAX_FILES or self._bytes > MAX_TOTAL_BYTES:
            raise LimitError(
                f"{self._root}: this holds over {MAX_FILES:,} files or "
                f"{MAX_TOTAL_BYTES // 10**6} MB. Grade it in parts."
            )
        yield from inner


def _is_shown(name: str) -> bool:
    return (name == ".." or not name.startswith(".")) and name != "__MACOSX"


def _owner(name: str) -> tuple[str, str] | None:
    """The student and the file's own name, in a name that Moodle or Canvas made."""
    if match := _MOODLE.fullmatch(name) or _CANVAS.fullmatch(name):
        own = _RESUBMITTED.sub("", match["name"]) if match.re is _CANVAS else match["name"]
        return f"{match['student']} ({match['id']})", own
    return None


def _students(root: Path, files: list[_File], expected: str | None) -> Iterator[HandIn]:
    skipped = 0  # a folder that wraps the whole class
    while files and all(len(f.parts) > skipped + 1 for f in files):
        tops = {file.parts[skipped] for file in files}
        if len(tops) > 1 or _owner(tops.pop()) or (len(files) == 1 and root.is_dir()):
            break
        skipped += 1
    groups: dict[str, dict[str, _File]] = {}
    for file in sorted(files, key=lambda each: each.parts):
        first, *rest = file.parts[skipped:]
        owner = _owner(first)
        if owner or rest or _may_be_clauses(first, file):
            student, name = owner or (first, "" if rest else first)
            groups.setdefault(student, {})["/".join(filter(None, [name, *rest]))] = file
    for student, own in groups.items():
        loose = student in own
        name = PurePosixPath(student).stem if loose or student.lower().endswith(".zip") else student
        yield _handed(str(root), name, own, None if loose else expected)


def _may_be_clauses(name: str, file: _File) -> bool:
    if is_clause_file(Path(name)):
        return True
    text = (file.data or b"").replace(b"\0", b"")  # UTF-16 too
    is_handout = name.lower().endswith((".md", ".html", ".toml", ".json", ".pdf"))
    return not is_handout and re.search(rb"(?m)^\W{0,3}(literal|answer)\(", text) is not None


def _handed(
    root: str, student: str, files: dict[str, _File], expected: str | None, whole_path: bool = False
) -> HandIn:
    """Prefer the expected name, then a clause file's ending, then the largest."""
    names = [n for n, file in files.items() if whole_path or _may_be_clauses(n, file)]
    if not names:
        listed = f"It has {', '.join(list(files)[:5])}." if files else "It is empty."
        return HandIn(root, student, None, [f"The submission has no clause file. {listed}"])

    def preference(name: str) -> tuple[bool, bool, int]:
        own = PurePosixPath(name).name
        return (
            own.lower() == (expected or "").lower(),
            is_clause_file(Path(own)),
            len(files[name].data or b""),
        )

    name = max(names, key=preference)
    file, notes = files[name], []
    if expected and not preference(name)[0]:
        notes.append(f"The lab asks for {expected}. {name} was graded in its place.")
    elif len(names) > 1:
        notes.append(f"Of {len(names)} clause files, {name} was graded.")
    if file.data is None:
        notes.append(f"{name} cannot be read, or is over {MAX_FILE_BYTES // 10**6} MB.")
    return HandIn(root if whole_path else "/".join([root, *file.parts]), student, file.data, notes)
