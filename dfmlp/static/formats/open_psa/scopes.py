"""The definitions of some Open-PSA files, and what a reference to one of them means."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from dfmlp.static.formats.formulas import Vocabulary
from dfmlp.static.formats.open_psa.xml_tree import Element
from dfmlp.support.inputs.names import Names, appearance, look_alikes
from dfmlp.support.inputs.places import Place

_ROOTS = ("opsa-mef", "open-psa")  # the standard's, and one that some exporters write
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_EVENTS = {f"define-{kind}": kind for kind in ("gate", "basic-event", "house-event")}
# These stand beside fault trees, and change none of their results.
_PASSED_OVER = (
    "define-event-tree",
    "define-initiating-event",
    "define-initiating-event-group",
    "define-consequence",
    "define-consequence-group",
    "define-rule",
)
_REFUSED = {
    "define-substitution": "It would change the cut sets. Write it as gates, or remove it.",
    "define-alignment": "Remove it, and set each phase's house events with --given.",
    "define-extern-library": "No outside code is run. Give the values as numbers.",
    "define-extern-function": "No outside code is run. Give the values as numbers.",
    "include": "Name all the files on the command line.",
}
_KNOWN = Names([*_CONTAINERS, *_EVENTS, "define-parameter", "define-CCF-group"], "definitions")
_MOST_NESTED = 100


@dataclass(frozen=True, eq=False)
class Definition:
    """A named event or parameter. A private one's `name` is its whole path.

    `scope` has the names of its containers.
    """

    name: str
    kind: str
    element: Element
    scope: tuple[str, ...]


@dataclass
class Namespace:
    """The definitions of events, or those of parameters, by name."""

    definitions: dict[str, Definition] = field(default_factory=dict)
    _paths: dict[str, Definition] = field(default_factory=dict)
    _by_appearance: dict[str, Definition] = field(default_factory=dict)  # of names and paths

    def define(
        self, element: Element, kind: str, scope: tuple[str, ...], private: bool
    ) -> Definition | None:
        """Enter a definition, unless it is faulty."""
        name = element.attribute("name")
        if name is None:
            return None
        path = ".".join([*scope, name])
        definition = Definition(path if private else name, kind, element, scope)
        earlier = self.definitions.get(definition.name) or self._paths.get(path)
        if earlier is None:
            self.definitions[definition.name] = self._paths[path] = definition
            for key in map(appearance, (definition.name, path)):
                first = self._by_appearance.setdefault(key, definition)
                if first is not definition and appearance(first.name) == appearance(
                    definition.name
                ):
                    for note in look_alikes([first.name, definition.name]).values():
                        element.place.note(note)
            return definition
        at = earlier.element.place
        element.place.error(f"{name} is defined twice. The first is at {at.file}:{at.line}.")
        return None

    def find(self, name: str, scope: tuple[str, ...]) -> Definition | None:
        """Return what a name means: the nearest container's own, a public one, or a whole path.

        Only if nothing is spelt just so does a name that looks the same count.
        """
        paths = [".".join([*scope[:depth], name]) for depth in range(len(scope), 0, -1)]
        found = itertools.chain(
            map(self._paths.get, paths),
            [self.definitions.get(name), self._paths.get(name)],
            (self._by_appearance.get(appearance(path)) for path in [*paths, name]),
        )
        return next(filter(None, found), None)

    def resolve(self, reference: Element, scope: tuple[str, ...]) -> Definition | None:
        """Return what an element refers to; or None, with the mistake recorded."""
        name = reference.attribute("name")
        if name is None or not reference.has(0, 0):
            return None
        found = self.find(name, scope)
        if found is None:
            advice = self._vocabulary.advice(name)
            noun = reference.tag.replace("-", " ")
            reference.place.error(f"the {noun} {name!r} is not defined. {advice}".rstrip())
        return found

    @cached_property
    def _vocabulary(self) -> Vocabulary:
        return Vocabulary(self.definitions)


class Catalogue:
    """Everything that some files define. What dfmlp does not support is named as it is met."""

    def __init__(self, roots: Sequence[Element], place: Place) -> None:
        self.place = place
        self.events, self.parameters = Namespace(), Namespace()
        self.groups: list[tuple[Element, tuple[str, ...], bool]] = []
        for root in roots:
            if root.tag in _ROOTS:
                self._collect(root, (), False)
            else:
                root.place.error(f"an Open-PSA file is one <opsa-mef>, not <{root.tag}>")

    def _collect(self, container: Element, scope: tuple[str, ...], private: bool) -> None:
        for element in container.children:
            tag, place = element.tag, element.place
            role = element.attributes.get("role", "private" if private else "public")
            if role not in ("private", "public"):
                place.error(f"a role is private or public, not {role!r}")
            hidden = role == "private"
            if tag == "model-data" and container.tag in _ROOTS:
                self._collect(element, scope, hidden)
            elif tag in _CONTAINERS and len(scope) < _MOST_NESTED:
                self._collect(element, (*scope, element.attribute("name") or "?"), hidden)
            elif tag in _CONTAINERS:
                place.error(f"components nest over {_MOST_NESTED} deep here. Move some outward.")
            elif tag in _EVENTS:
                self.events.define(element, _EVENTS[tag], scope, hidden)
            elif tag == "define-parameter":
                self.parameters.define(element, "parameter", scope, hidden)
            elif tag == "define-CCF-group":
                self.groups.append((element, scope, hidden))
            elif tag in _PASSED_OVER:
                place.note(f"<{tag}> is not supported, and was left out. No fault tree needs it.")
            elif tag in _REFUSED:
                place.error(f"<{tag}> is not supported. {_REFUSED[tag]}")
            else:
                place.error(f"<{tag}> is not supported in <{container.tag}>. {_KNOWN.advice(tag)}")
