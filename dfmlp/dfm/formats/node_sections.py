"""The first pass over the `[nodes.NAME]` sections, after which every name and state is known."""

from collections.abc import Mapping
from dataclasses import dataclass

from dfmlp.dfm.formats.sets import Member, OncePerSection, Repeater, Sets
from dfmlp.dfm.formats.state_values import BOOLEANS, range_in
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.values import MAX_STATES, Domain, read_domain

FAILING = ("fails", "rate", "mttf")
REPAIRING = ("repairs", "mttr")
WORKING = "ok"  # the first state of a failure node with modes

_MARKS = {
    "table": ("table",),
    "rule": ("rule",),
    "failure": (*FAILING, "modes", *REPAIRING),
    "Markov": ("transitions",),
    "random": ("probabilities",),
}
_KEYS = {
    "table": ("states", "table", "initial", "otherwise", "failure", "description", "helper"),
    "rule": ("states", "rule", "initial", "failure", "description"),
    "failure": ("states", *_MARKS["failure"], "description"),
    "Markov": ("states", "transitions", "initial", "failed", "description"),
    "random": ("states", "probabilities", "initial", "failed", "description"),
}
NODE_KEYS = tuple(dict.fromkeys(key for keys in _KEYS.values() for key in keys))
_RIVALS = (FAILING, REPAIRING, ("table", "rule"))


@dataclass(frozen=True)
class NodeSection:
    """A node's keys, read as far as other nodes need: its kind and its states."""

    member: Member
    kind: str
    entries: Mapping[str, object]
    domain: Domain | None

    @property
    def name(self) -> str:
        """The node's name."""
        return self.member.name

    def at(self, key: str) -> Place:
        """Return the place of a key."""
        return self.member.at(key)


def read_sections(value: object, place: Place, sets: Sets | None = None) -> dict[str, NodeSection]:
    """Return a section for each node. With `sets`, those that repeat are written out."""
    if not isinstance(value, Mapping) or not value:
        place.error("the model has no nodes. Give each one a section [nodes.NAME].")
        return {}
    sections, once = {}, OncePerSection(place)
    for name, member in Repeater("node", NODE_KEYS, _RIVALS, sets).members(value, place).items():
        with once.reporting(member):
            sections[name] = _read_section(member, isinstance(value.get(name, {}), Mapping))
    return sections


def _read_section(member: Member, is_section: bool) -> NodeSection:
    name, entries = member.name, member.entries
    kind = next((kind for kind, keys in _MARKS.items() if entries.keys() & keys), "random")
    if kind == "rule" and member.sources.get("otherwise") not in (None, member.sources["rule"]):
        del entries["otherwise"]  # of the table that this member's rule replaces
    for key in entries:
        if key not in _KEYS[kind]:
            keys = ", ".join(key for key in _KEYS[kind] if key != "helper")
            member.at(key).error(f"{name} is a {kind} node, so it has no `{key}`; it takes {keys}")
    domain = None
    if kind == "failure":
        domain = _failure_states(member, entries)
    elif "states" in entries or kind == "rule":
        domain = _read_states(name, entries.get("states", BOOLEANS), member.at("states"))
    elif kind == "table":
        member.place.error(f"node {name} needs `states`, such as states = [false, true]")
    elif is_section:
        member.place.error(f"node {name} needs `states`, or `fails` if it is a failure node")
    return NodeSection(member, kind, entries, domain)


def _read_states(node: str, value: object, place: Place) -> Domain | None:
    numbers = range_in(value)
    if numbers is not None and not numbers:
        place.error(f'the states of {node} must have the lower end first, as in "-5..5"')
        return None
    return read_domain(node, list(numbers[: MAX_STATES + 1]) if numbers else value, place)


def _failure_states(member: Member, entries: Mapping[str, object]) -> Domain | None:
    name, modes = member.name, entries.get("modes")
    if modes is None:
        domain = _read_states(name, entries.get("states", [0, 1]), member.at("states"))
        if domain and len(domain.states) != 2:
            member.at("states").error(f"failure node {name} needs two states: working, then failed")
            return None
        return domain
    if not isinstance(modes, Mapping) or not modes or WORKING in modes:
        member.at("modes").error(
            f"`modes` of {name} must give each way to fail its share, without {WORKING!r}: "
            "modes = { stuck_on = 0.5, stuck_off = 0.5 }"
        )
        return None
    domain = read_domain(name, [WORKING, *modes], member.at("modes"))
    if "states" in entries and domain != _read_states(name, entries["states"], member.at("states")):
        member.at("states").error(
            f"the states of {name} are {WORKING!r} and its modes. Remove `states`."
        )
    return domain
