"""The second pass over the `[nodes.NAME]` sections, which makes the nodes."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from dfmlp.dfm.formats.cells import read_state
from dfmlp.dfm.formats.context import Context
from dfmlp.dfm.formats.failure_nodes import read_failure_node
from dfmlp.dfm.formats.node_sections import NodeSection, read_sections
from dfmlp.dfm.formats.sets import name_pattern, with_indices
from dfmlp.dfm.formats.tables import Table, read_table
from dfmlp.dfm.model.nodes import Distribution, MarkovNode, Node, RandomNode, TableNode
from dfmlp.support.files.grids import Line, read_grid
from dfmlp.support.inputs.durations import Duration
from dfmlp.support.inputs.names import Names, fold
from dfmlp.support.inputs.probabilities import UNKNOWN, ProbabilityReader
from dfmlp.support.inputs.values import as_text

__all__ = ["NodeReader", "is_helper", "read_sections"]


def is_helper(section: NodeSection) -> bool:
    """Whether a section has `helper = true`, which `dfmlp tables` puts on nodes that dfmlp made."""
    return fold(str(section.entries.get("helper"))) == "true"


class NodeReader:
    """Makes a node of each section. `tables` keeps the decision tables read, by their heading."""

    def __init__(
        self,
        sections: Mapping[str, NodeSection],
        probabilities: ProbabilityReader,
        folder: Path,
        context: Context | None = None,
        step: Duration | None = None,
    ) -> None:
        self.domains = {name: section.domain for name, section in sections.items()}
        self.tables: dict[str, Table] = {}
        self._probabilities = probabilities
        self._sections = sections
        self._folder = folder
        self._context = context or Context(self.domains)
        self._step = step
        self._names = Names(sections, "nodes")
        self._grids: dict[str, list[Line] | None] = {}

    def read(self, section: NodeSection) -> Node:
        """Return what could be read of a node. It is whole only if no mistake was recorded."""
        name, states = section.name, section.domain.states if section.domain else ()
        if section.kind == "failure":
            return read_failure_node(_with_indices(section), self._probabilities, self._step)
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
        node = TableNode(name, states, (), (), None, None, None)
        node = (
            self._with_rule(section, node)
            if section.kind == "rule"
            else self._with_table(section, node)
        )
        return replace(node, initial=initial, failure=self._read_failure(section))

    def _with_rule(self, section: NodeSection, node: TableNode) -> TableNode:
        value, place = section.entries["rule"], section.at("rule")
        text = value if isinstance(value, str) else as_text(value)
        if text is None:
            place.error(f'the rule of {node.name} must be text, such as "pump and not valve(-1)"')
        if text is None or section.domain is None:
            return node
        return (
            self._context.compiler.rule(text, section.domain, section.member.indices, place) or node
        )

    def _with_table(self, section: NodeSection, node: TableNode) -> TableNode:
        name, entries, member = section.name, section.entries, section.member
        node = replace(node, otherwise=_read_state(section, "otherwise"))
        source = member.sources["table"]
        if source.heading not in self._grids:
            own = name_pattern(source.heading) if source.indices else name
            self._grids[source.heading] = read_grid(
                entries["table"], own, self._folder, section.at("table")
            )
        if (grid := self._grids[source.heading]) is None:
            return node
        table = read_table(
            grid, name, self.domains, self._names, "otherwise" in entries, member.indices
        )
        self.tables[source.heading] = table
        if table.has_sets or source.indices:
            self._context.count_rows(len(table.rows), section.at("table"))
        derived = "initial" not in entries if is_helper(section) else None
        return replace(node, inputs=table.inputs, rows=table.rows, derived=derived)

    def _read_failure(self, section: NodeSection) -> str | None:
        if "failure" not in section.entries:
            return None
        value, place = section.entries["failure"], section.at("failure")
        typed = as_text(value) or str(value)
        typed = with_indices(typed, section.member.indices) if section.member.indices else typed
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

    def _read_initial(self, section: NodeSection) -> str | Distribution | None:
        if isinstance(section.entries.get("initial"), Mapping | list | tuple):
            return self._read_distribution(section, "initial")
        return _read_state(section, "initial")

    def _read_distribution(self, section: NodeSection, key: str) -> Distribution | None:
        if key not in section.entries or section.domain is None:
            return None
        where, place = f"`{key}` of {section.name}", section.at(key)
        return self._probabilities.distribution(section.entries[key], section.domain, where, place)

    def _read_transitions(self, section: NodeSection) -> dict[str, dict[str, float] | set[str]]:
        """Return the states that can follow each state, with their probabilities or without."""
        value, domain = section.entries["transitions"], section.domain
        where, place = f"`transitions` of {section.name}", section.at("transitions")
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
    named = {section.domain.read_state(item, where, section.at("failed")) for item in items}
    return tuple(state for state in section.domain.states if state in named)


def _read_state(section: NodeSection, key: str) -> str | None:
    if key not in section.entries or section.domain is None:
        return None
    where = f"`{key}` of {section.name}"
    return read_state(section.entries[key], section.domain, where, section.at(key))


def _with_indices(section: NodeSection) -> NodeSection:
    """Return a section whose numbers name the member's own parameters: "wear[A]" for "wear[d]"."""
    if not (indices := section.member.indices):
        return section
    entries = {
        key: with_indices(value, indices) if isinstance(value, str) else value
        for key, value in section.entries.items()
    }
    return replace(section, entries=entries)
