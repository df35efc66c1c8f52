"""A prime implicant in the model's own words."""

import sys
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any

from dfmlp.core.diagrams.variables import FailureTime, Span
from dfmlp.dfm.model.leaves import Leaves
from dfmlp.dfm.model.literal import CommonCause, Literal
from dfmlp.dfm.solvers.common_causes import CommonCauseFailure

_Worded = tuple[tuple[int, str], list[Literal], str]
"""A part's place in the order of time, its literals, and its phrase."""


@dataclass(frozen=True)
class Implicant:
    """Literals that together cause the top event, and their joint probability if it is known.

    `conditions` says the same for a person: "F fails after -4 and by -3" is two literals.
    """

    literals: tuple[Literal, ...]
    probability: float | None
    conditions: tuple[str, ...] = field(repr=False, compare=False)

    def __str__(self) -> str:
        return ", ".join(self.conditions)


def implicant_json(implicant: Implicant) -> dict[str, Any]:
    """Return an implicant as the commands print it in JSON."""
    # One string for each literal, however often it is listed.
    literals = [sys.intern(str(each)) for each in implicant.literals]
    return {"literals": literals, "probability": implicant.probability}


class ImplicantFormatter:
    """Turns products into implicants. A part recurs in thousands, so each is worded once."""

    def __init__(self, leaves: Leaves) -> None:
        self._leaves, self._clock = leaves, leaves.model.clock
        self._known: dict[Hashable, _Worded] = {}

    def implicant(self, parts: Iterable[Hashable], probability: float | None) -> Implicant:
        """Return the implicant of some parts, with its conditions in the order of time."""
        worded = sorted(map(self._worded, parts), key=lambda each: each[0])
        literals = tuple(literal for _, own, _ in worded for literal in own)
        conditions = tuple(text for _, _, text in worded) or ("always",)
        return Implicant(literals, probability, conditions)

    def _worded(self, part: Hashable) -> _Worded:
        if part not in self._known:
            assert isinstance(part, Span | CommonCauseFailure)
            literals, text = self._span(part) if isinstance(part, Span) else self._shared(part)
            self._known[part] = (literals[-1].time, literals[-1].node), literals, text
        return self._known[part]

    def _span(self, span: Span) -> tuple[list[Literal], str]:
        literals = self._leaves.literals(span)
        first, last, clock = literals[0], literals[-1], self._clock
        if not isinstance(self._leaves.variables[span.variable], FailureTime):
            in_units = f"{first.node}={first.state} {clock.at(first.time)}"
            return literals, in_units if clock.step else str(first)
        if len(literals) == 2:
            after = clock.instant(first.time)
            return literals, f"{first.node} fails after {after} and {clock.by(last.time)}"
        verb = "fails" if span.first == 0 else "does not fail"
        return literals, f"{first.node} {verb} {clock.by(first.time)}"

    def _shared(self, shared: CommonCauseFailure) -> tuple[list[Literal], str]:
        failures = [self._leaves.literals(span)[0] for span in shared.failures]
        times = tuple(failure.time for failure in failures)
        whole = any(group.members == shared.members for group in self._leaves.model.groups)
        name = shared.group if whole else f"{shared.group}[{','.join(shared.members)}]"
        if len(set(times)) == 1:
            victims = f"{' and '.join(shared.members)} {self._clock.by(times[0])}"
        else:
            victims = " and ".join(f"{each.node} {self._clock.by(each.time)}" for each in failures)
        literal = CommonCause(name, max(times), "1", shared.members, times)
        return [literal], f"{shared.group} fails {victims}"
