"""Matches the hand-ins of a class with its roster: who handed in what, and who nothing."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from dfmlp.support.inputs.names import Names
from dfmlp.teaching.gradebook.hand_ins import Received
from dfmlp.teaching.gradebook.people import Directory, Person
from dfmlp.teaching.gradebook.roster import Roster
from dfmlp.teaching.gradebook.vocabulary import words


class Register:
    """Matches hand-ins with the students of a roster. Both are known by their positions.

    `hand_in_of` has the students whose hand-in is beyond doubt. Only they get a mark in the
    roster. Every doubt is in `notes`.
    """

    def __init__(self, roster: Roster, hand_ins: Sequence[Received]) -> None:
        self.roster = roster
        self.notes: list[str] = []
        self._labels = roster.labels
        self._directory = Directory([entry.person for entry in roster.entries])
        self._teams: dict[tuple[str, ...], set[int]] = defaultdict(set)
        for index, entry in enumerate(roster.entries):
            self._teams[tuple(words(entry.team))].add(index)
        self._teams.pop((), None)

        self._doubtful: set[int] = set()
        self._senders = [self._students_of(each) for each in hand_ins]
        claims: dict[int, list[int]] = defaultdict(list)
        for number, students in enumerate(self._senders):
            for student in students:
                claims[student].append(number)
        self.hand_in_of = dict(self._settled(claims, hand_ins))
        self.missing = [
            label
            for index, label in enumerate(self._labels)
            if index not in claims and index not in self._doubtful
        ]

    def people_of(self, hand_in: int) -> list[Person]:
        """Return who sent a hand-in: one student, a team, or nobody known."""
        return [self.roster.entries[index].person for index in sorted(self._senders[hand_in])]

    def _students_of(self, hand_in: Received) -> set[int]:
        account = hand_in.sender.account
        # Moodle names a team's folder by the team's own number, which may be a student's too.
        if account and (team := self._teams.get(tuple(words(account.name)))):
            return team
        found = self._directory.find(hand_in.sender)
        if len(found) == 1:
            return found
        if found:
            self._doubtful |= found
            names = " or ".join(self._labels[index] for index in sorted(found))
            problem = f"could be {names}. Put the student's ID in its name."
        else:
            nearest = Names(self._labels, "students").nearest(hand_in.student)
            problem = "is not on the roster." + "".join(f" Is it {name}?" for name in nearest[:1])
        self.notes.append(f"{hand_in.student} {problem} Its mark is in gradebook.csv only.")
        return set()

    def _settled(
        self, claims: dict[int, list[int]], hand_ins: Sequence[Received]
    ) -> Iterator[tuple[int, int]]:
        other_ids = []
        for student, numbers in claims.items():
            entry, label = self.roster.entries[student], self._labels[student]
            accounts = {n: a for n in numbers if (a := hand_ins[n].sender.account)}
            by_id = [n for n, account in accounts.items() if account.id in entry.person.ids[:1]]
            if len(numbers) > 1:
                names = " and ".join(hand_ins[number].student for number in numbers)
                outcome = (
                    f"The roster has the mark of {hand_ins[by_id[0]].student}, whose ID fits."
                    if len(by_id) == 1
                    else "The roster has no mark for them until you remove all but one."
                )
                self.notes.append(f"{names} each seem to be from {label}. {outcome}")
            elif not by_id and any(
                account.platform == self.roster.platform
                and words(account.name) != words(entry.team)
                for account in accounts.values()
            ):
                other_ids.append(label)
            if len(by_id or numbers) == 1:
                yield student, (by_id or numbers)[0]
        if other_ids:
            self.notes.append(
                f"Matched by name, though the ID differs: {'; '.join(other_ids)}. "
                "Is the roster that of this assignment?"
            )
