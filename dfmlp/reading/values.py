"""Reads the small values of a model: keys, names, states and probabilities."""

import math
import numbers
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from dfmlp.model.nodes import Distribution
from dfmlp.reading.names import Names, plain_minus
from dfmlp.reading.places import Place

MAX_STATES = 1_000
SUM_TOLERANCE = 1e-6


def known_keys(
    value: object, allowed: Collection[str], owner: str, place: Place
) -> dict[str, object]:
    """A section's entries. A misspelt key is reported, and then read as what was meant."""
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
    """The text that a string, number or Boolean stands for; None for anything else."""
    if isinstance(value, bool):
        return str(value).lower()
    return str(value).strip() if isinstance(value, str | numbers.Number) else None


def read_name(value: object, what: str, place: Place) -> str | None:
    """A new name for a node, a state or a model."""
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
    """A node's states."""

    node: str
    states: tuple[str, ...]

    @cached_property
    def names(self) -> Names:
        """The states, to look up."""
        return Names(self.states, "states")

    def read_state(self, value: object, where: str, place: Place) -> str | None:
        """One of the states. `where` says what the value is part of."""
        text = as_text(value)
        state = None if text is None else self.names.find(text)
        if state is None:
            shown = value if text is None else text
            advice = self.names.advice(text or "")
            place.error(f"{where}: {shown!r} is not a state of {self.node}. {advice}")
        return state


def read_domain(node: str, value: object, place: Place) -> Domain | None:
    """A node's `states`."""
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
    return Domain(node, tuple(states)) if states else None


def read_probability(value: object, what: str, place: Place) -> float | None:
    """A number from 0 to 1, or text such as "1/3", "0,25" or "5%"."""
    try:
        probability = _number(value)
    except (ValueError, ArithmeticError):
        place.error(f'{what} must be a number such as 0.01 or "1/3", not {value!r}')
        return None
    if not 0 <= probability <= 1:
        place.error(f"{what} is {value}, but a probability lies between 0 and 1")
        return None
    return abs(probability)  # -0.0


def _number(value: object) -> float:
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        return float(value)
    if not isinstance(value, str):
        raise ValueError(value)
    text = plain_minus(value).strip()
    if text.endswith("%"):
        return float(text[:-1].replace(",", ".")) / 100
    # In a fraction, a comma could as well separate thousands: 1/1,000.
    top, slash, bottom = text.partition("/")
    return float(top) / float(bottom) if slash else float(text.replace(",", "."))


def read_distribution(value: object, domain: Domain, key: str, place: Place) -> Distribution | None:
    """A probability for each state. States that are left out have 0."""
    where = f"`{key}` of {domain.node}"
    if not isinstance(value, Mapping):
        example = ", ".join(f'"{state}" = ...' for state in domain.states[:3])
        place.error(f"{where} must give each state its probability: {key} = {{ {example} }}")
        return None
    mistakes = len(place.problems)
    given: dict[str, float] = {}
    for name, item, at in _entries(value, place):
        state = domain.read_state(name, where, at)
        probability = read_probability(item, f"{where}: the probability of {name}", at)
        if state in given:
            at.error(f"{where} gives {state!r} twice")
        elif state is not None and probability is not None:
            given[state] = probability
    if len(place.problems) > mistakes:
        return None
    total = math.fsum(given.values())
    if abs(total - 1) > SUM_TOLERANCE:
        absent = [state for state in domain.states if state not in given]
        if absent and total < 1:
            mend = f"Give a probability to {', '.join(absent)} too."
        elif abs(total - 1) < 0.02:
            mend = 'A fraction can be written exactly, as in "1/3".'
        else:
            mend = "Correct one of them."
        place.error(f"{where}: the probabilities add up to {total:.9g}, not 1. {mend}")
        return None
    return tuple(given.get(state, 0.0) / total for state in domain.states)


def _entries(
    mapping: Mapping[object, object], place: Place
) -> Iterator[tuple[object, object, Place]]:
    for name, item in mapping.items():
        at = place / str(name)
        if isinstance(item, Mapping) and item:  # TOML reads the bare key 0.5 as 0, then 5 inside it
            yield from ((f"{name}.{tail}", inner, at / tail) for tail, inner in item.items())
        else:
            yield name, item, at
