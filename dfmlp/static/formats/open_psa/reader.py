"""Makes a Model of the fault trees in some Open-PSA files."""

import functools
from collections import Counter
from collections.abc import Generator, Iterator, Sequence
from itertools import islice
from pathlib import Path

from dfmlp.static.formats.open_psa.as_written import data_of, labels_of
from dfmlp.static.formats.open_psa.common_causes import CommonCauses, define_members, read_group
from dfmlp.static.formats.open_psa.expressions import Expressions, Settings
from dfmlp.static.formats.open_psa.random_inputs import TreeDeviates
from dfmlp.static.formats.open_psa.readings import describe_settings
from dfmlp.static.formats.open_psa.scopes import Catalogue, Definition
from dfmlp.static.formats.open_psa.xml_tree import Element
from dfmlp.static.model.arithmetic import Arithmetic
from dfmlp.static.model.circuit_builder import loops_in
from dfmlp.static.model.model import (
    ALWAYS,
    NEVER,
    Formula,
    Gate,
    Model,
    OwnFailure,
    equivalence,
    implication,
    names_in,
    negation,
    unused,
)
from dfmlp.support.inputs.names import Names, Spellings
from dfmlp.support.inputs.places import Place
from dfmlp.support.recursion import recurse
from dfmlp.support.results.summary import shortlist
from dfmlp.support.watch import Watch

_REFERENCES = ("event", "gate", "basic-event", "house-event")
_ARGUMENTS: dict[str, tuple[int, int | None]] = {
    **dict.fromkeys(
        ["and", "or", "xor", "iff", "nand", "nor", "atleast", "cardinality"], (1, None)
    ),
    **{"not": (1, 1), "imply": (2, 2)},
}
_TAGS = Names([*_ARGUMENTS, *_REFERENCES, "constant"], "formulas")
_MOST_ADVISED = 30  # each suggestion compares a name with every unused one


def read_open_psa(
    roots: Sequence[Element], settings: Settings, place: Place, watch: Watch
) -> Model:
    """Return the model, or raise InputError with every mistake."""
    reader = _Reader(Catalogue(roots, place), settings, watch)
    reader.read()
    catalogue, expressions = reader.catalogue, reader.expressions
    definitions = catalogue.events.definitions.values()
    gates = [each.name for each in definitions if each.kind == "gate"]
    if not gates and not place.problems:
        roots[0].place.error("there is no <define-gate>. Name the fault tree's file as well.")
    place.raise_problems()
    phrases, notes = describe_settings(settings, expressions, reader.groups)
    deviates = TreeDeviates(catalogue, reader.groups, settings, expressions.evaluated)
    trees = [c for root in roots for c in root.children if c.tag == "define-fault-tree"]
    titles = [each.attributes.get("name") for each in [*roots, *trees * (len(trees) == 1)]]
    return Model(
        next((t for t in titles if t and t.isprintable()), Path(place.file or "model").stem),
        reader.events,
        unused(reader.gates, gates),
        tuple(dict.fromkeys([*place.notes, *notes])),
        reader.gates,
        _switches=frozenset(each.name for each in definitions if each.kind == "house-event"),
        _settings=tuple(phrases),
        _random=deviates if expressions.uses_deviates else None,
        _labels=labels_of(catalogue, reader.groups),
        _data=tuple(data_of(catalogue, reader.groups)),
    )


