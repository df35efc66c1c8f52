"""Reads what is to be analysed: the start time and the top event."""

import numbers
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from dfmlp.model.literal import Literal
from dfmlp.model.model import Model
from dfmlp.reading.names import Names, plain_minus
from dfmlp.reading.places import Place
from dfmlp.reading.values import Domain

MAX_STEPS = 100_000

Top = str | Literal | Sequence[str | Literal]

_TIME = re.compile(r"\(\s*([-+]?)\s*(\d{1,12})\s*\)\s*=")


def with_event(model: Model, start: int | None, top: Top | None) -> Model:
    """The model with another start or top event, where they are not None."""
    if start is None and top is None:
        return model
    place = Place()
    domains = {name: Domain(name, node.states) for name, node in model.nodes.items()}
    first = model.start if start is None else read_start(start, place)
    literals = read_top(model.top if top is None else top, first, domains, place)
    place.raise_problems()
    assert first is not None
    return replace(model, start=first, top=literals)


def read_start(value: object, place: Place) -> int | None:
    """The initial time."""
    if not isinstance(value, numbers.Integral) or isinstance(value, bool):
        place.error(f"`start` must be a negative whole number such as -3, not {value!r}")
    elif (start := int(value)) >= 0:
        place.error(f"`start` must be negative, since time ends at 0. Try {-start or -1}.")
    elif start < -MAX_STEPS:
        place.error(f"`start` can go back {MAX_STEPS:,} steps at most")
    else:
        return start
    return None


def read_top(
    value: object, start: int | None, domains: Mapping[str, Domain | None], place: Place
) -> tuple[Literal, ...]:
    """The literals that could be read of a top event."""
    items = [value] if isinstance(value, str | Literal) else value
    if not isinstance(items, list | tuple) or not items:
        place.error('`top` must list at least one literal, such as top = ["level(0)=low"]')
        return ()
    nodes = Names(domains, "nodes")
    read = [
        _read_literal(item, start, domains, nodes, place / index)
        for index, item in enumerate(items)
    ]
    return tuple(dict.fromkeys(literal for literal in read if literal))


def _read_literal(
    value: object,
    start: int | None,
    domains: Mapping[str, Domain | None],
    nodes: Names,
    place: Place,
) -> Literal | None:
    text = str(value)
    # A name may hold brackets too, so prefer the reading that gives a node.
    readings = list(_TIME.finditer(plain_minus(text)))
    if not readings:
        place.error(f"the top event: {text!r} is not of the form node(time)=state, as level(0)=low")
        return None
    match = next((m for m in readings if nodes.find(text[: m.start()].strip())), readings[0])
    typed, time = text[: match.start()].strip(), int(match[1] + match[2])
    where = f"the top event's {text.strip()}"
    if time > 0:
        place.error(f"{where}: time ends at 0. Did you mean {-time}?")
    elif start is not None and time < start:
        place.error(f"{where} lies before the start, {start}. Start at {time} or earlier.")
    node = nodes.find(typed)
    if node is None:
        place.error(f"{where}: there is no node {typed!r}. {nodes.advice(typed)}")
        return None
    domain = domains[node]
    state = domain.read_state(text[match.end() :], where, place) if domain else None
    return Literal(node, time, state) if state else None
