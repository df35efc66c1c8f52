"""Reads the `[nodes.NAME]` sections."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from dfmlp.dfm.formats.tables import Table, read_table
from dfmlp.dfm.model.nodes import Distribution, FailureNode, MarkovNode, Node, RandomNode, TableNode
from dfmlp.support.files.grids import read_grid
from dfmlp.support.inputs.names import Names
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.probabilities import UNKNOWN, ProbabilityReader
from dfmlp.support.inputs.values import (
    Domain,
    as_text,
    known_keys,
    read_domain,
    read_name,
)

# The second key of each kind is the one that marks it.
_KEYS = {
    "table": ("states", "table", "initial", "otherwise", "failure"),
    "failure": ("states", "fails"),
    "Markov": ("states", "transitions", "initial", "failed"),
    "random": ("states", "probabilities", "initial", "failed"),
}
_ALL_KEYS = dict.fromkeys(key for keys in _KEYS.values() for key in keys)


@dataclass(frozen=True)
class NodeSection:
    """A node's keys, read as far as other nodes need: its kind and its states."""

    name: str
    kind: str
    entries: Mapping[str, object]
    domain: Domain | None
    place: Place


def read_sections(value: object, place: Place) -> dict[str, NodeSection]:
    """The first pass, after which every name is known."""
    if not isinstance(value, Mapping) or not value:
        place.error("the model has no nodes. Give each one a section [nodes.NAME].")
        return {}
    sections: dict[str, NodeSection] = {}
    for key, item in value.items():
        name = read_name(key, "a node's name", place / key)
        if name in sections:
            (place / key).error(f"there are two nodes named {name}")
        elif name is not None:
            sections[name] = _read_section(name, item, place / key)
    return sections


def _read_section(name: str, value: object, place: Place) -> NodeSection:
    entries = known_keys(value, _ALL_KEYS, f"node {name}", place)
    kind = next((kind for kind, keys in _KEYS.items() if keys[1] in entries), "random")
    for key in entries:
        if key not in _KEYS[kind]:
            keys = ", ".join(_KEYS[kind])
            (place / key).error(f"{name} is a {kind} node, so it has no `{key}`; it takes {keys}")
    domain = None
    if "states" in entries or kind == "failure":
        domain = read_domain(name, entries.get("states", [0, 1]), place / "states")
    elif isinstance(value, Mapping):
        place.error(f"node {name} needs `states`, or `fails` if it is a failure node")
    if domain and kind == "failure" and len(domain.states) != 2:
        (place / "states").error(f"failure node {name} needs two states: working, then failed")
    return NodeSection(name, kind, entries, domain, place)


class NodeReader:
    """The second pass, which reads each node in the light of the others."""

    def __init__(
        self, sections: Mapping[str, NodeSection], probabilities: ProbabilityReader, folder: Path
    ) -> None:
        self._probabilities = probabilities
        self._sections = sections
        self._folder = folder
        self._names = Names(sections, "nodes")
        self.domains = {name: section.domain for name, section in sections.items()}

    def read(self, section: NodeSection) -> Node:
        """What could be read of a node. It is whole only if no mistake was recorded."""
        name, states = section.name, section.domain.states if section.domain else ()
        if section.kind == "failure":
            return FailureNode(name, states, self._read_fails(section))
        initial = self._read_initial(section)
        if section.kind == "random":
            probabilities = self._read_distribution(section, "probabilities")
            return RandomNode(name, states, probabilities, initial, _read_failed(section) or ())
        if section.kind == "Markov":
            rows = self._read_transitions(section)
            moves = tuple(tuple(s for s in states if s in rows[state]) for state in rows)
            transitions = tuple(
                tuple(row.get(s, 0.0) for s in states) if isinstance(row, dict) else None
                for row in rows.values()
            )
            return MarkovNode(name, states, initial, moves, transitions, _read_failed(section))
        table = self._read_table(section)
        otherwise, failure = _read_state(section, "otherwise"), self._read_failure(section)
        return TableNode(name, states, table.inputs, table.rows, otherwise, initial, failure)

    def _read_table(self, section: NodeSection) -> Table:
        name, entries = section.name, section.entries
        grid = read_grid(entries["table"], name, self._folder, section.place / "table")
        if grid is None:
            return Table((), ())
        return read_table(grid, name, self.domains, self._names, "otherwise" in entries)

    def _read_failure(self, section: NodeSection) -> str | None:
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

    def _read_fails(self, section: NodeSection) -> float | None:
        value, place = section.entries["fails"], section.place / "fails"
        if value == UNKNOWN:
            return None
        return self._probabilities.probability(value, f"`fails` of {section.name}", place)

    def _read_initial(self, section: NodeSection) -> str | Distribution | None:
        if isinstance(section.entries.get("initial"), Mapping | list | tuple):
            return self._read_distribution(section, "initial")
        return _read_state(section, "initial")

    def _read_distribution(self, section: NodeSection, key: str) -> Distribution | None:
        if key not in section.entries or section.domain is None:
            return None
        where, place = f"`{key}` of {section.name}", section.place / key
        return self._probabilities.distribution(section.entries[key], section.domain, where, place)

    def _read_transitions(self, section: NodeSection) -> dict[str, dict[str, float] | set[str]]:
        """For each state in order, those that can follow: with their probabilities, or without."""
        value, domain = section.entries["transitions"], section.domain
        where, place = f"`transitions` of {section.name}", section.place / "transitions"
        if domain is None:
            return {}
        if not isinstance(value, Mapping):
            place.error(
                f"{where} must have a line for each state: ok = {{ ok = 0.9, stuck = 0.1 }}"
            )
            return {}
        rows: dict[str, dict[str, float] | set[str]] = {}
        for key, item in value.items():
            at, moves = place / str(key), f"the moves of {section.name} from {key}"
            state = domain.read_state(key, where, at)
            if state in rows:
                at.error(f"{where} gives {state!r} twice")
            elif state and isinstance(item, list | tuple) and item:
                rows[state] = {domain.read_state(each, moves, at) or "" for each in item}
            elif state:
                rows[state] = self._probabilities.listed(item, domain, moves, at) or {}
            if state and len(rows[state]) == 1:
                rows[state] = dict.fromkeys(rows[state], 1.0)
        if len(value) < len(domain.states):
            absent = [state for state in domain.states if state not in rows]
            place.error(
                f"{where} has no moves from {', '.join(absent)}. "
                f'For a state that lasts, write "{absent[0]}" = {{ "{absent[0]}" = 1 }}.'
            )
        return {state: rows.get(state, set()) for state in domain.states}


def _read_failed(section: NodeSection) -> tuple[str, ...] | None:
    """Return the states that count as failures, in the node's order; None without the key."""
    if "failed" not in section.entries or section.domain is None:
        return None
    value, where = section.entries["failed"], f"`failed` of {section.name}"
    items = value if isinstance(value, list | tuple) else [value]
    named = {section.domain.read_state(item, where, section.place / "failed") for item in items}
    return tuple(state for state in section.domain.states if state in named)


def _read_state(section: NodeSection, key: str) -> str | None:
    if key not in section.entries or section.domain is None:
        return None
    where = f"`{key}` of {section.name}"
    return section.domain.read_state(section.entries[key], where, section.place / key)