class _Reader:
    def __init__(self, catalogue: Catalogue, settings: Settings, watch: Watch) -> None:
        self.catalogue, self._ccf, self._watch = catalogue, settings.ccf, watch
        self.expressions = Expressions(catalogue.parameters, settings, watch, Arithmetic())
        self.events: dict[str, float | None] = {}
        self.gates: dict[str, Formula] = {}
        self.groups: list[CommonCauses] = []
        self._undefined: dict[str, Element] = {}  # each with the first reference to it
        self._spellings = Spellings()

    def read(self) -> None:
        """Fill `events`, `gates` and `groups`."""
        for parameter in self.catalogue.parameters.definitions.values():
            self.expressions.value_in(parameter.element, parameter.scope)
        groups = list(self._read_groups())
        for definition in self.catalogue.events.definitions.values():
            self._define(definition)
        self._add_undefined()
        grouped: set[str] = set()
        for causes, place in groups:
            for member in causes.group.members:
                if member in grouped:
                    place.error(f"{member} is a member twice. An event can be in one group, once.")
                grouped.add(member)
            if self._ccf:
                self._add_common_causes(causes, place)
            self.events |= causes.probabilities(causes.total, causes.group.factors, self._ccf)
            self.groups.append(causes)
        self._refuse_loops()

    def _read_groups(self) -> Iterator[tuple[CommonCauses, Place]]:
        """Yield the valid groups. A private one is named by its path if another has its name."""
        namespace, groups = self.catalogue.events, self.catalogue.groups
        names = [element.attribute("name") or "?" for element, _, _ in groups]
        uses = Counter([*names, *namespace.definitions])
        for name, (element, scope, private) in zip(names, groups, strict=True):
            members = define_members(element, scope, private, namespace)
            shown = ".".join([*scope, name]) if private and uses[name] > 1 else name
            if causes := read_group(element, shown, scope, members, self.expressions):
                yield causes, element.place

    def _add_undefined(self) -> None:
        """Make a basic event of each name that is used but not defined, as the standard does."""
        if not self._undefined:
            return
        self.events |= dict.fromkeys(self._undefined)
        used = {name for formula in self.gates.values() for name in names_in(formula)}
        spare = Names((n for n in self.catalogue.events.definitions if n not in used), "names")
        for name, reference in islice(self._undefined.items(), _MOST_ADVISED):
            if spare.nearest(name):
                slip = f"{name!r} is not defined. {spare.advice(name)}"
                if _kind_of(reference):
                    reference.place.note(f"the basic event {slip}")
                else:  # it may as well be a gate, whose whole subtree would be lost
                    reference.place.error(f"the event {slip} If not, define it.")
        next(iter(self._undefined.values())).place.note(
            "these events are never defined, so they are basic events without a probability: "
            + shortlist(list(self._undefined))
        )

    def _define(self, definition: Definition) -> None:
        name, element, scope = definition.name, definition.element, definition.scope
        if definition.kind == "basic-event":
            self.events[name] = None
            if element.children:
                what = f"the probability of {name}"
                self.events[name] = self.expressions.probability_in(element, scope, what)
        elif definition.kind == "house-event":
            self.gates[name] = NEVER
            if not element.children:
                element.place.note(f"the house event {name} has no value, so it is false")
            elif [child.tag for child in element.children] not in (["constant"], ["bool"]):
                element.place.error('a house event holds one <constant value="true"/>, or false')
            elif element.children[0].truth():
                self.gates[name] = ALWAYS
        elif element.has(1, 1, "formula"):
            root = element.children[0]
            self.gates[name] = recurse(lambda part: self._formula(part, scope), root, self._watch)

    def _formula(
        self, element: Element, scope: tuple[str, ...]
    ) -> Generator[Element, Formula, Formula]:
        tag = element.tag
        if tag in _REFERENCES:
            return self._reference(element, scope)
        if tag in ("constant", "bool"):
            return ALWAYS if element.truth() else NEVER
        if tag not in _ARGUMENTS:
            element.place.error(f"the formula <{tag}> is not supported. {_TAGS.advice(tag)}")
            return NEVER
        arguments = []
        for child in element.children:
            arguments.append((yield child))
        return _connective(element, arguments) if element.has(*_ARGUMENTS[tag]) else NEVER

    def _reference(self, element: Element, scope: tuple[str, ...]) -> Formula:
        namespace, wanted = self.catalogue.events, _kind_of(element)
        name = element.attributes.get("name", "")
        may_be_basic = wanted in (None, "basic-event") and not element.children
        if may_be_basic and name and name.isprintable() and not namespace.find(name, scope):
            self._undefined.setdefault(self._spellings(name), element)
            return self._spellings(name)
        found = namespace.resolve(element, scope)
        if found is None:
            return NEVER
        if wanted not in (None, found.kind):
            element.place.error(f"{found.name} is no {wanted}. Refer to it as <{found.kind}>.")
        return found.name

    def _add_common_causes(self, causes: CommonCauses, place: Place) -> None:
        """Make each member a gate: its failure alone, or any common cause that includes it."""
        ways: dict[str, list[Formula]] = {name: [OwnFailure(name)] for name in causes.group.members}
        for shock, members in causes.shocks().items():
            if shock in self.events or shock in self.gates:
                place.error(f"the name {shock} is in use. Give the group another.")
            for member in members:
                ways[member].append(shock)
        self.gates |= {member: Gate("or", own) for member, own in ways.items()}

    def _refuse_loops(self) -> None:
        for loop in loops_in(self.gates):
            self.catalogue.events.definitions[loop[0]].element.place.error(
                f"these gates form a cycle, which Open-PSA forbids: {shortlist(loop)}. "
                "If the loop is meant, write it in the [equations] of a TOML file."
            )


def _kind_of(reference: Element) -> str | None:
    """Return the kind of event that a reference asks for, if it says."""
    return reference.attributes.get("type") if reference.tag == "event" else reference.tag


def _connective(element: Element, arguments: list[Formula]) -> Formula:
    tag = element.tag
    if tag in ("nand", "nor"):
        return negation(Gate(tag[1:], arguments))
    if tag == "iff":  # associative, as the standard says; so not "all are equal"
        return functools.reduce(equivalence, arguments)
    if tag == "imply":
        return implication(*arguments)
    if tag not in ("atleast", "cardinality"):
        return Gate(tag, arguments)
    least = element.whole_number("min") or 0
    if least > len(arguments):
        element.place.error(f"<{tag}> has min={least}, but only {len(arguments)} arguments")
    enough = Gate("atleast", arguments, least)
    if tag == "atleast":
        return enough
    most = element.whole_number("max")
    if most is not None and most < least:
        element.place.error(f"<{tag}> has a max below its min")
    return Gate("and", [enough, negation(Gate("atleast", arguments, (most or 0) + 1))])
