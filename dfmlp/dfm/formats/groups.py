"""Reads the common cause groups of a model, from its `[ccf.NAME]` sections."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from dfmlp.core.probability.ccf_groups import FACTOR_MODELS, Group
from dfmlp.dfm.formats.sets import (
    Indices,
    Member,
    OncePerSection,
    Repeater,
    Sets,
    listed_names,
    with_indices,
)
from dfmlp.dfm.model.nodes import (
    FailureNode,
    MarkovNode,
    Node,
    RandomNode,
    process_of,
    with_process,
)
from dfmlp.support.inputs.names import Names
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.probabilities import UNKNOWN, ProbabilityReader
from dfmlp.support.inputs.uncertain import Uncertain, parts_of
from dfmlp.support.inputs.values import as_text

MAX_MEMBERS = 8  # of an alpha or MGL group, which has a shock for every subset

GROUP_KEYS = ("members", *FACTOR_MODELS, "testing")


def read_groups(
    value: object, nodes: dict[str, Node], reader: ProbabilityReader, place: Place
) -> tuple[Group, ...]:
    """Return the groups that could be read, for a model without sets."""
    return GroupReader(nodes, reader, {}).read(group_sections(value, place, None), place)


def group_sections(value: object, place: Place, sets: Sets | None) -> dict[str, Member]:
    """Return the keys of each group. With `sets`, the sections that repeat are written out."""
    if not isinstance(value, Mapping):
        place.error("give each common cause group a section [ccf.NAME]")
        return {}
    return Repeater("group", GROUP_KEYS, [FACTOR_MODELS], sets).members(value, place)


class GroupReader:
    """Reads common cause groups, and checks their members against the model's `nodes`.

    It changes `nodes`: all members get the numbers of the first, so that they are sampled as one.
    """

    def __init__(self, nodes: dict[str, Node], numbers: ProbabilityReader, sets: Sets) -> None:
        self._nodes, self._numbers, self._sets = nodes, numbers, sets
        self._names = Names(nodes, "nodes")
        self._owners: dict[str, str] = {}

    def read(self, sections: Mapping[str, Member], place: Place) -> tuple[Group, ...]:
        """Return the groups that could be read."""
        groups, once = [], OncePerSection(place)
        for section in sections.values():
            with once.reporting(section):
                groups.append(self._group(section))
        return tuple(filter(None, groups))

    def _group(self, section: Member) -> Group | None:
        name, entries = section.name, section.entries
        if name in self._nodes:
            section.place.error(f"the group {name} has the name of a node. Rename one of them.")
        members = self._members(section)
        for member in members:
            if (owner := self._owners.setdefault(member, name)) != name:
                section.at("members").error(
                    f"{member} is in both {owner} and {name}. A node can be in one group."
                )
        kinds = [kind for kind in FACTOR_MODELS if kind in entries]
        if len(kinds) != 1:
            section.place.error(f"the group {name} needs exactly one of `beta`, `alpha` and `mgl`")
        if len(kinds) != 1 or not members:
            return None
        kind, place = kinds[0], section.at(kinds[0])
        factors = _read_factors(name, kind, entries[kind], len(members), self._numbers, place)
        return Group(name, members, kind, factors, _is_staggered(entries, section.at("testing")))

    def _listed(self, section: Member) -> list[tuple[str, Place]]:
        """Return the members' names as they were typed, with loops written out."""
        value, place, indices = (
            section.entries.get("members"),
            section.at("members"),
            section.indices,
        )
        listed = []
        for index, item in enumerate(value if isinstance(value, list | tuple) else [value]):
            text, at = as_text(item) or repr(item), place / index
            names = None if self._names.find(text) else self._many(text, indices, at)
            own = with_indices(text, indices) if indices else text
            listed += [(name, at) for name in ([own] if names is None else names)]
        return listed

    def _many(self, text: str, indices: Indices, place: Place) -> list[str] | None:
        """Return the nodes that a loop lists, or all those of a repeated node: `pump`."""
        family = [name for name in self._nodes if name.startswith(f"{text}[")]
        return family or listed_names(text, indices, self._sets, place)

    def _members(self, section: Member) -> tuple[str, ...]:
        group, place = section.name, section.at("members")
        mistakes = len(place.problems)
        if len(listed := self._listed(section)) < 2:
            if len(place.problems) == mistakes:
                place.error(
                    f"the group {group} needs `members`: a list of two or more failure nodes"
                )
            return ()
        members: dict[str, FailureNode | MarkovNode] = {}
        reported = set()  # by item, so that a slip in a loop is not reported for each turn
        for typed, at in listed:
            if at.key not in reported and (problem := self._add(typed, members, group)):
                at.error(problem)
                reported.add(at.key)
        if members and _agree(group, list(members.values()), place):
            self._share_numbers(list(members.values()))
        return tuple(members) if len(members) == len(listed) else ()

    def _add(
        self, typed: str, members: dict[str, FailureNode | MarkovNode], group: str
    ) -> str | None:
        """Add a member, or return what is wrong with it."""
        node = self._nodes.get(self._names.find(typed) or "")
        if node is None:
            return f"the group {group}: there is no node {typed!r}. {self._names.advice(typed)}"
        if not isinstance(node, FailureNode | MarkovNode) or process_of(node) is None:
            own = getattr(node, "failure", None)
            advice = f"Did you mean {own!r}?" if own else "A member needs `fails`."
            if isinstance(node, RandomNode):
                advice += " For a failure on demand, make the common cause a random node too."
            return f"the group {group}: {node.name} is not a failure node. {advice}"
        if node.name in members:
            return f"the group {group} has {node.name} twice"
        members[node.name] = node
        return None

    def _share_numbers(self, members: Sequence[FailureNode | MarkovNode]) -> None:
        first = process_of(members[0])
        for node in members[1:]:
            if first and (own := process_of(node)):
                shared = replace(own, fails=first.fails, shares=first.shares)
                self._nodes[node.name] = with_process(node, shared)


