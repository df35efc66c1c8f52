"""Reads Open-PSA's common cause groups, which divide each member's probability among causes."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

from dfmlp.core.probability.ccf_groups import Group
from dfmlp.static.formats.open_psa.expressions import Expressions
from dfmlp.static.formats.open_psa.scopes import Namespace
from dfmlp.static.formats.open_psa.xml_tree import Element
from dfmlp.static.model.arithmetic import Value
from dfmlp.support.errors import LimitError
from dfmlp.support.inputs.names import Names

MAX_COMBINATIONS = 5_000  # in one group: all those of 12 members

_KINDS = {"beta-factor": "beta", "MGL": "mgl", "alpha-factor": "alpha", "phi-factor": "phi"}
_PARTS = ("members", "distribution", "factors", "factor")
_PHI_TOLERANCE = 1e-4


@dataclass(frozen=True)
class CommonCauses:
    """A common cause group, each member's `total` probability, and the `largest` set that can fail.

    `holders` are the elements with the expressions of the total and of each factor, in `scope`.
    """

    group: Group
    total: float
    largest: int
    holders: tuple[Element, ...]
    scope: tuple[str, ...]

    def probabilities(self, total: Value, factors: Sequence[Value], ccf: bool) -> dict[str, Value]:
        """Return the probability of each member's failure alone, and of each common cause.

        Without `ccf`, each member has the whole of the total.
        """
        group = self.group
        if not ccf:
            return dict.fromkeys(group.members, total)
        sizes = dict.fromkeys(group.members, 1) | {n: len(m) for n, m in self.shocks().items()}
        by_size = {
            size: total * (factors[size - 1] if group.kind == "phi" else group.share(size, factors))
            for size in set(sizes.values())
        }
        return {name: by_size[size] for name, size in sizes.items()}

    def shocks(self) -> dict[str, tuple[str, ...]]:
        """Return the name of each event that fails several members, with those members."""
        group = self.group
        sets = itertools.takewhile(lambda each: len(each) <= self.largest, group.combinations())
        return {
            group.name if each == group.members else f"{group.name}[{','.join(each)}]": each
            for each in sets
        }


def define_members(
    element: Element, scope: tuple[str, ...], private: bool, events: Namespace
) -> tuple[str, ...]:
    """Define a group's members, and return their names. They may be declared without a value."""
    names = []
    for member in (m for part in element.children if part.tag == "members" for m in part.children):
        found = events.find(member.attributes.get("name", ""), scope)
        if member.tag != "basic-event":
            member.place.error(f"a member of a group is a <basic-event>, not <{member.tag}>")
        elif found and found.element.tag == "define-basic-event":
            names.append(found.name)
            if found.element.children:
                found.element.place.error(
                    f"{found.name} gets its probability from its common cause group. Remove this."
                )
        elif found := events.define(member, "basic-event", scope, private):
            names.append(found.name)
    return tuple(names)


def read_group(
    element: Element,
    name: str,
    scope: tuple[str, ...],
    members: tuple[str, ...],
    expressions: Expressions,
) -> CommonCauses | None:
    """Return the group; or None, with its mistakes recorded."""
    place, mistakes = element.place, len(element.place.problems)
    typed = element.attribute("model") or "MGL"
    models = Names(_KINDS, "models")
    if (model := models.find(typed)) is None:
        place.error(f"the common cause model {typed!r} is not supported. {models.advice(typed)}")
        return None
    parts = {tag: [c for c in element.children if c.tag == tag] for tag in _PARTS}
    for child in element.children:
        if child.tag not in _PARTS:
            child.place.error(f"<{child.tag}> is not supported in a common cause group")
    if len(members) < 2 or len(parts["distribution"]) != 1:
        place.error(f"the group {name} needs two or more <members>, and one <distribution>")
        return None
    total = expressions.probability_in(parts["distribution"][0], scope, f"the total of {name}")
    kind, factors, holders = _KINDS[model], {}, {0: parts["distribution"][0]}
    level = lowest = {"beta": len(members), "mgl": 2}.get(kind, 1)
    for factor in [*parts["factor"], *(f for each in parts["factors"] for f in each.children)]:
        if "level" in factor.attributes and kind != "beta":
            level = factor.whole_number("level") or 0
        if factor.tag != "factor" or level in factors or not lowest <= level <= len(members):
            levels = f" for each level from {lowest} to {len(members)}" * (kind != "beta")
            factor.place.error(f"the group {name} takes one <factor>{levels}")
        factors[level] = expressions.probability_in(factor, scope, f"a factor of {name}")
        holders[level] = factor
        level += 1
    if len(place.problems) > mistakes:
        return None
    largest = max(factors, default=lowest)
    if missing := [level for level in range(lowest, largest + 1) if level not in factors]:
        place.error(f"the group {name} lacks the <factor> of level {missing[0]}")
    elif kind == "phi" and abs(math.fsum(factors.values()) - 1) > _PHI_TOLERANCE:
        place.error(f"the phi factors of {name} must add up to 1")
    elif kind == "alpha" and not any(factors.values()):
        place.error(f"the alpha factors of {name} cannot be all zero")
    else:
        counts = (math.comb(len(members), size) for size in range(2, largest + 1))
        if kind != "beta" and any(n > MAX_COMBINATIONS for n in itertools.accumulate(counts)):
            raise LimitError(
                f"{place.file}:{place.line}: the group {name} has over {MAX_COMBINATIONS:,} "
                "combinations. Give it fewer factors, use beta-factor, or split it."
            )
        ordered = tuple(factors[level] for level in sorted(factors))
        in_order = tuple(holders[level] for level in sorted(holders))
        return CommonCauses(Group(name, members, kind, ordered), total, largest, in_order, scope)
    return None
