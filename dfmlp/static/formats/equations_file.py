"""Makes a Model of a document of events, equations, components and knowledge."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from dfmlp.static.formats.deviates import EventDistributions
from dfmlp.static.formats.formulas import CONSTANTS, Vocabulary, read_formula
from dfmlp.static.model.model import Formula, Gate, Model, OwnFailure, Statement, names_in, unused
from dfmlp.support.inputs.names import Spellings, look_alikes
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.probabilities import UNKNOWN, ProbabilityReader
from dfmlp.support.inputs.uncertain import Uncertain
from dfmlp.support.inputs.values import FORMAT, known_keys, read_name, require_format

SECTIONS = ("events", "equations", "components", "knowledge")

_KEYS = ("name", "format", "analysis", "parameters", *SECTIONS)
_EXAMPLES = {
    "events": "pump = 0.01",
    "equations": 'top = "pump | valve"',
    "components": 'pump = { fails = 0.01, cause = "power" }',
}


def read_equations(document: Mapping[str, object], place: Place) -> Model:
    """Return the model, or raise InputError with every mistake."""
    require_format(document, FORMAT, place)
    entries = known_keys(document, _KEYS, "the model", place)
    name = entries.get("name") or Path(place.file or "model").stem
    title = read_name(name, "the model's name", place / "name")
    reader = _Reader(entries, place)
    knowledge = list(
        _knowledge(entries.get("knowledge", {}), reader.spellings, place / "knowledge")
    )
    analysis = known_keys(entries.get("analysis", {}), ["top"], "[analysis]", place / "analysis")
    tops = unused(reader.gates, reader.gates)
    if "top" in analysis:
        tops = (reader.top(analysis["top"], place / "analysis" / "top"),)
    if not (reader.events or reader.gates or knowledge or place.problems):
        place.error("the model is empty. Give it [equations], [components] or [knowledge].")
    place.raise_problems()
    assert title is not None
    notes = tuple(dict.fromkeys(place.notes))
    distributions = {
        event: value.law
        for event, value in reader.events.items()
        if isinstance(value, Uncertain) and value.law.kind != "fixed"
    }
    return Model(
        title,
        reader.events,
        tops,
        notes,
        reader.gates,
        reader.places,
        _knowledge=knowledge,
        _random=EventDistributions(distributions) if distributions else None,
    )


class _Reader:
    def __init__(self, entries: Mapping[str, object], place: Place) -> None:
        self._probabilities = ProbabilityReader(entries.get("parameters", {}), place / "parameters")
        self.events: dict[str, float | None] = {}
        self.gates: dict[str, Formula] = {}
        self.places: dict[str, Place] = {}
        sections: dict[str, str] = {}
        items = [item for section in _EXAMPLES for item in _items(entries, section, place)]
        for section, name, _, at in items:
            if name in sections:
                at.error(f"{name} is in [{sections[name]}] already. Give one of them another name.")
            if name.lower() in CONSTANTS:
                at.error(f"{name} is a constant in formulas. Choose another name.")
            sections[name] = section
        for name, note in look_alikes(sections).items():
            (place / sections[name] / name).note(note)
        self._names, self.spellings = Vocabulary(sections), Spellings(sections)
        # Without probabilities, whatever has no equation is an event.
        self._declared = "events" in entries or "components" in entries
        for section, name, value, at in items:
            if section == "events":
                self._add_event(name, value, at)
            elif section == "equations":
                self.gates[name] = self._formula(value, f"the equation of {name}", at)
                self.places[name] = at
            else:
                self._add_component(name, value, at)

    def top(self, value: object, place: Place) -> str:
        """Check the top event, and return its text. A list means all of its formulas."""
        names = Vocabulary([*self.events, *self.gates])
        texts = value if isinstance(value, list) and value else [value]
        for text in texts:
            names.formula(text, "the top event", place)
        return conjunction(list(map(str, texts)), names)

    def _formula(self, value: object, what: str, place: Place) -> Formula:
        if self._declared:
            return self._names.formula(value, what, place)
        formula = read_formula(value, self.spellings, what, place)
        self.events |= {name: None for name in names_in(formula) if name not in self._names}
        return formula

    def _add_event(self, name: str, value: object, place: Place) -> None:
        what = f"the probability of {name}"
        known = value is not None and value != UNKNOWN
        self.events[name] = self._probabilities.probability(value, what, place) if known else None

    def _add_component(self, name: str, value: object, place: Place) -> None:
        keys = known_keys(value, ("fails", "cause"), f"the component {name}", place)
        ways: list[Formula] = []
        if "fails" in keys or "cause" not in keys:
            self._add_event(name, keys.get("fails"), place / "fails")
            ways.append(OwnFailure(name))
        if "cause" in keys:
            ways.append(self._formula(keys["cause"], f"the cause of {name}", place / "cause"))
        self.gates[name], self.places[name] = Gate("or", ways), place


def conjunction(texts: list[str], names: Vocabulary) -> str:
    """Return the text of one formula that holds if all of some do."""

    def enclosed(text: str) -> str:
        if text in names:
            return text if text.isidentifier() else f'"{text}"' if "'" in text else f"'{text}'"
        return f"({text})"

    return texts[0] if len(texts) == 1 else " & ".join(map(enclosed, texts))


def _items(
    entries: Mapping[str, object], section: str, place: Place
) -> Iterator[tuple[str, str, object, Place]]:
    value, place = entries.get(section, {}), place / section
    if not isinstance(value, Mapping):
        place.error(f"[{section}] must be a section, with lines such as {_EXAMPLES[section]}")
        return
    for key, item in value.items():
        if name := read_name(key, f"a name in [{section}]", place / key):
            yield section, name, item, place / key


def _knowledge(section: object, spellings: Spellings, place: Place) -> Iterator[Statement]:
    formulas = known_keys(section, ["formulas"], "[knowledge]", place).get("formulas", [])
    place /= "formulas"
    for index, text in enumerate(formulas if isinstance(formulas, list | tuple) else [formulas]):
        formula = read_formula(text, spellings, f"the formula {text!r}", place / index)
        yield Statement(formula, str(text), place / index)
