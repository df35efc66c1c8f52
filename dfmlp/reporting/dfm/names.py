"""Names for a DFM model's failures, for like nodes taken together, and for its time axis."""

from collections.abc import Sequence

from dfmlp.dfm.formats.flowgraph import family_of
from dfmlp.dfm.model.failures import Failure
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.nodes import process_of
from dfmlp.reporting.wording import listing


def together(model: Model, names: Sequence[str], singly: bool = False) -> str:
    """Return one name for some nodes: "pump[all 4]", "pump[A, B]", or `singly` "pump[A or B]"."""
    family = family_of(names[0])
    if len(names) == 1 or not family or any(family_of(name) != family for name in names):
        return listing(names, "or" if singly else "and", 6)
    if len(names) > 2 and len(names) == sum(family_of(name) == family for name in model.nodes):
        return f"{family}[{'any 1 of' if singly else 'all'} {len(names)}]".replace(" ", "\u00a0")
    indices = [name[len(family) + 1 : -1] for name in names]
    if singly:
        return f"{family}[{' or '.join(indices)}]"
    more = f" and {len(names) - 4} more" * (len(names) > 4)
    return f"{family}[{('; ' if ',' in indices[0] else ', ').join(indices[:4])}{more}]"


def state_in_words(model: Model, name: str, state: str) -> str:
    """Return a state as it is written, but "works" and "failed" for a failure's 0 and 1."""
    node = model.nodes.get(name)  # a group has none
    if node is None or (process_of(node) and node.states == ("0", "1")):
        return {"0": "works", "1": "failed"}.get(state, state)
    return state


def short_name(model: Model, failures: Sequence[Failure]) -> str:
    """Return a cut set as text. A common cause of part of a group is "GROUP (2 of 4)"."""
    sizes = {group.name: len(group.members) for group in model.groups}
    names = (
        f"{each.group} ({len(each.nodes)} of {sizes[each.group]})"
        if each.group and len(each.nodes) < sizes[each.group]
        else each.label
        for each in failures
    )
    return ", ".join(names) or "no failure"


def explained(model: Model, failures: Sequence[Failure]) -> str:
    """Return what some failures are, from their groups and the descriptions of their nodes."""
    phrases = (
        f"One cause fails {together(model, each.nodes)}"
        if each.group
        else model.descriptions.get(each.nodes[0], "").rstrip(".")
        for each in failures
    )
    return ". ".join(dict.fromkeys(filter(None, phrases)))


def time_axis(model: Model) -> tuple[str, list[float]]:
    """Return the title of the time axis, and the place on it of each step from the start to 0."""
    clock, times = model.clock, range(model.start, 1)
    if clock.unit is None:
        return "Time step", list(times)
    return f"Time ({clock.unit})", [clock.elapsed(time) or 0.0 for time in times]
