"""Follows an implicant forward, to show how it leads to the top event."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from dfmlp.analysis.case import Case
from dfmlp.analysis.deduction import solve
from dfmlp.analysis.implicant import Implicant, implicant_json
from dfmlp.analysis.options import Options, require_count
from dfmlp.analysis.outcome import Outcome
from dfmlp.analysis.sources import Source, prepared
from dfmlp.analysis.system import System, every_literal, unroll
from dfmlp.analysis.timeline import timeline_json, timeline_table
from dfmlp.display import Summary, counted
from dfmlp.engine.backends import Backend
from dfmlp.errors import InputError
from dfmlp.model.conditions import given_at
from dfmlp.model.literal import CommonCause, Literal
from dfmlp.model.model import Model, describe_event
from dfmlp.reading.event import Literals, with_event

MAX_RANK = 500_000


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Replay(Outcome):
    """The outcome of `replay`.

    `timeline[node][time]` has the states that the implicant leaves possible. `causes_top` is False
    only for an implicant of another model or top event.
    """

    implicant: Implicant
    timeline: Mapping[str, Mapping[int, tuple[str, ...]]]
    causes_top: bool

    def _gist(self) -> str:
        return str(self.implicant)

    def _json(self, limit: int | None) -> dict[str, Any]:
        lists = {n: {t: list(s) for t, s in row.items()} for n, row in self.timeline.items()}
        return {
            "implicant": implicant_json(self.implicant),
            "causes_top": self.causes_top,
            "timeline": timeline_json(lists),
        }

    def _summary(self, limit: int | None) -> Summary:
        cells = {
            (node,): {time: cell.text for time, cell in row.items()}
            for node, row in marked_cells(self).items()
        }
        legend = "A star marks the implicant, and brackets the top event. A dot is any state."
        facts = [*describe_event(self.model), ("Implicant", str(self.implicant))]
        table = timeline_table("What follows", ["Node"], cells, False, legend)
        return Summary(self.model.name, facts, [], [], "", self.notes, [table])


class Cell(NamedTuple):
    """A node's possible states at one time, and whether the implicant or the top event names it."""

    text: str
    cause: bool
    effect: bool


def marked_cells(replayed: Replay) -> dict[str, dict[int, Cell]]:
    """A star marks the implicant, and brackets the top event. A dot is any state."""
    model = replayed.model
    causes = {(each.node, each.time) for each in plain_literals(replayed.implicant, model)}
    effects = {(each.node, each.time) for each in model.top}

    def cell(node: str, time: int, states: tuple[str, ...]) -> Cell:
        cause, effect = (node, time) in causes, (node, time) in effects
        any_state = 1 < len(states) == len(model.nodes[node].states)
        text = ("." if any_state else "|".join(states) or "none") + "*" * cause
        return Cell(f"[{text}]" if effect else text, cause, effect)

    return {
        node: {time: cell(node, time, states) for time, states in row.items()}
        for node, row in replayed.timeline.items()
    }


def replay(
    model: Source,
    implicant: int | Implicant = 1,
    *,
    start: int | None = None,
    top: Literals | None = None,
    given: Literals | None = None,
    ccf: bool = True,
    backend: Backend | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Replay:
    """The states that a prime implicant forces at each step. Give the implicant, or its rank.

    >>> replay("pump", 1).timeline["waterLevel"]
    {-2: ('normal',), -1: ('low',), 0: ('low',)}
    """
    options = Options(backend=backend, time_limit=time_limit, memory_limit=memory_limit)
    chosen = prepared(model, start, top, given, ccf, options)
    found = (
        implicant
        if isinstance(implicant, Implicant)
        else _ranked(chosen, implicant, options, progress)
    )
    literals = plain_literals(found, chosen)
    # An implicant of another model may name what this one lacks.
    with_event(chosen, None, None, [replace(each, time=0) for each in literals])
    system = unroll(chosen, options, progress, [*literals, *every_literal(chosen)])
    return system.watch.run(lambda: _replay(system, found))


def plain_literals(implicant: Implicant, model: Model) -> list[Literal]:
    """An implicant's literals, with each common cause as the failures that it brings."""
    literals = []
    for literal in implicant.literals:
        if isinstance(literal, CommonCause) and set(literal.members) <= set(model.nodes):
            pairs = zip(literal.members, literal.times, strict=True)
            literals += [Literal(name, time, model.nodes[name].states[-1]) for name, time in pairs]
        else:
            literals.append(literal)
    return literals


def _ranked(
    model: Model, rank: int, options: Options, progress: Callable[[str], None] | None
) -> Implicant:
    """This unrolls just as `analyse` does: more goals could put ties in another order."""
    require_count("the rank", rank, 1, MAX_RANK)
    system = unroll(model, options, progress)
    result = system.watch.run(lambda: solve(Case(system), options))
    if rank > (result.count or 0):
        number = counted(result.count or 0, "prime implicant")
        raise InputError(f"there is no rank {rank}: the top event has {number}")
    *_, last = result.implicants(rank)
    return last


def _replay(system: System, implicant: Implicant) -> Replay:
    model = system.model
    case = Case(
        system, [given_at(x.node, x.time, x.state) for x in plain_literals(implicant, model)]
    )
    case.refuse_contradiction()

    def possible(node: str, time: int) -> tuple[str, ...]:
        literals = (Literal(node, time, state) for state in model.nodes[node].states)
        return tuple(x.state for x in literals if (system.logic[x] & case.possible).satisfiable())

    times = range(model.start, 1)
    causes_top = not (case.possible & ~system.logic.top).satisfiable()
    return Replay(
        model=model,
        notes=(*system.notes, *["This is not enough to cause the top event."] * (not causes_top)),
        implicant=implicant,
        timeline={node: {time: possible(node, time) for time in times} for node in model.nodes},
        causes_top=causes_top,
    )
