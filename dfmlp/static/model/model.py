"""A static model: independent events, and named formulas over them, which may loop."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple, TypeAlias

from dfmlp.core.circuits.circuit import Odds
from dfmlp.static.model.arithmetic import RandomInputs
from dfmlp.support.inputs.places import Place
from dfmlp.support.results.summary import Summary, shortlist

AT_THE_MEANS = "Each random deviate stands for its mean. `dfmlp uncertainty` samples them."


@dataclass(frozen=True)
class OwnFailure:
    """The event of a name that is also a gate: a component's failure by itself."""

    name: str


@dataclass(frozen=True, eq=False, repr=False)
class Gate:
    """A logic gate: "and", "or", "not", "xor", or "atleast" with its `least`."""

    kind: str
    arguments: Sequence["Formula"]
    least: int = 0


Formula: TypeAlias = str | OwnFailure | Gate
"""A name means its gate if it has one, and otherwise its event."""

ALWAYS, NEVER = Gate("and", ()), Gate("or", ())


def negation(formula: Formula) -> Gate:
    """Return the gate for "not formula"."""
    return Gate("not", [formula])


def implication(premise: Formula, conclusion: Formula) -> Gate:
    """Return the gate for "premise implies conclusion"."""
    return Gate("or", [negation(premise), conclusion])


def equivalence(first: Formula, second: Formula) -> Gate:
    """Return the gate for "first if and only if second"."""
    return negation(Gate("xor", [first, second]))


def names_in(formula: Formula) -> Iterator[str]:
    """Yield the names that a formula uses, from left to right."""
    pending, seen = [formula], set()
    while pending:
        part = pending.pop()
        if isinstance(part, str):
            yield part
        elif isinstance(part, Gate) and part not in seen:
            seen.add(part)
            pending += reversed(part.arguments)


def unused(gates: Mapping[str, Formula], candidates: Iterable[str]) -> tuple[str, ...]:
    """Return the candidates that no gate uses."""
    used = {name for formula in gates.values() for name in names_in(formula)}
    return tuple(name for name in candidates if name not in used)


def odds_of(probability: float) -> Odds:
    """Return the probabilities of false and true.

    The complement is that of the number as it was typed, so that 0.999999999 leaves 1e-9.
    """
    return float(1 - Decimal(repr(float(probability)))), float(probability)


class Statement(NamedTuple):
    """A formula, as it was written, and where."""

    formula: Formula
    text: str
    place: Place


class Datum(NamedTuple):
    """How a file gives the numbers of an "event", a "parameter" or a "group", for the report."""

    kind: str
    name: str
    text: str
    description: str


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """A checked fault tree, set of equations, digraph or knowledge base. `load` makes one.

    `events` has each basic event's probability, or None. `tops` are the top events that it
    offers: the one that its file names, or else the gates that no other gate uses.
    """

    name: str
    events: Mapping[str, float | None]
    tops: tuple[str, ...]
    notes: tuple[str, ...] = ()
    _gates: Mapping[str, Formula] = field(default_factory=dict)
    _places: Mapping[str, Place] = field(default_factory=dict)  # of the gates
    _switches: frozenset[str] = frozenset()  # the gates that are house events
    _knowledge: Sequence[Statement] = ()
    _settings: tuple[str, ...] = ()  # phrases for what changes the figures, such as "at time 24"
    _random: RandomInputs | None = None
    _labels: Mapping[str, str] = field(default_factory=dict)  # descriptions of events and gates
    _data: Sequence[Datum] = ()

    def __repr__(self) -> str:
        return f"<dfmlp.static.Model {self.name!r}: {len(self.events)} events>"

    def _repr_html_(self) -> str:
        return summarise(self).html()


def summarise(model: Model) -> Summary:
    """Return a summary of what a model holds."""
    counts = {
        "Basic events": len(model.events),
        "House events": len(model._switches),
        "Gates": len(model._gates) - len(model._switches),
        "Formulas": len(model._knowledge),
    }
    facts = [("Top events", shortlist(model.tops))] * bool(model.tops)
    facts += [(label, f"{count:,}") for label, count in counts.items() if count]
    return Summary(model.name, facts, [], [], "", model.notes)
