"""Follows an implicant forward, to show how it leads to the top event."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from dfmlp.core.implicants.ranking import ranked
from dfmlp.dfm.analyses.base_result import DfmResult
from dfmlp.dfm.analyses.implicant import Implicant, ImplicantFormatter, implicant_json
from dfmlp.dfm.analyses.loading import Source, load_for_analysis
from dfmlp.dfm.analyses.timeline import timeline_json, timeline_table
from dfmlp.dfm.formats.event import Literals, with_event
from dfmlp.dfm.model.conditions import given_at
from dfmlp.dfm.model.literal import CommonCause, Literal
from dfmlp.dfm.model.model import Model, describe_event, shown_nodes
from dfmlp.dfm.options import Backend, DfmOptions
from dfmlp.dfm.solvers.conditioned_model import ConditionedModel
from dfmlp.dfm.solvers.primes.forecast import predicted_work
from dfmlp.dfm.solvers.primes.search import box_of, finder_of
from dfmlp.dfm.solvers.unrolled_model import UnrolledModel, unroll
from dfmlp.support.errors import InputError, LimitError
from dfmlp.support.options import require_count
from dfmlp.support.results.summary import Summary, counted

MAX_RANK = 500_000
MAX_WORK = 1e7  # steps of the search for primes, which take over a minute


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Replay(DfmResult):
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
        model = self.model
        brackets = ", and brackets the top event" * any(x.node in self.timeline for x in model.top)
        legend = f"A star marks the implicant{brackets}. A dot is any state."
        marked = [each.time for each in (*plain_literals(self.implicant, model), *model.top)]
        facts = [*describe_event(self.model), ("Implicant", str(self.implicant))]
        table = timeline_table("What follows", ["Node"], cells, False, legend, model.clock, marked)
        return Summary(self.model.name, facts, [], [], "", self.notes, [table])


class TimelineCell(NamedTuple):
    """A node's possible states at one time, and whether the implicant or the top event names it."""

    text: str
    cause: bool
    effect: bool


def marked_cells(replayed: Replay) -> dict[str, dict[int, TimelineCell]]:
    """Return the text of each cell: a star for the implicant, and brackets for the top event."""
    model = replayed.model
    causes = {(each.node, each.time) for each in plain_literals(replayed.implicant, model)}
    effects = {(each.node, each.time) for each in model.top}

    def cell(node: str, time: int, states: tuple[str, ...]) -> TimelineCell:
        cause, effect = (node, time) in causes, (node, time) in effects
        any_state = 1 < len(states) == len(model.nodes[node].states)
        text = ("." if any_state else "|".join(states) or "none") + "*" * cause
        return TimelineCell(f"[{text}]" if effect else text, cause, effect)

    return {
        node: {time: cell(node, time, states) for time, states in row.items()}
        for node, row in replayed.timeline.items()
    }


def replay(
    model: Source,
    implicant: int | Implicant = 1,
    *,
    start: int | None = None,
    mission: str | None = None,
    top: Literals | None = None,
    given: Literals | None = None,
    ccf: bool = True,
    backend: Backend | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Replay:
    """Show the states that a prime implicant forces at each step. Give the implicant, or its rank.

    A rank needs all the primes. If they look out of reach, it raises LimitError at once, unless a
    `time_limit` says how long to try. The other arguments are those of `analyse`.

    >>> replay("pump", 1).timeline["waterLevel"]
    {-2: ('normal',), -1: ('low',), 0: ('low',)}
    """
    options = DfmOptions(backend=backend, time_limit=time_limit, memory_limit=memory_limit)
    chosen = load_for_analysis(model, start, top, given, ccf, options, mission)
    found = (
        implicant
        if isinstance(implicant, Implicant)
        else _ranked(chosen, implicant, options, progress)
    )
    return replays(chosen, [found], options, progress)[0]


def replays(
    model: Model,
    implicants: Sequence[Implicant],
    options: DfmOptions,
    progress: Callable[[str], None] | None,
) -> list[Replay]:
    """Return the replay of each of some implicants, from one diagram of every node and step."""
    literals = [each for implicant in implicants for each in plain_literals(implicant, model)]
    # An implicant of another model may name what this one lacks.
    with_event(model, None, None, [replace(each, time=0) for each in literals])
    shown = (
        Literal(node.name, time, state)
        for time in range(model.start, 1)
        for node in shown_nodes(model).values()
        for state in node.states
    )
    unrolled = unroll(model, options, progress, itertools.chain(literals, shown))
    return unrolled.watch.run(lambda: [_replay(unrolled, each) for each in implicants])


def plain_literals(implicant: Implicant, model: Model) -> list[Literal]:
    """Return an implicant's literals, with each common cause as the failures that it brings."""
    literals = []
    for literal in implicant.literals:
        if isinstance(literal, CommonCause) and set(literal.members) <= set(model.nodes):
            pairs = zip(literal.members, literal.times, strict=True)
            literals += [Literal(name, time, model.nodes[name].states[-1]) for name, time in pairs]
        else:
            literals.append(literal)
    return literals


def _ranked(
    model: Model, rank: int, options: DfmOptions, progress: Callable[[str], None] | None
) -> Implicant:
    """Return the prime implicant that `analyse` lists at a rank."""
    require_count("the rank", rank, 1, MAX_RANK)
    way_out = (
        "Replay a shorter horizon, or see which failures matter with `dfmlp analyse --cut-sets`."
    )
    if options.time_limit is None and predicted_work(model) > MAX_WORK:
        raise LimitError(
            "A rank needs all the prime implicants, and they look out of reach. "
            f"{way_out} With --time-limit, dfmlp tries for that long."
        )
    # It is unrolled just as for `analyse`: more goals could put ties in another order.
    unrolled = unroll(model, options, progress)

    def find() -> Implicant:
        conditioned = ConditionedModel(unrolled)
        conditioned.refuse_contradiction()
        unrolled.watch.begin("finding prime implicants", way_out)
        primes = finder_of(conditioned).primes()
        if rank > primes.count:
            number = counted(primes.count, "prime implicant")
            raise InputError(f"there is no rank {rank}: the top event has {number}")
        product, probability = next(itertools.islice(ranked(primes), rank - 1, None))
        return ImplicantFormatter(unrolled.leaves).implicant(box_of(primes, product), probability)

    return unrolled.watch.run(find)


def _replay(unrolled: UnrolledModel, implicant: Implicant) -> Replay:
    model = unrolled.model
    conditioned = ConditionedModel(
        unrolled, [given_at(x.node, x.time, x.state) for x in plain_literals(implicant, model)]
    )
    conditioned.refuse_contradiction()

    def possible(node: str, time: int) -> tuple[str, ...]:
        unrolled.watch.step()
        literals = (Literal(node, time, state) for state in model.nodes[node].states)
        return tuple(
            x.state for x in literals if (unrolled.logic[x] & conditioned.possible).satisfiable()
        )

    times = range(model.start, 1)
    causes_top = not (conditioned.possible & ~unrolled.logic.top).satisfiable()
    return Replay(
        model=model,
        notes=(*unrolled.notes, *["This is not enough to cause the top event."] * (not causes_top)),
        implicant=implicant,
        timeline={
            node: {time: possible(node, time) for time in times} for node in shown_nodes(model)
        },
        causes_top=causes_top,
    )
