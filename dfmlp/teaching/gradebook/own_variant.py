"""Chooses the variant of a lab that a hand-in is graded against: the student's own."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from dfmlp.teaching.gradebook.hand_ins import Received
from dfmlp.teaching.gradebook.people import Directory, Person
from dfmlp.teaching.gradebook.vocabulary import is_about_group
from dfmlp.teaching.grading.lab import Lab

VARIANT_LINE = "% variant: "


class Choice(NamedTuple):
    """The lab to grade a hand-in against, or None if that cannot be told.

    `remark` is for the student, and `note` for the teacher.
    """

    lab: Lab | None
    remark: str = ""
    note: str = ""


def owner_of(lab: Lab) -> Person:
    """Return whom a variant was made for. One that does not say is known by its folder."""
    name, *ids = lab.student or [lab.folder.name if lab.folder else ""]
    return Person(name, tuple(ids))


class Variants:
    """The variants of one lab, or that lab alone."""

    def __init__(self, labs: Sequence[Lab]) -> None:
        self._labs = labs
        self._named = {lab.variant: lab for lab in labs}
        self._directory = Directory([owner_of(lab) for lab in labs])

    def choose(self, hand_in: Received, people: Sequence[Person] = ()) -> Choice:
        """Return a hand-in's variant. `people` sent it, if a roster or a platform says who did."""
        text = (hand_in.data or b"").replace(b"\0", b"").decode("ascii", "ignore")
        line = re.search(rf"{VARIANT_LINE}(\S{{1,40}})", text)
        said = line[1] if line else None
        if len(self._labs) == 1:
            (lab,) = self._labs
            if said in (None, lab.variant):
                return Choice(lab)
            return Choice(lab, f"The file is for the variant {said}, which is not this lab.")
        found = set().union(*map(self._directory.find_person, people))
        own = [self._labs[i] for i in sorted(found or self._directory.find(hand_in.sender))]
        named = self._named.get(said) if said else None
        if named and any(lab is named for lab in own):
            return Choice(named)
        if len(own) == 1 or (own and (said or len(people) > 1)):
            if not said:
                return Choice(own[0])
            whose = f"the variant of {owner_of(named).name}" if named else "an unknown variant"
            remark = "The file is for a variant that is not yours. It was graded against your own."
            return Choice(own[0], remark, f"handed in {whose}, and was graded against their own.")
        if named:
            note = (
                "has no variant under their name, and was graded against the one that the file "
                f"names: that of {owner_of(named).name}."
            )
            return Choice(named, "", "" if is_about_group(owner_of(named).name) else note)
        remark = f'The file does not say which variant it is for, in a line "{VARIANT_LINE}...".'
        return Choice(None, remark if hand_in.data is not None else "")
