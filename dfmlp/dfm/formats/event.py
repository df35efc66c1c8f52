"""Changes what is asked of a model: its start, its top event, and what is given."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from dfmlp.dfm.formats.context import Context
from dfmlp.dfm.formats.event_reader import AT_START, NESTED, EventReader, as_list
from dfmlp.dfm.formats.mission import read_horizon, read_mission, read_start
from dfmlp.dfm.model.helpers import with_helpers
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.nodes import MAX_STEPS
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.values import Domain

__all__ = [
    "MAX_STEPS",
    "EventReader",
    "Literals",
    "Overrides",
    "read_start",
    "start_of",
    "with_event",
    "with_tops",
]

Literals = str | Literal | Sequence[str | Literal]
"""Literals, formulas or names of top events, all of which hold."""


class Overrides(NamedTuple):
    """What a caller asks for in place of what the model says. None keeps the model's own."""

    start: int | None = None
    top: Literals | None = None
    mission: str | None = None


def with_event(
    model: Model,
    start: int | None,
    top: Literals | None,
    given: Literals | None = None,
    mission: str | None = None,
) -> Model:
    """Return the model with another start or top event, and with `given` added to its conditions.

    An argument that is None keeps what the model has.
    """
    if start is None and top is None and mission is None and not given:
        return model
    place, stays = Place(), start is None and mission is None
    first = model.start if stays else read_horizon(start, mission, model.step, place)
    if top is not None:
        kept = [item.node for item in as_list(top) or () if isinstance(item, Literal)]
        model = _without_top(model, kept)
    context = _context(model)
    reader = EventReader(first, context.domains, context)
    reader.check_times(model, place)
    if top is not None:
        model = replace(model, top=reader.top(top, place), formula=reader.formula)
    conditions = (*model.conditions, *reader.given(given or (), place))
    place.raise_problems()
    assert first is not None
    notes = tuple(dict.fromkeys([*model.notes, *place.notes]))
    changed = replace(model, start=first, conditions=conditions, notes=notes)
    return with_helpers(changed, context.helpers) if context.helpers else changed


def with_tops(model: Model, tops: Sequence[str]) -> dict[str, Model]:
    """Return a model for each name or formula. They share their nodes, with the helpers of all."""
    place, model = Place(), _without_top(model)
    context = _context(model)
    reader = EventReader(model.start, context.domains, context)
    read = {text: (reader.top(text, place), reader.formula) for text in tops}
    place.raise_problems()
    wanted = [literal.node for literals, _ in read.values() for literal in literals]
    notes = tuple(dict.fromkeys([*model.notes, *place.notes]))
    shared = with_helpers(replace(model, notes=notes), context.helpers, wanted)
    return {text: replace(shared, top=top, formula=own) for text, (top, own) in read.items()}


def start_of(model: Model, mission: str) -> int:
    """Return the initial time of a mission such as "300 h". Raises InputError."""
    start = read_mission(mission, model.step, place := Place())
    place.raise_problems()
    assert start is not None
    return start


def _without_top(model: Model, wanted: Sequence[str] = ()) -> Model:
    notes = tuple(note for note in model.notes if not note.startswith((NESTED, AT_START)))
    return with_helpers(replace(model, top=(), formula=None, notes=notes), {}, wanted)


def _context(model: Model) -> Context:
    domains = {name: Domain(name, node.states) for name, node in model.nodes.items()}
    return Context(domains, model.sets, model.tops, model.initial_signals, dict(model.nodes))
