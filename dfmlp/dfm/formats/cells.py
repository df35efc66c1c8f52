"""Reads a set of states, as in a table's cell: `not a`, `a or b`, `>= 2` or `2..5`."""

import operator
import re
from collections.abc import Callable
from typing import Any

from dfmlp.dfm.formats.state_values import value_of, values_of
from dfmlp.support.inputs.names import plain_minus
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.values import Domain, as_text

_ORDERS: dict[str, Callable[[Any, Any], bool]] = {
    ">=": operator.ge,
    "\u2265": operator.ge,
    "<=": operator.le,
    "\u2264": operator.le,
    ">": operator.gt,
    "<": operator.lt,
}
_NOT = re.compile(r"(?:not\b|!=|<>|\u2260)\s*(.+)", re.IGNORECASE)
_OR = re.compile(r"(?<=\s)or(?=\s)", re.IGNORECASE)


def read_state(value: object, domain: Domain, where: str, place: Place) -> str | None:
    """Return one state. If they are 0 and 1, or false and true, either spelling names them."""
    text, values = as_text(value) or "", values_of(domain.states)
    if len(values) == 2 and set(values) == {0, 1} and value_of(text) in values:
        return domain.states[values.index(value_of(text))]
    return domain.read_state(value, where, place)


def read_states(text: str, domain: Domain, where: str, place: Place) -> tuple[str, ...] | None:
    """Return the states that a text names, in the node's order; or None, with the mistake recorded.

    A text that is the name of a state is that state.
    """
    if state := domain.names.find(text):
        return (state,)
    negation = _NOT.fullmatch(text)
    rest = negation[1] if negation else text
    if domain.names.find(rest):
        options = [rest]
    elif negation and rest.startswith("(") and rest.endswith(")"):
        options = _OR.split(rest[1:-1])
    elif len(options := _OR.split(rest)) > 1 and negation:
        place.error(f"{where}: {text!r} can be read in two ways. Write not ({rest}).")
        return None
    chosen: set[str] = set()
    for option in options:
        if (states := _read_option(option.strip(), domain, where, place)) is None:
            return None
        chosen.update(states)
    matched = tuple(state for state in domain.states if (state in chosen) != bool(negation))
    if not matched:
        place.error(f"{where}: no state of {domain.node} is {text}. {domain.names.advice('')}")
    return matched or None


def _read_option(text: str, domain: Domain, where: str, place: Place) -> list[str] | None:
    plain = plain_minus(text)
    low, dots, high = plain.partition("..")
    sign = next((sign for sign in _ORDERS if plain.startswith(sign)), None)
    bounds = [(">=", low), ("<=", high)] if dots else [(sign, plain[len(sign) :])] if sign else []
    tests = [(_ORDERS[sign], value_of(bound)) for sign, bound in bounds]
    if domain.names.find(text) or not tests or any(isinstance(b, str) for _, b in tests):
        state = read_state(text, domain, where, place)
        return None if state is None else [state]
    return [
        state
        for state, value in zip(domain.states, values_of(domain.states), strict=True)
        if not isinstance(value, str) and all(holds(value, bound) for holds, bound in tests)
    ]
