"""Collects the hand-ins of a class from files, folders, zips and text: one for each student."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath

from dfmlp.support.errors import InputError, Problem
from dfmlp.support.files.suffixes import is_clause_file
from dfmlp.teaching.gradebook.archives import MAX_FILE_BYTES, File, read_named, read_tree
from dfmlp.teaching.gradebook.layout import Bundle, Clues, bundles
from dfmlp.teaching.gradebook.people import Sender
from dfmlp.teaching.gradebook.platforms import CANVAS, first_name_of, is_text_entry, platform_names
from dfmlp.teaching.gradebook.vocabulary import is_about_group, is_about_work, stem
from dfmlp.teaching.grading.submissions import HandIn

Given = str | os.PathLike[str] | Mapping[str, str]
"""A path, the text of a clause file, or such texts by student."""

_MOST_LISTED = 5


@dataclass(frozen=True)
class Received(HandIn):
    """A hand-in with the clues to whose it is, and the name of the folder that it lay in."""

    sender: Sender = field(default_factory=Sender)
    folder: str = ""


@dataclass
class Collection:
    """The hand-ins, the clause files that are not graded, and the other files that are nobody's."""

    hand_ins: list[Received] = field(default_factory=list)
    not_graded: list[str] = field(default_factory=list)
    strays: list[str] = field(default_factory=list)


def collect(given: Iterable[Given], expected: str | None, clues: Clues) -> Collection:
    """Return the hand-ins in the order given, and within a folder or zip in that of their paths.

    `expected` is the name of the file that the lab asks for.
    """
    collection = Collection()
    given = list(given)
    for each in given:
        if not isinstance(each, str | os.PathLike | Mapping):
            raise InputError(f"give a path, a text, or texts by student, not {type(each).__name__}")
    names = [Path(x).name for x in given if not isinstance(x, Mapping) and not _is_text(x)]
    platform = platform_names(names, set(names), clues.expected)
    for each in given:
        if isinstance(each, Mapping):
            collection.hand_ins += [_from_text(str(name), text) for name, text in each.items()]
        elif _is_text(each):
            collection.hand_ins.append(_from_text("text", each))
        elif not os.path.exists(path := Path(each)):  # noqa: PTH110 (Path raises on a long name)
            raise InputError(Problem("there is no such file or folder", str(path)))
        elif (path.is_dir() or path.suffix.lower() == ".zip") and path.name in platform:
            bundle = Bundle((), _own_files(path), platform[path.name].account)
            collection.hand_ins.append(_received(path, bundle, expected, collection))
        elif path.is_dir() or path.suffix.lower() == ".zip":
            _add_class(path, expected, clues, collection)
        else:
            account, called = platform.get(path.name, (None, path.name))
            bundle = Bundle((path.name,), [(called, read_named(path))], account)
            received = _received(path.parent, bundle, expected, collection)
            collection.hand_ins.append(replace(received, file=str(path)))
    collection.hand_ins = _named_apart(collection.hand_ins)
    return collection


def only_submission(folder: Path, expected: str | None) -> Received:
    """Return the hand-in in a folder that is all one student's."""
    received = _received(folder, Bundle((), _own_files(folder)), expected, Collection())
    return replace(received, student="Your file", sender=Sender())


def _own_files(path: Path) -> list[tuple[str, File]]:
    return [("/".join(file.parts), file) for file in read_tree(path) if file.name]


def _is_text(given: object) -> bool:
    """Whether an argument is the text of a clause file, and not a path."""
    if not isinstance(given, str) or os.path.exists(given):  # noqa: PTH110
        return False
    return "\n" in given or given.rstrip().endswith(").")


def _from_text(student: str, text: object) -> Received:
    if not isinstance(text, str | bytes):
        raise InputError(f"the clauses of {student} must be text, not {type(text).__name__}")
    data = text.encode(errors="replace") if isinstance(text, str) else text
    notes = [f"The text is over {MAX_FILE_BYTES // 10**6} MB."] * (len(data) > MAX_FILE_BYTES)
    return Received("<text>", student, None if notes else data, notes, Sender((student,)))


