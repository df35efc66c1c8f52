"""Checks how a model's nodes fit together, once each has been read."""

import graphlib
import re
from collections.abc import Mapping

from dfmlp.dfm.formats.node_sections import NodeSection
from dfmlp.dfm.model.model import Model, is_derived
from dfmlp.dfm.model.nodes import Node, TableNode, inputs_of
from dfmlp.support.inputs.names import Names


def report_loops(nodes: Mapping[str, Node], sections: Mapping[str, NodeSection]) -> None:
    """Record each loop of inputs that has no lag."""
    instant = {name: [n for n, lag in inputs_of(node) if lag == 0] for name, node in nodes.items()}
    reported = set()
    while True:
        try:
            graphlib.TopologicalSorter(instant).prepare()
            return
        except graphlib.CycleError as error:
            cycle = error.args[1]  # each node is an input of the next
        for name in cycle:  # one report for each tangle
            instant.pop(name, None)
        loop = [name for name in cycle[:-1] if name in sections]
        loop.append(loop[0])
        section = sections[loop[1]]
        if (heading := section.member.sources[section.kind].heading) not in reported:
            reported.add(heading)
            (section.at(section.kind) / 0).error(
                f"{loop[1]} depends on itself within one time step: {' -> '.join(loop)}. "
                f"Give an input on this loop a lag, such as {loop[0]}(-1)."
            )


def report_strays(
    model: Model, helpers: Mapping[str, Node], sections: Mapping[str, NodeSection], events: str
) -> None:
    """Record each section that looks meant for one member of a repeated node, but names none.

    It would silently make a new node. It is no mistake if a node reads it, or `events` names it.
    """
    families: dict[str, list[str]] = {}
    for name, section in sections.items():
        if section.member.indices:
            families.setdefault(_shape(name), []).append(name)
    if not families:
        return
    nodes = [*model.nodes.values(), *helpers.values()]
    used = {source for node in nodes for source, _ in inputs_of(node)}
    used.update(member for group in model.groups for member in group.members)
    for name, section in sections.items():
        family = families.get(_shape(name))
        if family and not section.member.indices and name not in used and name not in events:
            advice = Names(family, "members").advice(name)
            section.member.place.error(f"{name} is not in the set, and nothing reads it. {advice}")


def _shape(name: str) -> str:
    return re.sub(r"\[.*\]", "[]", name)


def note_unused_initials(model: Model, sections: Mapping[str, NodeSection]) -> None:
    """Note each `initial` of a node that follows its table at the start too."""
    noted = set()
    for name, node in model.nodes.items():
        if not isinstance(node, TableNode) or node.initial is None:
            continue
        heading = sections[name].member.sources["initial"].heading
        if is_derived(model.initial_signals, node) and heading not in noted:
            noted.add(heading)
            sections[name].at("initial").note(
                f"`initial` of {name} is not used: with derived initial signals, a node "
                "without lagged inputs follows its table at the start too."
            )
