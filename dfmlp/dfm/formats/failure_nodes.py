"""Reads a failure node: how often it fails, in which modes, and how it is repaired."""

from collections.abc import Sequence

from dfmlp.dfm.formats.node_sections import FAILING, REPAIRING, NodeSection
from dfmlp.dfm.model.nodes import FailureNode, FailureProcess, Node, process_node
from dfmlp.dfm.model.parameters import per_step
from dfmlp.support.inputs.durations import UNITS, Duration
from dfmlp.support.inputs.probabilities import UNKNOWN, ProbabilityReader
from dfmlp.support.inputs.uncertain import power_of
from dfmlp.support.inputs.values import Domain

_EXAMPLES = {"rate": '"1e-4 /h"', "mttf": '"5000 h"', "mttr": '"12 h"'}


def read_failure_node(
    section: NodeSection, numbers: ProbabilityReader, step: Duration | None
) -> Node:
    """Return a failure node, or the Markov node that it means if it has modes or repair."""
    name, entries, domain = section.name, section.entries, section.domain
    fails_key, repairs_key = _one_of(section, FAILING), _one_of(section, REPAIRING)
    fails = None
    if fails_key is None:
        section.member.place.error(
            f'failure node {name} needs `fails`, `rate` or `mttf`; or fails = "{UNKNOWN}"'
        )
    elif entries[fails_key] != UNKNOWN:
        fails = _per_step(section, fails_key, numbers, step)
    repairs = _per_step(section, repairs_key, numbers, step) if repairs_key else None
    if domain is None or not (repairs_key or "modes" in entries):
        return FailureNode(name, domain.states if domain else (), fails)
    shares = None
    if "modes" in entries:
        modes, where = Domain(name, domain.states[1:]), f"`modes` of {name}"
        shares = numbers.distribution(entries["modes"], modes, where, section.at("modes"))
    process = FailureProcess(
        fails,
        shares or (1.0,) * (len(domain.states) - 1),
        0.0 if repairs is None else repairs,
        "modes" in entries,
    )
    return process_node(name, domain.states, process, has_repair=repairs_key is not None)


def _one_of(section: NodeSection, keys: Sequence[str]) -> str | None:
    given = [key for key in keys if key in section.entries]
    for other in given[1:]:
        section.at(other).error(f"{section.name} has both `{given[0]}` and `{other}`. Keep one.")
    return given[0] if given else None


def _per_step(
    section: NodeSection, key: str, numbers: ProbabilityReader, step: Duration | None
) -> float | None:
    """Return a key's probability per step. The key may give it, or a rate, or a mean time."""
    value, place, what = section.entries[key], section.at(key), f"`{key}` of {section.name}"
    if key not in _EXAMPLES:
        return numbers.probability(value, what, place)
    quantity = numbers.quantity(value, what, place)
    if step is None:
        place.error(f'{what} needs the length of a step. Add to [analysis]: step = "1 h"')
    if quantity is None:
        return None
    if power_of(quantity) != (-1 if key == "rate" else 1):
        kind = "a number per unit of time" if key == "rate" else "a time with its unit"
        place.error(f"{what} must be {kind}, such as {_EXAMPLES[key]}, not {value!r}. {UNITS}")
    elif key != "rate" and quantity == 0:
        place.error(f"{what} must be a time above 0")
    elif step:
        return per_step(quantity, step, key=key, text=" ".join(str(value).split()))
    return None
