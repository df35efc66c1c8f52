"""Reads `[sets]`, and writes out the sections that are repeated over them."""

import itertools
import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from dfmlp.dfm.formats.state_values import range_in
from dfmlp.support.errors import LimitError
from dfmlp.support.inputs.names import Names, appearance, look_alikes, plain_minus
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.values import known_keys, read_name

MAX_MEMBERS = 1_000  # of a set
MAX_REPEATS = 10_000  # the nodes or groups that repeated sections make

_BRACKETS = re.compile(r"\[([^][]*)\]")
_LOOP = re.compile(r"([^\W\d]\w*)\s+in\s+(\S.*)", re.IGNORECASE)
_FOR = re.compile(r"(?<=\s)for(?=\s)", re.IGNORECASE)
_OFFSET = re.compile(r"(\w+)\s*([-+])\s*([0-9]{1,9})")
_WHOLE = re.compile(r"-?[0-9]{1,12}")

Sets = Mapping[str, tuple[str, ...]]
"""The members of each set. One that has a mistake is empty."""


class Index(NamedTuple):
    """The `member` of a set that an index stands for, among all its `members`."""

    member: str
    members: tuple[str, ...]


Indices = Mapping[str, Index]


class Section(NamedTuple):
    """A section as it was written. `indices` has the values that it is repeated with."""

    heading: str
    entries: Mapping[str, object]
    place: Place
    indices: Indices


@dataclass
class Member:
    """A node or a group, with the sections that speak of it: the most general one first."""

    name: str
    sections: list[Section]
    sources: dict[str, Section] = field(default_factory=dict)  # where each key comes from

    @property
    def entries(self) -> dict[str, object]:
        """Its keys and their values."""
        return {key: section.entries[key] for key, section in self.sources.items()}

    @property
    def indices(self) -> Indices:
        """The value of each index."""
        return {key: index for section in self.sections for key, index in section.indices.items()}

    @property
    def place(self) -> Place:
        """The place of its first section."""
        return self.sections[0].place

    def at(self, key: str) -> Place:
        """Return the place of a key."""
        return self.sources.get(key, self.sections[0]).place / key


def read_sets(value: object, place: Place) -> dict[str, tuple[str, ...]]:
    """Read the section `[sets]`."""
    if not isinstance(value, Mapping):
        place.error('[sets] must be a section, with lines such as trains = ["A", "B"]')
        return {}
    names = {key: read_name(key, "a set's name", place / key) for key in value}
    for name, note in look_alikes(filter(None, names.values())).items():
        (place / name).note(note)
    return {name: _read_set(name, value[key], place / key) for key, name in names.items() if name}


def _read_set(name: str, value: object, place: Place) -> tuple[str, ...]:
    items = range_in(value) or value
    if not isinstance(items, list | tuple | range) or not items:
        place.error(f'the set {name} must be a list such as ["A", "B"], or a range such as "1..4"')
        return ()
    if len(items) > MAX_MEMBERS:
        raise _too_many(f"the set {name} has over {MAX_MEMBERS:,} members", place)
    members: dict[str, None] = {}
    for index, item in enumerate(items):
        member = read_name(item, f"a member of {name}", place / index)
        if member in members:
            (place / index).error(f"the set {name} has {member!r} twice")
        elif member and re.search(r"[],[]", member):
            (place / index).error(f"a member of a set cannot hold , [ or ], as {member!r} does")
        elif member:
            members[member] = None
    return tuple(members)


def _too_many(reason: str, place: Place) -> LimitError:
    return place.limit_error(f"{reason}. Use smaller sets.")


def with_indices(text: str, indices: Indices) -> str:
    """Return a text with each index in square brackets, such as `d` or `i - 1`, as its member."""

    def member(typed: str) -> str:
        if typed in indices:
            return indices[typed].member
        offset = _OFFSET.fullmatch(plain_minus(typed))
        if offset and offset[1] in indices and _WHOLE.fullmatch(indices[offset[1]].member):
            return str(int(indices[offset[1]].member) + int(offset[2] + offset[3]))
        return typed[1:-1] if len(typed) > 2 and typed[0] == typed[-1] in "'\"" else typed

    def filled(brackets: re.Match[str]) -> str:
        return f"[{','.join(member(part.strip()) for part in brackets[1].split(','))}]"

    return _BRACKETS.sub(filled, text)


def _repeats(loops: Sequence[re.Match[str]], sets: Sets, place: Place) -> Iterator[Indices]:
    """Yield each combination of values for some loops such as `d in divisions`."""
    names, ranges = Names(sets, "sets"), {}
    for index, typed in (loop.groups() for loop in loops):
        if index in ranges:
            place.error(f"the index {index} is used twice. Give each its own letter.")
        if name := names.find(typed):
            ranges[index] = sets[name]
        elif range_in(typed) is not None:
            ranges[index] = _read_set(typed, typed, place)
        else:
            place.error(f"there is no set {typed!r} in [sets]. {names.advice(typed)}")
            ranges[index] = ()
    if math.prod(map(len, ranges.values())) > MAX_REPEATS:
        raise _too_many(f"this is repeated over {MAX_REPEATS:,} times", place)
    for members in itertools.product(*ranges.values()):
        yield {i: Index(m, ranges[i]) for i, m in zip(ranges, members, strict=True)}


