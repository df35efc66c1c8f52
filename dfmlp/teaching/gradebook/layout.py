"""Decides which files of a folder or zip belong to which student.

A student is a file, a folder, or a name that Moodle or Canvas made. The hard part is to tell one
student's folder from that of a group. Where names and neighbours do not settle it, the layout is
refused, since a wrong guess would cost somebody their mark.
"""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from pathlib import Path

from dfmlp.support.errors import InputError, Problem
from dfmlp.support.inputs.places import printable
from dfmlp.teaching.gradebook.archives import File
from dfmlp.teaching.gradebook.platforms import MOODLE, Account, PlatformName, platform_names
from dfmlp.teaching.gradebook.vocabulary import is_about_group, is_about_work, stem, words

_DOCUMENT = re.compile(r"(?i).*\.(pdf|docx?|odt|rtf|pages|txt|png|jpe?g|py|7z|rar|tar|t?gz)")


@dataclass(frozen=True)
class Clues:
    """What is known beforehand that helps to read a layout.

    `expected` is the file that the lab asks for, in small letters. `subjects` are words of the lab
    that students may name files after. `enrolled` returns the students on the roster whom a name
    mentions. `depth` is how many levels down the students are, if the teacher has said so.
    """

    expected: str | None = None
    subjects: Collection[str] = ()
    enrolled: Callable[[str], set[int]] = lambda _: set()
    depth: int | None = None


@dataclass(frozen=True)
class Bundle:
    """One student's files, by the names that the student gave them, and the path to them all."""

    path: tuple[str, ...]
    files: Sequence[tuple[str, File]]
    account: Account | None = None
    is_loose: bool = False  # a file whose name is the student's, and so not the lab's


class _Kind(Enum):
    STUDENT = auto()
    GROUP = auto()
    UNCLEAR = auto()


@dataclass(frozen=True)
class _Neighbours:
    """What lies beside a folder: nothing else with clauses, groups, or plain students' folders."""

    none: bool = False
    groups: bool = False
    students: bool = False


@dataclass
class _Folder:
    """A folder in the tree of hand-ins, with the clues by which it is judged."""

    path: tuple[str, ...]
    clues: Clues
    files: list[File] = field(default_factory=list)
    folders: dict[str, "_Folder"] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.path[-1] if self.path else ""

    def contents(self) -> list[tuple[str, File]]:
        """Return every file below, with its path from here."""
        below = [(f"{n}/{p}", file) for n, f in self.folders.items() for p, file in f.contents()]
        return [*((file.name, file) for file in self.files), *below]

    @cached_property
    def work(self) -> list[str]:
        """The names of the files and folders here that are or hold clause files."""
        files = [file.name for file in self.files if file.is_work]
        return [*files, *(name for name, folder in self.folders.items() if folder.work)]

    @cached_property
    def platform(self) -> dict[str, PlatformName]:
        names = [*(file.name for file in self.files), *self.folders]
        return platform_names(names, set(self.work), self.clues.expected)

    @cached_property
    def has_expected(self) -> bool:
        return any(f.name.lower().removesuffix(".txt") == self.clues.expected for f in self.files)

    @cached_property
    def is_surely_group(self) -> bool:
        return self.kind(_Neighbours()) is _Kind.GROUP

    def may_be_person(self, name: str) -> bool:
        """Whether the name of something in this folder says more than what work it is."""
        known = {*self.clues.subjects, *words(stem(self.name))}
        return bool(self.clues.enrolled(name)) or not is_about_work(name, known)

    def kind(self, beside: _Neighbours) -> _Kind:
        """Judge whether this folder, which holds clause files, is one student's or a group's."""
        accounts = {each.account for each in self.platform.values()}
        is_download = len(accounts) > 1 or set(self.work) <= set(self.platform)
        if is_download or any(account.platform == MOODLE for account in accounts):
            return _Kind.GROUP
        if own := self.clues.enrolled(self.name):
            others = (self.clues.enrolled(name) - own for name in self.folders)
            return _Kind.GROUP if any(others) else _Kind.STUDENT
        if len(list(filter(self.clues.enrolled, self.work))) > self.has_expected:
            return _Kind.GROUP

        people = list(filter(self.may_be_person, self.work))
        subfolders = [self.folders[name] for name in people if name in self.folders]
        is_group_name = is_about_group(self.name)
        is_wrapper = beside.none and (is_group_name or is_about_work(self.name))
        if len(subfolders) > 1 or any(f.work and f.is_surely_group for f in self.folders.values()):
            is_doubtful = (beside.students or self.has_expected) and not beside.none
            return _Kind.UNCLEAR if is_doubtful and not is_group_name else _Kind.GROUP
        if is_wrapper and (people or len(self.work) > 1):
            return _Kind.GROUP
        if not people:
            # `lab2_1.pl` and `lab2_2.pl` may be a team's drafts, or the files of two students.
            is_series = len({re.sub(r"\d+", "", name) for name in self.work}) < len(self.work)
            is_doubtful = is_group_name and is_series and not self.has_expected
            return _Kind.UNCLEAR if is_doubtful else _Kind.STUDENT
        if len(self.work) == 1:
            among_groups = beside.groups and not beside.students
            # A folder such as "group 3" with one file is likely that of a team.
            is_named_so = is_group_name and (subfolders or not self.name.lower().startswith("g"))
            is_group = among_groups or is_named_so or (subfolders and beside.none)
            return _Kind.GROUP if is_group else _Kind.STUDENT
        if len(people) > 1 and (is_group_name or beside.none or _are_numbered(people)):
            return _Kind.GROUP
        if subfolders:
            is_aside = self.has_expected and not subfolders[0].has_expected
            return _Kind.STUDENT if is_aside else _Kind.UNCLEAR
        if self.has_expected or len(people) == 1 or beside.students:
            return _Kind.STUDENT
        return _Kind.GROUP if beside.groups else _Kind.UNCLEAR


