"""Failure modes and effects: the top event's probability after each single failure."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from typing import Any

from dfmlp.dfm.analyses.base_result import DfmResult
from dfmlp.dfm.analyses.loading import Source, prepared
from dfmlp.dfm.analyses.timeline import timeline_table
from dfmlp.dfm.formats.event import Literals
from dfmlp.dfm.model.conditions import Condition, given_at
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import describe_event
from dfmlp.dfm.model.nodes import FailureNode, MarkovNode, Node, TableNode
from dfmlp.dfm.options import Backend, DfmOptions
from dfmlp.dfm.solvers.conditioned_model import ConditionedModel
from dfmlp.dfm.solvers.unrolled_model import unroll
from dfmlp.support.results.printable import figure
from dfmlp.support.results.summary import Summary


@dataclass(frozen=True)
class Effect:
    """The top event's probability, if a node enters a state at a time; None if it cannot."""

    node: str
    state: str
    time: int
    probability: float | None


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Fmea(DfmResult):
    """The outcome of `fmea`. `probability` is the top event's with no failure supposed."""

    probability: float
    effects: tuple[Effect, ...]

    def _gist(self) -> str:
        return f"{len(self.effects)} effects"

    def _json(self, limit: int | None) -> dict[str, Any]:
        return {"probability": self.probability, "effects": list(map(asdict, self.effects))}

    def _summary(self, limit: int | None) -> Summary:
        modes: dict[tuple[str, ...], dict[int, float | None]] = {}
        for effect in self.effects:
            modes.setdefault((effect.node, effect.state), {})[effect.time] = effect.probability
        cells = {
            mode: {t: "-" if p is None else figure(p, ".3g") for t, p in modes[mode].items()}
            for mode in sorted(modes, key=lambda m: -max(p or 0 for p in modes[m].values()))
        }
        facts = [*describe_event(self.model), ("Probability", f"{self.probability:.6g} (exact)")]
        title = "The top event's probability, by the time of one failure"
        tables = [timeline_table(title, ["Node", "State"], cells, True)] if cells else []
        caption = "" if cells else "The top event depends on nothing that can fail after the start."
        return Summary(self.model.name, facts, [], [], caption, self.notes, tables)


def fmea(
    model: Source,
    *,
    start: int | None = None,
    top: Literals | None = None,
    given: Literals | None = None,
    ccf: bool = True,
    backend: Backend | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Fmea:
    """The exact probability of the top event, given each single failure at each time.

    A failure is that of a failure node or of a whole group, or a random or Markov node that takes
    any state but its likeliest.
    """
    options = DfmOptions(backend=backend, time_limit=time_limit, memory_limit=memory_limit)
    unrolled = unroll(prepared(model, start, top, given, ccf, options), options, progress)

    def tabulate() -> Fmea:
        conditioned = ConditionedModel(unrolled)
        conditioned.refuse_contradiction()
        probability = conditioned.require_probability("a table of failure effects")
        unrolled.watch.begin("supposing each failure", "Try a later --start.")
        effects = tuple(
            Effect(
                node,
                state,
                time,
                ConditionedModel(unrolled, conditions).exact if conditions else probability,
            )
            for node, state, time, conditions in _failures(conditioned)
        )
        return Fmea(
            model=unrolled.model, notes=unrolled.notes, probability=probability, effects=effects
        )

    return unrolled.watch.run(tabulate)


def _failures(conditioned: ConditionedModel) -> Iterator[tuple[str, str, int, list[Condition]]]:
    """Each failure mode and time, with what it supposes; nothing, if it cannot matter."""
    model, numbers = conditioned.unrolled.model, conditioned.unrolled.leaves.numbers
    times = range(model.start + 1, 1)

    def fails(name: str, time: int) -> list[Condition]:
        working, failed = model.nodes[name].states
        pair = [given_at(name, time - 1, working), given_at(name, time, failed)]
        return pair * ((name, None) in numbers)

    for node in model.nodes.values():
        if isinstance(node, FailureNode):
            yield from ((node.name, node.states[1], t, fails(node.name, t)) for t in times)
        elif not isinstance(node, TableNode) and any((node.name, t) in numbers for t in times):
            usual = _usual_state(
                conditioned, node, next(t for t in times if (node.name, t) in numbers)
            )
            for state, time in ((s, t) for s in node.states if s != usual for t in times):
                enters = [given_at(node.name, time, state)] * ((node.name, time) in numbers)
                if isinstance(node, MarkovNode):
                    enters.append(Condition(given_at(node.name, time - 1, state).claims, True))
                yield node.name, state, time, enters
    for group in model.groups:
        for time in times:
            yield group.name, "1", time, [c for name in group.members for c in fails(name, time)]


def _usual_state(conditioned: ConditionedModel, node: Node, time: int) -> str:
    unrolled = conditioned.unrolled
    literals = (Literal(node.name, time, state) for state in node.states)
    return max(
        literals, key=lambda each: unrolled.prior.of(unrolled.chance.literal(each)) or 0
    ).state
