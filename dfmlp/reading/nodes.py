"""Reads the `[nodes.NAME]` sections."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from dfmlp.model.nodes import Distribution, FailureNode, Node, RandomNode, TableNode
from dfmlp.reading.grids import read_grid
from dfmlp.reading.names import Names
from dfmlp.reading.places import Place
from dfmlp.reading.tables import Table, read_table
from dfmlp.reading.values import (
    Domain,
    as_text,
    known_keys,
    read_distribution,
    read_domain,
    read_name,
    read_probability,
)

UNKNOWN = "unknown"  # as `fails`, a failure node without a probability

_KEYS = {
    "table": ("states", "table", "initial", "otherwise", "failure"),
    "failure": ("states", "fails"),
    "random": ("states", "probabilities", "initial"),
}
_ALL_KEYS = dict.fromkeys([*_KEYS["table"], *_KEYS["failure"], *_KEYS["random"], "transitions"])


@dataclass(frozen=True)
class Section:
    """A node's keys, read as far as other nodes need: its kind and its states."""

    name: str
    kind: str
    entries: Mapping[str, object]
    domain: Domain | None
    place: Place


def read_sections(value: object, place: Place) -> dict[str, Section]:
    """The first pass, after which every name is known."""
    if not isinstance(value, Mapping) or not value:
        place.error("the model has no nodes. Give each one a section [nodes.NAME].")
        return {}
    sections: dict[str, Section] = {}
    for key, item in value.items():
        name = read_name(key, "a node's name", place / key)
        if name in sections:
            (place / key).error(f"there are two nodes named {name}")
        elif name is not None:
            sections[name] = _read_section(name, item, place / key)
    return sections


def _read_section(name: str, value: object, place: Place) -> Section:
    entries = known_keys(value, _ALL_KEYS, f"node {name}", place)
    kind = "table" if "table" in entries else "failure" if "fails" in entries else "random"
    for key in entries:
        if key == "transitions":
            (place / key).error(f"{name} is a Markov node, which this version cannot analyse")
        elif key not in _KEYS[kind]:
            keys = ", ".join(_KEYS[kind])
            (place / key).error(f"{name} is a {kind} node, so it has no `{key}`; it takes {keys}")
    domain = None
    if "states" in entries or kind == "failure":
        domain = read_domain(name, entries.get("states", [0, 1]), place / "states")
    elif isinstance(value, Mapping):
        place.error(f"node {name} needs `states`, or `fails` if it is a failure node")
    if domain and kind == "failure" and len(domain.states) != 2:
        (place / "states").error(f"failure node {name} needs two states: working, then failed")
    return Section(name, kind, entries, domain, place)


class NodeReader:
    """The second pass, which reads each node in the light of the others."""

    def __init__(self, sections: Mapping[str, Section], folder: Path) -> None:
        self._sections = sections
        self._folder = folder
        self._names = Names(sections, "nodes")
        self.domains = {name: section.domain for name, section in sections.items()}

    def read(self, section: Section) -> Node:
        """What could be read of a node. It is whole only if no mistake was recorded."""
        name, states = section.name, section.domain.states if section.domain else ()
        if section.kind == "failure":
            return FailureNode(name, states, _read_fails(section))
        initial = _read_initial(section)
        if section.kind == "random":
            return RandomNode(name, states, _read_distribution(section, "probabilities"), initial)
        table = self._read_table(section)
        otherwise, failure = _read_state(section, "otherwise"), self._read_failure(section)
        return TableNode(name, states, table.inputs, table.rows, otherwise, initial, failure)

    def _read_table(self, section: Section) -> Table:
        name, entries = section.name, section.entries
        grid = read_grid(entries["table"], name, self._folder, section.place / "table")
        if grid is None:
            return Table((), ())
        return read_table(grid, name, self.domains, self._names, "otherwise" in entries)

    def _read_failure(self, section: Section) -> str | None:
        if "failure" not in section.entries:
            return None
        value, place = section.entries["failure"], section.place / "failure"
        typed = as_text(value) or str(value)
        name = self._names.find(typed)
        where = f"`failure` of {section.name}"
        if name is None:
            place.error(f"{where}: there is no node {typed!r}. {self._names.advice(typed)}")
        elif self._sections[name].kind != "failure":
            place.error(
                f"{where}: {name} is not a failure node. Give it `fails`: "
                f'a probability per step, or "{UNKNOWN}".'
            )
        return name


def _read_fails(section: Section) -> float | None:
    value = section.entries["fails"]
    if value == UNKNOWN:
        return None
    return read_probability(value, f"`fails` of {section.name}", section.place / "fails")


def _read_initial(section: Section) -> str | Distribution | None:
    if isinstance(section.entries.get("initial"), Mapping | list | tuple):
        return _read_distribution(section, "initial")
    return _read_state(section, "initial")


def _read_distribution(section: Section, key: str) -> Distribution | None:
    if key not in section.entries or section.domain is None:
        return None
    return read_distribution(section.entries[key], section.domain, key, section.place / key)


def _read_state(section: Section, key: str) -> str | None:
    if key not in section.entries or section.domain is None:
        return None
    where = f"`{key}` of {section.name}"
    return section.domain.read_state(section.entries[key], where, section.place / key)
