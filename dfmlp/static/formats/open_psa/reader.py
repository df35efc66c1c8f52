"""Makes a Model of the fault trees in some Open-PSA files."""

from collections.abc import Generator, Sequence
from pathlib import Path

from dfmlp.static.formats.open_psa.common_causes import CommonCauses, define_members, read_group
from dfmlp.static.formats.open_psa.expressions import Expressions
from dfmlp.static.formats.open_psa.scopes import Catalogue, Definition
from dfmlp.static.formats.open_psa.xml_tree import Element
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
    negation,
    shortlist,
    unused,
)
from dfmlp.support.inputs.names import Names
from dfmlp.support.inputs.places import Place
from dfmlp.support.recursion import recurse
from dfmlp.support.watch import Watch

_REFERENCES = ("event", "gate", "basic-event", "house-event")
_ARGUMENTS: dict[str, tuple[int, int | None]] = {
    **dict.fromkeys(["and", "or", "xor", "nand", "nor", "atleast", "cardinality"], (1, None)),
    **{"not": (1, 1), "iff": (2, 2), "imply": (2, 2)},
}
_TAGS = Names([*_ARGUMENTS, *_REFERENCES, "constant"], "formulas")


def read_open_psa(
    roots: Sequence[Element], mission_time: float | None, ccf: bool, place: Place, watch: Watch
) -> Model:
    """The model, or an InputError with every mistake."""
    reader = _Reader(Catalogue(roots), mission_time, watch)
    reader.read(ccf)
    definitions = reader.catalogue.events.definitions.values()
    gates = [each.name for each in definitions if each.kind == "gate"]
    if not gates and not place.problems:
        roots[0].place.error("there is no <define-gate>. Name the fault tree's file as well.")
    place.raise_problems()
    notes = [*place.notes, *reader.expressions.notes]
    if mission_time is not None and not reader.expressions.uses_time:
        notes.append("No expression of this model uses the mission time.")
    trees = [c for root in roots for c in root.children if c.tag == "define-fault-tree"]
    titles = [each.attributes.get("name") for each in [*roots, *trees * (len(trees) == 1)]]
    return Model(
        next((t for t in titles if t and t.isprintable()), Path(place.file or "model").stem),
        reader.events,
        unused(reader.gates, gates),
        tuple(dict.fromkeys(notes)),
        reader.gates,
        _switches=frozenset(each.name for each in definitions if each.kind == "house-event"),
    )


class _Reader:
    def __init__(self, catalogue: Catalogue, mission_time: float | None, watch: Watch) -> None:
        self.catalogue, self._watch = catalogue, watch
        self.expressions = Expressions(catalogue.parameters, mission_time, watch)
        self.events: dict[str, float | None] = {}
        self.gates: dict[str, Formula] = {}

    def read(self, ccf: bool) -> None:
        """Fill `events` and `gates`."""
        namespace, groups = self.catalogue.events, []
        for element, scope, private in self.catalogue.groups:
            members = define_members(element, scope, private, namespace)
            groups.append((read_group(element, scope, members, self.expressions), element.place))
        for definition in namespace.definitions.values():
            self._define(definition)
        grouped: set[str] = set()
        for causes, place in groups:
            for member in causes.group.members if causes else ():
                if member in grouped:
                    place.error(f"{member} is a member twice. An event can be in one group, once.")
                grouped.add(member)
            if causes and ccf:
                self._expand(causes, place)
            elif causes:
                self.events |= dict.fromkeys(causes.group.members, causes.total)
        self._refuse_loops()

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
        found = self.catalogue.events.resolve(element, scope)
        if found is None:
            return NEVER
        wanted = element.attributes.get("type") if element.tag == "event" else element.tag
        if wanted not in (None, found.kind):
            element.place.error(f"{found.name} is no {wanted}. Refer to it as <{found.kind}>.")
        return found.name

    def _expand(self, causes: CommonCauses, place: Place) -> None:
        ways: dict[str, list[Formula]] = {name: [OwnFailure(name)] for name in causes.group.members}
        self.events |= dict.fromkeys(ways, causes.probability(1))
        for shock, members in causes.shocks().items():
            if shock in self.events or shock in self.gates:
                place.error(f"the name {shock} is in use. Give the group another.")
            self.events[shock] = causes.probability(len(members))
            for member in members:
                ways[member].append(shock)
        self.gates |= {member: Gate("or", own) for member, own in ways.items()}

    def _refuse_loops(self) -> None:
        for loop in loops_in(self.gates):
            self.catalogue.events.definitions[loop[0]].element.place.error(
                f"these gates form a cycle, which Open-PSA forbids: {shortlist(loop)}. "
                "If the loop is meant, write it in the [equations] of a TOML file."
            )


def _connective(element: Element, arguments: list[Formula]) -> Formula:
    tag = element.tag
    if tag in ("nand", "nor"):
        return negation(Gate(tag[1:], arguments))
    if tag in ("iff", "imply"):
        return (equivalence if tag == "iff" else implication)(*arguments)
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