def _are_numbered(names: Sequence[str]) -> bool:
    """Whether each name has a student number of its own."""
    numbers = {tuple(re.findall(r"\d{4,}", name)) for name in names}
    return len(numbers) == len(names) and all(numbers)


def bundles(root: Path, files: Sequence[File], clues: Clues) -> list[Bundle]:
    """Return each student's files, in the order of their paths. Some files may be nobody's."""
    top = _Folder((), clues)
    for file in files:
        folder = top
        for name in file.parts[:-1]:
            folder = folder.folders.setdefault(name, _Folder((*folder.path, name), clues))
        folder.files += [file] * bool(file.name)
    unclear: list[_Folder] = []
    found = sorted(_students_in(top, unclear), key=lambda bundle: bundle.path)
    if unclear:
        raise InputError(*(_refusal(root, folder) for folder in unclear))
    return found


def _students_in(group: _Folder, unclear: list[_Folder]) -> Iterator[Bundle]:
    clues, level = group.clues, len(group.path) + 1
    platform = group.platform
    yield from _accounts(group, platform)
    files = [file for file in group.files if file.name not in platform]
    folders = [folder for name, folder in group.folders.items() if name not in platform]
    named = [file for file in files if file.is_work and group.may_be_person(file.name)]
    with_work = [folder for folder in folders if folder.work]
    beside = _Neighbours(
        none=not (named or platform) and sum(not _is_aside(f) for f in with_work) <= 1,
        groups=any(folder.is_surely_group for folder in with_work),
        students=any(map(_is_plain_student, with_work)),
    )
    kinds = {}
    for folder in with_work:
        if clues.depth:
            kinds[folder.name] = _Kind.GROUP if level < clues.depth else _Kind.STUDENT
        else:
            kinds[folder.name] = folder.kind(beside)
    has_students = bool(named or platform) or _Kind.STUDENT in kinds.values() or not group.work

    for folder in folders:
        kind = kinds.get(folder.name) or _kind_without_work(folder, has_students)
        if kind is _Kind.GROUP:
            yield from _students_in(folder, unclear)
        elif kind is _Kind.STUDENT:
            yield Bundle(folder.path, folder.contents())
        elif kind is _Kind.UNCLEAR:
            unclear.append(folder)
    taken = {stem(name).casefold() for name in [*group.work, *group.folders]}
    for file in files:
        is_hand_in = clues.enrolled(file.name) or (
            bool(named) and _DOCUMENT.fullmatch(file.name) and group.may_be_person(file.name)
        )
        if file.is_work or (is_hand_in and stem(file.name).casefold() not in taken):
            taken.add(stem(file.name).casefold())
            yield Bundle(file.parts, [(file.name, file)], is_loose=True)


def _accounts(group: _Folder, platform: dict[str, PlatformName]) -> Iterator[Bundle]:
    """Gather the files of each account, since a platform may spread them over several names."""
    own: dict[Account, list[tuple[str, File]]] = {}
    first: dict[Account, str] = {}
    loose: dict[str, list[File]] = {}
    for file in group.files:
        loose.setdefault(file.name, []).append(file)
    for name, (account, called) in sorted(platform.items()):
        inside = group.folders[name].contents() if name in group.folders else []
        first.setdefault(account, name)
        own.setdefault(account, []).extend((called or name, file) for file in loose.get(name, ()))
        own[account] += [(f"{called}/{path}".lstrip("/"), file) for path, file in inside]
    return (Bundle((*group.path, first[a]), files, a) for a, files in own.items())


def _is_aside(folder: _Folder) -> bool:
    """Whether a folder looks like the teacher's own, such as `solution` beside the class."""
    return is_about_work(folder.name) and len(folder.work) == 1 and not folder.is_surely_group


def _is_plain_student(folder: _Folder) -> bool:
    is_person = not is_about_work(folder.name) and not is_about_group(folder.name)
    has_only_work = not any(map(folder.may_be_person, folder.work))
    return is_person and has_only_work and not folder.is_surely_group


def _kind_without_work(folder: _Folder, among_students: bool) -> _Kind | None:
    """Judge a folder that has no clause file. None means that it is no hand-in."""
    if folder.clues.enrolled(folder.name):
        return _Kind.STUDENT
    if folder.platform or (folder.folders and (is_about_group(folder.name) or not among_students)):
        return None if is_about_work(folder.name) and not folder.platform else _Kind.GROUP
    return _Kind.STUDENT if among_students and not is_about_work(folder.name) else None


def _refusal(root: Path, folder: _Folder) -> Problem:
    level, shown = len(folder.path), ", ".join(folder.work[:4]) + ", ..." * (len(folder.work) > 4)
    message = (
        f"is {'/'.join(folder.path)} one student, or are these several: {shown}? Add "
        f"--depth {level} for one, or --depth {level + 1} for several, or name the students "
        "with --roster."
    )
    return Problem(printable(message), str(root))
