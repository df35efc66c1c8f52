"""One student's clause file, as it is given to the marking."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class HandIn:
    """What one student handed in.

    `data` is the clause file, or None if there is nothing to grade. `notes` say which file was
    taken, or why none was.
    """

    file: str
    student: str
    data: bytes | None
    notes: Sequence[str] = ()
