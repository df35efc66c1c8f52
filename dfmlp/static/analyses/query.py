"""Checks what is asked of a model: a top event, and what is given."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from dfmlp.static.formats.equations_file import conjunction
from dfmlp.static.formats.formulas import Vocabulary
from dfmlp.static.model.model import Formula, Gate, Model
from dfmlp.support.errors import InputError
from dfmlp.support.inputs.places import Place
from dfmlp.support.results.summary import shortlist

Texts: TypeAlias = str | Iterable[str]


@dataclass(frozen=True)
class TopQuery:
    """A top event as its text and as a formula, and the events that have a given value."""

    top: str
    formula: Formula
    given: Mapping[str, bool] = field(default_factory=dict)

    @property
    def given_literals(self) -> tuple[str, ...]:
        """What is given, as it prints."""
        return tuple(worded(name, value) for name, value in self.given.items())


def worded(name: str, value: bool) -> str:
    """Return a literal as it prints: "a" or "not a"."""
    return name if value else f"not {name}"


def listed(texts: Texts | None) -> list[str]:
    """Return one text, several or none as a list."""
    return [texts] if isinstance(texts, str) else [] if texts is None else list(texts)


def read_question(model: Model, top: Texts | None, given: Texts | None) -> TopQuery:
    """Check a top event and what is given. Several texts for the top event must all hold."""
    texts = listed(top) or list(model.tops)
    if not listed(top) and len(texts) != 1:
        if texts or model._gates:
            candidates = shortlist(texts or list(model._gates))
            raise InputError(f"name the top event with --top (top=): one of {candidates}")
        raise InputError("this model has no gates. Give a formula as --top, or use `dfmlp ask`.")
    place, names = Place(), Vocabulary([*model._gates, *model.events])
    formula = Gate("and", [names.formula(text, "the top event", place) for text in texts])
    values = _read_given(model, listed(given), names, place)
    place.raise_problems()
    return TopQuery(conjunction(texts, names), formula, values)


def read_events(model: Model, texts: Texts, what: str) -> set[str]:
    """Return the basic events that some texts name, or raise InputError."""
    place, names = Place(), Vocabulary(model.events)
    for text in listed(texts):
        if text in model._gates and text not in model.events:
            place.error(f"{what}: {text} is not a basic event, since it has no probability")
    place.raise_problems()
    events = {names.meant(str(text), what, place) for text in listed(texts)}
    place.raise_problems()
    return events


def _read_given(
    model: Model, texts: Sequence[str], names: Vocabulary, place: Place
) -> dict[str, bool]:
    values: dict[str, bool] = {}
    for text in texts:
        mistakes = len(place.problems)
        name, value = names.formula(text, "what is given", place), True
        if isinstance(name, Gate) and name.kind == "not":
            name, value = name.arguments[0], False
        if len(place.problems) > mistakes:
            continue
        if not isinstance(name, str) or not (name in model.events or name in model._switches):
            place.error(
                f"{text!r} cannot be given. Give a basic event or a house event, "
                'as NAME or "not NAME".'
            )
        elif values.setdefault(name, value) != value:
            place.error(f"{name} is given as both true and false")
    return values
