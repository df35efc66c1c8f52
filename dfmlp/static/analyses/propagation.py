"""`propagate` finds what a set of failures brings down, and `check` validates a static model."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from dfmlp.core.circuits.circuit import TRUE
from dfmlp.core.circuits.circuit_diagrams import solve
from dfmlp.static.analyses.knowledge import KnowledgeBase
from dfmlp.static.analyses.query import Texts, read_events, read_question
from dfmlp.static.analyses.reasoning import Reasoner
from dfmlp.static.analyses.results import StaticResult
from dfmlp.static.analyses.solver import BUILDING
from dfmlp.static.formats.loading import Source, as_model
from dfmlp.static.model.circuit_builder import CircuitBuilder
from dfmlp.support.options import Options
from dfmlp.support.results.summary import Summary, shortlist


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Propagation(StaticResult):
    """The outcome of `propagate`: `down` has the components and gates that are then true."""

    failures: tuple[str, ...]
    down: tuple[str, ...]

    def _gist(self) -> str:
        return f"{len(self.down)} down"

    def _json(self, limit: int | None) -> dict[str, Any]:
        return {"failures": list(self.failures), "down": list(self.down)}

    def _summary(self, limit: int | None) -> Summary:
        pairs = ("Failures", self.failures), ("Down", self.down)
        facts = [(label, ", ".join(names) or "none") for label, names in pairs]
        return Summary(self.model.name, facts, [], [], "", self.notes)


def propagate(
    model: Source,
    failures: Texts,
    *,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Propagation:
    """Find what goes down if just these events happen, or these components fail by themselves.

    >>> from dfmlp.static import build
    >>> model = build(components={"pump": {"cause": "power"}, "power": {"fails": 0.1}})
    >>> propagate(model, ["power"]).down
    ('pump', 'power')
    """
    watch = Options(time_limit=time_limit, memory_limit=memory_limit).watch(progress)
    loaded = as_model(model)
    failed = read_events(loaded, failures, "the failures")

    def down() -> tuple[str, ...]:
        reasoner = Reasoner(loaded, [], watch, {name: name in failed for name in loaded.events})
        gates = (name for name in loaded._gates if name not in loaded._switches)
        return tuple(name for name in gates if reasoner.function(name).valid())

    watch.begin("following the failures", "Remove some negations from the loops.")
    in_order = tuple(name for name in loaded.events if name in failed)
    return Propagation(model=loaded, notes=loaded.notes, failures=in_order, down=watch.run(down))


def check(
    model: Source,
    *,
    top: Texts | None = None,
    given: Texts | None = None,
    time_limit: float | None = None,
) -> tuple[str, ...]:
    """Raise InputError with every mistake in a model, or return notes on a valid one.

    This covers Rauzy's condition on the loops, and the consistency of the knowledge.
    """
    watch, loaded = Options(time_limit=time_limit).watch(), as_model(model)
    if top or given:
        read_question(loaded, top or "true", given)

    def check_loops() -> None:
        wiring = CircuitBuilder(loaded, watch)
        with wiring.explaining():
            solve(wiring.circuit, TRUE, watch)

    watch.begin(BUILDING, "Remove some negations from the loops.")
    watch.run(check_loops)
    if loaded._knowledge:
        KnowledgeBase(loaded, time_limit=time_limit)
    if missing := [name for name, probability in loaded.events.items() if probability is None]:
        return (*loaded.notes, f"The model has no probability for {shortlist(missing)}.")
    return loaded.notes
