"""Reads the small values of a model: keys, names and states."""

import math
import numbers
import re
import typing
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

from dfmlp.support.inputs.names import Names, look_alikes, plain_minus
from dfmlp.support.inputs.places import Place

FORMAT = 1  # of model files, DFM and static
MAX_STATES = 1_000


def known_keys(
    value: object, allowed: Collection[str], owner: str, place: Place
) -> dict[str, object]:
    """Return a section's entries. A misspelt key is reported, and then read as what was meant."""
    if not isinstance(value, Mapping):
        place.error(f"{owner} must be a section, with keys such as {', '.join(allowed)}")
        return {}
    keys = Names(allowed, "keys")
    entries = {key: item for key, item in value.items() if key in allowed}
    for key in value:
        if key not in allowed:
            (place / key).error(f"{owner} has an unknown key {key!r}. {keys.advice(key)}")
            for meant in keys.nearest(key):
                entries.setdefault(meant, value[key])
    return entries


def as_text(value: object) -> str | None:
    """Return the text that a string, number or Boolean stands for; None for anything else."""
    if isinstance(value, bool):
        return str(value).lower()
    return str(value).strip() if isinstance(value, str | numbers.Number) else None


def as_whole(value: object) -> object:
    """Return a whole number that was written in quotes or as 2.0; anything else as it is."""
    number = re.fullmatch(r"([-+]?\d{1,18})(?:[.,]00?)?", plain_minus(as_text(value) or ""))
    return int(number[1]) if number else value


def read_name(value: object, what: str, place: Place) -> str | None:
    """Return a new name for a node, a state or a model; or None, with the mistake recorded."""
    text = as_text(value)
    if not text:
        place.error(f"{what} must be text or a number, not {value!r}")
    elif any(unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") for c in text):
        place.error(f"{what} holds a line break or a control character: {text!r}")
    else:
        return text
    return None


@dataclass(frozen=True)
class Domain:
    """A node's name and its states, in which to look up what a user typed."""

    node: str
    states: tuple[str, ...]

    @cached_property
    def names(self) -> Names:
        """The states, to look up."""
        return Names(self.states, "states")

    def read_state(self, value: object, where: str, place: Place) -> str | None:
        """Return the state that a value names, or None. `where` says what the value is part of."""
        text = as_text(value)
        state = None if text is None else self.names.find(text)
        if state is None:
            shown = value if text is None else text
            advice = self.names.advice(text or "")
            place.error(f"{where}: {shown!r} is not a state of {self.node}. {advice}")
        return state


def read_domain(node: str, value: object, place: Place) -> Domain | None:
    """Read a node's `states`; or return None, with the mistake recorded."""
    if not isinstance(value, list | tuple) or not value:
        place.error(f'the states of {node} must be a list, such as states = ["low", "high"]')
        return None
    if len(value) > MAX_STATES:
        place.error(f"{node} has over {MAX_STATES:,} states. Merge some, or split the node.")
        return None
    states: dict[str, None] = {}
    for index, item in enumerate(value):
        state = read_name(item, f"a state of {node}", place / index)
        if state == "*":
            (place / index).error(f"{node} cannot have a state '*', which means any state")
        elif state in states:
            (place / index).error(f"{node} has the state {state!r} twice")
        elif state is not None:
            states[state] = None
    for note in look_alikes(states).values():
        place.note(f"the states of {node}: {note}")
    return Domain(node, tuple(states)) if states else None


def is_within(value: object, least: float, most: float = math.inf) -> bool:
    """Whether an argument is a number in a range. True and False are no numbers."""
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    return is_number and least <= typing.cast(float, value) <= most


def is_whole(value: object, least: int, most: float = math.inf) -> bool:
    """Whether an argument is a whole number in a range."""
    return isinstance(value, numbers.Integral) and is_within(value, least, most)


def check_choice(what: str, value: object, choices: Collection[str], place: Place) -> None:
    """Record an argument that is none of its choices."""
    if value not in choices:
        place.error(f"there is no {what} {value!r}. {Names(choices, 'choices').advice(str(value))}")


def require_format(document: Mapping[str, object], known: int, place: Place) -> None:
    """Raise InputError for another `format`, which could mean something else by the same keys."""
    if as_whole(document.get("format", known)) != known:
        (place / "format").error(
            f"this dfmlp reads format {known} only. Upgrade dfmlp, or write format = {known}."
        )
        place.raise_problems()
