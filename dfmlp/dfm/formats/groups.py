"""Reads the `[ccf.NAME]` sections."""

from collections.abc import Mapping

from dfmlp.core.probability.ccf_groups import FACTOR_MODELS, Group
from dfmlp.dfm.model.nodes import FailureNode, Node
from dfmlp.support.inputs.names import Names
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.probabilities import ProbabilityReader
from dfmlp.support.inputs.uncertain import Uncertain
from dfmlp.support.inputs.values import as_text, known_keys, read_name

MAX_MEMBERS = 8  # of an alpha or MGL group, which has a shock for every subset


def read_groups(
    value: object, nodes: Mapping[str, Node], reader: ProbabilityReader, place: Place
) -> tuple[Group, ...]:
    """The groups that could be read."""
    if not isinstance(value, Mapping):
        place.error("give each common cause group a section [ccf.NAME]")
        return ()
    groups = []
    owners: dict[str, str] = {}
    for key, item in value.items():
        at = place / key
        name = read_name(key, "a group's name", at) or "?"
        if name in nodes:
            at.error(f"the group {name} has the name of a node. Rename one of them.")
        entries = known_keys(item, ("members", *FACTOR_MODELS, "testing"), f"group {name}", at)
        members = _read_members(name, entries.get("members"), nodes, at / "members")
        for member in members:
            if owners.setdefault(member, name) != name:
                (at / "members").error(
                    f"{member} is in both {owners[member]} and {name}. A node can be in one group."
                )
        kinds = [kind for kind in FACTOR_MODELS if kind in entries]
        if len(kinds) != 1:
            at.error(f"the group {name} needs exactly one of `beta`, `alpha` and `mgl`")
        elif members:
            (kind,) = kinds
            factors = _read_factors(name, kind, entries[kind], len(members), reader, at / kind)
            groups.append(Group(name, members, kind, factors, _is_staggered(entries, at)))
    return tuple(groups)


def _read_members(
    group: str, value: object, nodes: Mapping[str, Node], place: Place
) -> tuple[str, ...]:
    if not isinstance(value, list | tuple) or len(value) < 2:
        place.error(f"the group {group} needs `members`: a list of two or more failure nodes")
        return ()
    names = Names(nodes, "nodes")
    members: dict[str, FailureNode] = {}
    for index, item in enumerate(value):
        typed, at = as_text(item) or repr(item), place / index
        node = nodes.get(names.find(typed) or "")
        if node is None:
            at.error(f"the group {group}: there is no node {typed!r}. {names.advice(typed)}")
        elif not isinstance(node, FailureNode):
            own = getattr(node, "failure", None)
            advice = f"Did you mean {own!r}?" if own else "A member needs `fails`."
            at.error(f"the group {group}: {node.name} is not a failure node. {advice}")
        elif node.name in members:
            at.error(f"the group {group} has {node.name} twice")
        else:
            members[node.name] = node
    rates = {
        name: str(node.fails.law if isinstance(node.fails, Uncertain) else node.fails or 0)
        for name, node in members.items()
    }
    if len({(rates[name], node.fails is None) for name, node in members.items()}) > 1:
        listed = ", ".join(f"{name} has {rate}" for name, rate in rates.items())
        place.error(f"the members of {group} must have the same `fails`, but {listed}")
    return tuple(members) if len(members) == len(value) else ()


def _read_factors(
    group: str, kind: str, value: object, members: int, reader: ProbabilityReader, place: Place
) -> tuple[float, ...]:
    what = f"`{kind}` of {group}"
    if kind == "beta":
        return (reader.probability(value, what, place) or 0.0,)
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
    return tuple(factor or 0.0 for factor in read)


def _is_staggered(entries: Mapping[str, object], group: Place) -> bool:
    if "testing" not in entries:
        return False
    choices, typed = Names(("non-staggered", "staggered"), "choices"), str(entries["testing"])
    testing = choices.find(typed)
    if testing is None:
        (group / "testing").error(f"`testing` cannot be {typed!r}. {choices.advice(typed)}")
    elif "alpha" not in entries:
        (group / "testing").error("`testing` applies to alpha factors only. Remove it.")
    return testing == "staggered"
