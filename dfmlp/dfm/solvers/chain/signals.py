"""Signals: what the chain follows beside a model's nodes. `definitions` gives their operations."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TypeAlias

from dfmlp.dfm.model.failures import Failure

Test: TypeAlias = tuple[Hashable, frozenset[int]]
"""A node or a signal has one of some values."""


@dataclass(frozen=True)
class Coin:
    """A cause that can fail some members of a group: 0 if it does not act, or else the mode."""

    members: tuple[str, ...]


@dataclass(frozen=True)
class Struck:
    """A member's state in the step before, after the first `coins` of its causes have acted."""

    member: str
    coins: int


@dataclass(frozen=True)
class Repair:
    """1 if a member of a group works again in this step, in case it had failed."""

    member: str


@dataclass(frozen=True)
class Happened:
    """1 if a failure has happened by now."""

    failure: Failure


@dataclass(frozen=True)
class Seen:
    """1 if the tests of each step have held in turn, those of the last one now."""

    steps: tuple[tuple[Test, ...], ...]


@dataclass(frozen=True)
class EverSeen:
    """1 if a pattern has been seen by now."""

    pattern: Seen


@dataclass(frozen=True)
class Witness:
    """For a `never` over several times: the first of them at which its claims are false.

    It takes each of its values with weight 1 at the start, and keeps it. Masks then remove the
    runs in which it is wrong, so a run that meets the condition counts once.
    """

    condition: int
    times: int