def _agree(group: str, members: Sequence[FailureNode | MarkovNode], place: Place) -> bool:
    """Whether the members fail as often and in the same modes. If not, it is recorded."""
    rates, modes = {}, {}
    for node in members:
        process = process_of(node)
        assert process is not None
        rates[node.name] = _in_words(process.fails)
        shares = zip(node.states[1:], map(_in_words, process.shares), strict=False)
        plain = "repair" if isinstance(node, MarkovNode) else "neither modes nor repair"
        modes[node.name] = " and ".join(map(" = ".join, shares)) if process.has_modes else plain
    differing = {"`fails`": rates, "kind and `modes`": modes}
    differing = {what: own for what, own in differing.items() if len(set(own.values())) > 1}
    for what, own in differing.items():
        listed = ", ".join(f"{name} has {words}" for name, words in own.items())
        place.error(f"the members of {group} must have the same {what}, but {listed}")
    return not differing


def _in_words(number: float | None) -> str:
    """Return a text that is the same for numbers that have one value and one distribution."""
    if number is None:
        return UNKNOWN
    laws = [
        str(p.law) for p in parts_of(number) if isinstance(p, Uncertain) and p.law.kind != "fixed"
    ]
    if isinstance(number, Uncertain) and laws:
        return laws[0]
    return " from ".join([f"{number:.12g}", *laws])


def _read_factors(
    group: str, kind: str, value: object, members: int, reader: ProbabilityReader, place: Place
) -> tuple[float, ...]:
    what = f"`{kind}` of {group}"
    if kind == "beta":
        beta = reader.probability(value, what, place)
        return (0.0 if beta is None else beta,)
    least = 1 if kind == "alpha" else 2
    if members > MAX_MEMBERS:
        place.error(f"{what} allows {MAX_MEMBERS} members at most. Use `beta`, or split the group.")
        return ()
    if not isinstance(value, list | tuple) or len(value) != members + 1 - least:
        place.error(
            f"{what} must list a factor for each number of failed members, "
            f"from {least} to {members}"
        )
        return ()
    read = [reader.probability(item, what, place / index) for index, item in enumerate(value)]
    if kind == "alpha" and set(read) == {0}:
        place.error(f"{what} cannot be all zero")
    return tuple(0.0 if factor is None else factor for factor in read)


def _is_staggered(entries: Mapping[str, object], place: Place) -> bool:
    if "testing" not in entries:
        return False
    choices, typed = Names(("non-staggered", "staggered"), "choices"), str(entries["testing"])
    testing = choices.find(typed)
    if testing is None:
        place.error(f"`testing` cannot be {typed!r}. {choices.advice(typed)}")
    elif "alpha" not in entries:
        place.error("`testing` applies to alpha factors only. Remove it.")
    return testing == "staggered"