def listed_names(text: str, indices: Indices, sets: Sets, place: Place) -> list[str] | None:
    """Return the names that a text such as "pump[d] for d in trains" lists; None for other text."""
    pattern, *clauses = _FOR.split(text)
    loops = [loop for clause in clauses if (loop := _LOOP.fullmatch(clause.strip()))]
    if not clauses or len(loops) < len(clauses):
        return None
    name = pattern.strip().replace("`", "")
    return [with_indices(name, {**indices, **own}) for own in _repeats(loops, sets, place)]


def _loops(heading: str) -> list[re.Match[str] | None]:
    parts = [part for inner in _BRACKETS.findall(heading) for part in inner.split(",")]
    return [_LOOP.fullmatch(part.strip()) for part in parts]


def name_pattern(heading: str) -> str:
    """Return a heading with only the indices of its loops: `pump[d]` for `pump[d in trains]`."""

    def bare(brackets: re.Match[str]) -> str:
        parts = [part.strip() for part in brackets[1].split(",")]
        return f"[{','.join(loop[1] if (loop := _LOOP.fullmatch(p)) else p for p in parts)}]"

    return _BRACKETS.sub(bare, heading)


class Repeater:
    """Writes out the sections of one kind: `noun` is "node" or "group".

    `keys` are those that a section may have. A key in one of the `rivals` replaces the others of
    that list in a more general section. Without `sets`, every heading is a plain name.
    """

    def __init__(
        self, noun: str, keys: Collection[str], rivals: Sequence[Collection[str]], sets: Sets | None
    ) -> None:
        self._noun, self._keys, self._rivals, self._sets = noun, keys, rivals, sets

    def members(self, sections: Mapping[str, object], place: Place) -> dict[str, Member]:
        """Return each node or group, in the order of the sections."""
        written = [
            Section(heading, known_keys(item, self._keys, f"{self._noun} {heading}", at), at, {})
            for key, item in sections.items()
            if (heading := read_name(key, f"a {self._noun}'s name", at := place / key))
        ]
        repeats = {section.heading: list(self._repeat(section)) for section in written}
        if sum(len(each) for each in repeats.values() if len(each) > 1) > MAX_REPEATS:
            raise _too_many(f"the sets make over {MAX_REPEATS:,} {self._noun}s", place)
        made = {appearance(n): n for each in repeats.values() for n, s in each if s.indices}
        members: dict[str, Member] = {}
        for each in written:
            for typed, section in repeats[each.heading]:
                name = made.get(appearance(with_indices(typed, {})), typed) if made else typed
                members.setdefault(name, Member(name, [])).sections.append(section)
        once = OncePerSection(place)
        for member in members.values():
            with once.reporting(member):
                self._merge(member)
        for name, note in look_alikes(members).items():
            members[name].place.note(note)
        return members

    def _repeat(self, section: Section) -> Iterator[tuple[str, Section]]:
        loops = list(filter(None, _loops(section.heading)))
        if self._sets is None or not loops:
            yield section.heading, section
            return
        pattern = name_pattern(section.heading)
        for indices in _repeats(loops, self._sets, section.place):
            yield with_indices(pattern, indices), section._replace(indices=indices)

    def _merge(self, member: Member) -> None:
        member.sections.sort(key=lambda section: -len(section.indices))
        for general, special in itertools.pairwise(member.sections):
            if len(general.indices) == len(special.indices):
                special.place.error(f"there are two {self._noun}s named {member.name}")
        for section in member.sections:
            for rivals in self._rivals:
                if not section.entries.keys().isdisjoint(rivals):
                    member.sources = {k: s for k, s in member.sources.items() if k not in rivals}
            member.sources |= dict.fromkeys(section.entries, section)


class OncePerSection:
    """Keeps a mistake in a repeated section from being reported for each of its members."""

    def __init__(self, place: Place) -> None:
        self._problems = place.problems
        self._reported: set[tuple[str, str | None, int | None]] = set()

    @contextmanager
    def reporting(self, member: Member) -> Iterator[None]:
        """Drop the mistakes found meanwhile on a line that had some for an earlier member."""
        known = len(self._problems)
        yield
        heading = member.sections[0].heading
        found = [(p, (heading, p.file, p.line)) for p in self._problems[known:]]
        self._problems[known:] = [problem for problem, key in found if key not in self._reported]
        self._reported.update(key for _, key in found)
