"""Finds which of a list of students a hand-in comes from, by ID or by name."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from dfmlp.teaching.gradebook.platforms import Account
from dfmlp.teaching.gradebook.vocabulary import is_about_work, stem, words

_MOST_WORDS = 12  # of a name that is searched for a student's


@dataclass(frozen=True)
class Person:
    """A student on a list. `ids` are student numbers, logins and e-mail addresses."""

    name: str
    ids: tuple[str, ...] = ()


@dataclass(frozen=True)
class Sender:
    """What a hand-in tells of its sender: an account, or else names, the most telling first."""

    names: tuple[str, ...] = ()
    account: Account | None = None


class Directory:
    """Looks students up. Each method returns the positions in the list of all who fit."""

    def __init__(self, people: Sequence[Person]) -> None:
        self._ids: dict[str, set[int]] = defaultdict(set)
        self._names: dict[str, set[int]] = defaultdict(set)
        loose: dict[str, set[int]] = defaultdict(set)
        for index, person in enumerate(people):
            for each in person.ids:
                self._ids[_key(each)].add(index)
                loose[_key(each.partition("@")[0])].add(index)
            self._names[_key(person.name)].add(index)
            for spelling in _spellings(person.name):
                loose[spelling].add(index)
        self._names = {**loose, **self._names}
        for table in (self._ids, self._names):
            table.pop("", None)

    def find(self, sender: Sender) -> set[int]:
        """Look up the sender of a hand-in."""
        if sender.account:
            return self.find_person(Person(sender.account.name, (sender.account.id,)))
        return next(filter(None, map(self.mentioned_in, sender.names)), set())

    def find_person(self, person: Person) -> set[int]:
        """Look up someone from another list, where a number may mean something else."""
        by_id = set().union(*(self._ids.get(_key(each), ()) for each in person.ids))
        by_name = set().union(*(self._names.get(key, ()) for key in _spellings(person.name)))
        by_address = set().union(
            *(self._exactly(each) or self._exactly(each.partition("@")[0]) for each in person.ids
              if "@" in each)
        )  # fmt: skip
        listed_by_id = set().union(*(self._names.get(_key(each), ()) for each in person.ids))
        by_own_name = self._names.get(_key(person.name))
        return by_address or by_id & by_name or by_own_name or by_id or by_name or listed_by_id

    def mentioned_in(self, name: str) -> set[int]:
        """Look for a student's name or ID in the name of a file, such as `lab2_lee_ann.pl`."""
        if whole := self._exactly(stem(name)):
            return whole
        own = words(stem(name))[:_MOST_WORDS]
        spans = [(a, b) for a in range(len(own)) for b in range(a + 1, len(own) + 1)]
        texts = {span: " ".join(own[slice(*span)]) for span in spans}
        hits = {
            span: found
            for span, text in texts.items()
            if len(text) > 2 and (found := self._exactly(text)) and not is_about_work(text)
        }
        longest = [
            found
            for (a, b), found in hits.items()
            if not any(c <= a and b <= d and (a, b) != (c, d) for c, d in hits)
        ]
        return set.intersection(*longest) or set.union(*longest) if longest else set()

    def _exactly(self, text: str) -> set[int]:
        return self._ids.get(_key(text)) or self._names.get(_key(text)) or set()


def _key(text: str) -> str:
    """Return what stays of a name or ID in a file's name. Spreadsheets turn 007 into 7.0."""
    key = "".join(words(text.removesuffix(".0")))
    return key.lstrip("0") or key if key.isdigit() else key


def _spellings(name: str) -> Iterator[str]:
    """Yield a name with the family name first or last, and without its middle names."""
    family, comma, given = name.partition(",")
    own = words(f"{given} {family}" if comma else name)[:_MOST_WORDS]
    yield _key(name)
    if not any(map(str.isdigit, own)):
        yield from ("".join(own[start:] + own[:start]) for start in range(len(own)))
        if len(own) > 2:
            yield from (own[0] + own[-1], own[-1] + own[0])