def _add_class(root: Path, expected: str | None, clues: Clues, collection: Collection) -> None:
    files = read_tree(root)
    found = bundles(root, files, clues)
    if not any(file.is_work for file in files) and not any(bundle.account for bundle in found):
        raise InputError(Problem("there are no clause files in this", str(root)))
    collection.hand_ins += [_received(root, bundle, expected, collection) for bundle in found]
    owned = {file.parts for bundle in found for _, file in bundle.files}
    collection.strays += ["/".join(f.parts) for f in files if f.name and f.parts not in owned]


def _received(root: Path, bundle: Bundle, expected: str | None, collection: Collection) -> Received:
    """Return the hand-in in one student's files, and add the rest to `collection.not_graded`.

    The file to grade is chosen by the lab's name, then by its ending, then as the largest.
    """
    outer = [stem(root.resolve().name), *map(stem, bundle.path)]
    student = str(bundle.account or outer[-1])
    folder = outer[-2] if len(outer) > 1 else ""
    names = (outer[-1], *[folder] * is_about_work(student))
    if bundle.is_loose and bundle.path[1:] and bundle.path[-1] == expected:
        student = student if is_about_group(folder) or is_about_work(folder) else folder
    work = [(name, file) for name, file in bundle.files if file.is_work]
    if not work:
        listed = _listed([name for name, _ in bundle.files])
        note = (
            f"The submission has no clause file. {f'It has {listed}' if listed else 'It is empty'}."
        )
        place = "/".join([str(root), *bundle.path])
        return Received(place, student, None, [note], Sender(names, bundle.account), folder)

    def is_expected(name: str) -> bool:
        own = PurePosixPath(name).name.lower()
        is_canvas = bundle.account is not None and bundle.account.platform == CANVAS
        return (expected or "").lower() in (own, first_name_of(own) if is_canvas else own)

    def preference(each: tuple[str, File]) -> tuple[bool, bool, bool, int, int]:
        name, file = each
        is_clauses, size = is_clause_file(Path(name)), len(file.data or b"")
        # Of two files with the lab's name, the one further down is likely a spare copy.
        nearness = -name.count("/") * is_expected(name)
        return file.data is not None, is_expected(name), is_clauses, nearness, size

    work.sort(key=preference, reverse=True)
    (name, file), *others = work
    notes = []
    if file.fault:
        notes.append(f"{name} {file.fault}.")
    elif is_text_entry(file.name):
        notes.append("The clauses in the text entry were graded.")
    elif expected and not is_expected(name) and not bundle.is_loose:
        notes.append(f"The lab asks for {expected}. {name} was graded in its place.")
    if others:
        notes.append(f"{name} was graded, and not {_listed([other for other, _ in others])}.")
    collection.not_graded += [
        "/".join([str(root), *each.parts]) for _, each in work if each is not file or each.fault
    ]
    sender = Sender((*names, stem(file.name)), bundle.account)
    return Received("/".join([str(root), *file.parts]), student, file.data, notes, sender, folder)


def _listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_LISTED
    return ", ".join(names[:_MOST_LISTED]) + f" and {more} more" * (more > 0)


def _named_apart(hand_ins: Sequence[Received]) -> list[Received]:
    """Give hand-ins of one name different names: by their folders, or else by number."""
    uses = Counter(each.student for each in hand_ins)
    folders = Counter((each.student, each.folder) for each in hand_ins)
    seen: Counter[str] = Counter()
    named = []
    for each in hand_ins:
        name = each.student
        if each.folder and uses[name] > folders[name, each.folder]:
            name = each.folder if is_about_work(name) else f"{each.folder}/{name}"
        seen[name] += 1
        named.append(replace(each, student=name + f" #{seen[name]}" * (seen[name] > 1)))
    return named
