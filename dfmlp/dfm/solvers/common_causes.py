"""Adds common cause failures to prime implicants (Tyrväinen, paper III, sections 4.2 and 4.3)."""

import math
from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple

from dfmlp.core.diagrams.variables import Span
from dfmlp.core.probability.ccf_groups import Group
from dfmlp.dfm.model.leaves import Leaves
from dfmlp.support.watch import Watch


class CommonCauseFailure(NamedTuple):
    """One cause fails some members of a group, each within its span."""

    group: str
    members: tuple[str, ...]
    failures: tuple[Span, ...]


Part = Span | CommonCauseFailure
Box = tuple[Part, ...]


def as_box(parts: Iterable[Hashable]) -> Box:
    """Return some parts in their one order: the spans, then the common causes."""
    listed = list(parts)
    spans = sorted(part for part in listed if isinstance(part, Span))
    return (*spans, *sorted(part for part in listed if isinstance(part, CommonCauseFailure)))


def spans_in(box: Box) -> list[Span]:
    """Return what a box says of each variable, whatever the cause."""
    spans = {part.variable: part for part in box if isinstance(part, Span)}
    for part in box:
        for failure in part.failures if isinstance(part, CommonCauseFailure) else ():
            spans[failure.variable] = spans.get(failure.variable, failure)._replace(
                last=failure.last
            )
    return sorted(spans.values())


def contains(wide: Part, narrow: Part) -> bool:
    """Whether one part holds wherever another does, by their form alone."""
    if isinstance(wide, Span) and isinstance(narrow, Span):
        same = wide.variable == narrow.variable
        return same and wide.first <= narrow.first and narrow.last <= wide.last
    if (
        isinstance(wide, CommonCauseFailure)
        and isinstance(narrow, CommonCauseFailure)
        and wide.members == narrow.members
    ):
        return all(map(contains, wide.failures, narrow.failures))
    return False


def with_common_causes(box: Box, group: Group, leaves: Leaves, watch: Watch) -> list[Box]:
    """Return a box, and each that the paper's algorithm makes of it."""
    boxes = [box]
    for members in group.combinations():
        watch.step()
        boxes += [new for old in boxes for new in _combined(old, group.name, members, leaves)]
    return boxes


def _combined(box: Box, group: str, members: tuple[str, ...], leaves: Leaves) -> Iterator[Box]:
    """Yield a box with one more common cause, if it can have it: steps 3 to 12 of the paper.

    As in its table 3, a member is in one common cause at most.
    """
    if any(
        isinstance(part, CommonCauseFailure) and set(part.members) & set(members) for part in box
    ):
        return
    steps = -leaves.model.start
    held = {part.variable: part for part in box if isinstance(part, Span)}
    numbers = [leaves.numbers[member, None] for member in members]
    spans = [held.get(number, Span(number, 0, steps)) for number in numbers]
    latest = max((span.last for span in spans if span.last < steps), default=-1)
    if all(span.first <= latest for span in spans):
        failures = tuple(Span(span.variable, 0, min(span.last, latest)) for span in spans)
        works = [span._replace(last=steps) for span in spans if span.first > 0]
        others = [part for part in box if part not in spans]
        yield as_box([*others, *works, CommonCauseFailure(group, members, failures)])


def paper_probability(box: Box, groups: Iterable[Group], leaves: Leaves) -> float | None:
    """Return the probability of a box of members alone, by the paper's equation 3."""
    owner = {member: group for group in groups for member in group.members}
    survived = {part.variable: part.first for part in box if isinstance(part, Span)}
    factors = []
    for part in box:
        if isinstance(part, CommonCauseFailure):
            share = owner[part.members[0]].share(len(part.members)) / len(part.members)
            spans = [s._replace(last=s.last - survived.get(s.variable, 0)) for s in part.failures]
        else:
            fails = part.last < -leaves.model.start
            share, spans = owner[leaves.keys[part.variable][0]].share(1) if fails else 1, [part]
        each = [leaves.variables[s.variable].probability(s.first, s.last) for s in spans]
        if None in each:
            return None
        factors.append(share * math.fsum(filter(None, each)))
    return math.prod(factors)
