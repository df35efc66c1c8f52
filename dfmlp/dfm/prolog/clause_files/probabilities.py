"""Reads a clause file's p/2 facts as distributions."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from dfmlp.dfm.model.nodes import Distribution
from dfmlp.dfm.prolog.clause_files.advice import fault_message
from dfmlp.dfm.prolog.clause_files.sandbox import Sandbox
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.probabilities import SUM_TOLERANCE

Key = tuple[str, int]
"""A node at a time."""
Stated = tuple[list[float | None], int | None]
"""What p/2 gives each state of a node at a time, and the line of one of those facts."""


def stated(
    box: Sandbox, keys: Sequence[Key], states: Mapping[str, Sequence[str]], start: int, place: Place
) -> dict[Key, Stated]:
    """What p/2 says of some nodes, each at a time. Facts that disagree are recorded as mistakes."""
    goals = [[node, state, time] for node, time in keys for state in states[node]]
    answers = iter(box.ask("p", start=start, goals=goals)["answers"])
    found = {}
    for key in keys:
        values: list[float | None] = []
        lines = []
        for state, answer in zip(states[key[0]], answers, strict=False):
            value, line = _value(f"{key[0]} is {state}", answer, place)
            values.append(value)
            lines += [line] if line else []
        found[key] = values, max(lines, default=None)
    return found


def _value(event: str, answer: Mapping[str, Any], place: Place) -> tuple[float | None, int | None]:
    if "values" not in answer:
        place.elsewhere(place.file, answer.get("line")).error(fault_message(answer))
    if not answer.get("values"):
        return None, answer.get("line")
    (value, line), *others = ((float(text), at) for text, at in answer["values"])
    for other, at in others:
        if not math.isclose(value, other, rel_tol=SUM_TOLERANCE):
            place.elsewhere(place.file, at).error(
                f"the probability that {event} is {other:g} here, but {value:g} at line {line}. "
                "Keep one of them."
            )
    if not 0 <= value <= 1:
        advice = " Write a percentage as a decimal, such as 0.25." * (1 < value <= 100)
        place.elsewhere(place.file, line).error(f"{value:g} is not between 0 and 1.{advice}")
        return None, line
    return value, line


def leaves_room(values: Sequence[float | None]) -> bool:
    """Whether every state has a probability, and they add up to less than 1."""
    return None not in values and math.fsum(filter(None, values)) < 1 - SUM_TOLERANCE


def distribution(key: Key, given: Stated, place: Place) -> Distribution | None:
    """A node's distribution, if it has a whole one. One state may take the remainder."""
    values, line = given
    total, lacking = math.fsum(filter(None, values)), values.count(None)
    if total > 1 + SUM_TOLERANCE or leaves_room(values):
        place.elsewhere(place.file, line).error(
            f"the probabilities of {key[0]} add up to {total:.9g}, not 1. Correct one of them."
        )
        return None
    if lacking == len(values) or (lacking > 1 and total < 1 - SUM_TOLERANCE):
        return None
    rest = max(0.0, 1 - total) if lacking == 1 else 0.0
    return tuple(rest if value is None else value / max(total + rest, 1e-300) for value in values)
