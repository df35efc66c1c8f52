"""Failure modes and effects (FMEA): the top event's probability after each single failure."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from dfmlp.dfm.analyses.base_result import DfmResult, qualified
from dfmlp.dfm.analyses.loading import Source, load_for_analysis
from dfmlp.dfm.analyses.timeline import timeline_table
from dfmlp.dfm.formats.event import Literals
from dfmlp.dfm.model.failures import failed_states
from dfmlp.dfm.model.leaves import Leaves
from dfmlp.dfm.model.model import describe_event
from dfmlp.dfm.model.nodes import FailureNode, MarkovNode, Node, RandomNode, TableNode
from dfmlp.dfm.options import Backend, DfmOptions
from dfmlp.dfm.solvers.choice import ModelSolver
from dfmlp.dfm.solvers.interface import Entry
from dfmlp.dfm.solvers.marginals import marginals
from dfmlp.support.results.printable import figure
from dfmlp.support.results.summary import Summary

_TITLE = "The top event's probability, by the time of one failure"
_WITH_CCF = "With common causes: a failed member makes the rest of its group suspect"
_WITHOUT_CCF = "The failure alone, if there were no common causes (as with --no-ccf)"


@dataclass(frozen=True)
class Effect:
    """The top event's probability, if a node enters a state at a time; None if it cannot.

    In a model with groups, `without_ccf` is the same figure if there were no common causes.
    """

    node: str
    state: str
    time: int
    probability: float | None
    without_ccf: float | None = None


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Fmea(DfmResult):
    """The result of `fmea`. `probability` is the top event's with no failure supposed.

    In a model with groups, `without_ccf` is that probability if there were no common causes.
    """

    probability: float
    effects: tuple[Effect, ...]
    without_ccf: float | None = None

    def _gist(self) -> str:
        return f"{len(self.effects)} effects"

    def _json(self, limit: int | None) -> dict[str, Any]:
        effects = [dict(vars(effect)) for effect in self.effects]
        return {
            "probability": self.probability,
            "without_ccf": self.without_ccf,
            "effects": effects,
        }

    def _summary(self, limit: int | None) -> Summary:
        probability = qualified(self.model, f"{self.probability:.6g} (exact)")
        facts = [*describe_event(self.model), ("Probability", probability)]
        if not self.effects:
            caption = "The top event depends on nothing that can fail after the start."
            return Summary(self.model.name, facts, [], [], caption, self.notes)
        if self.without_ccf is None:
            tables = [self._table(_TITLE, self.effects)]
        else:
            facts.append(("Without them", f"{self.without_ccf:.6g}, with no common causes"))
            own = (e for e in self.effects if e.node in self.model.nodes)
            alone = [replace(effect, probability=effect.without_ccf) for effect in own]
            tables = [
                self._table(f"{_TITLE}\n{_WITH_CCF}", self.effects),
                self._table(_WITHOUT_CCF, alone),
            ]
        return Summary(self.model.name, facts, [], [], "", self.notes, tables)

    def _table(self, title: str, effects: Sequence[Effect]) -> Summary:
        modes: dict[tuple[str, ...], dict[int, float | None]] = {}
        for effect in effects:
            modes.setdefault((effect.node, effect.state), {})[effect.time] = effect.probability
        worst = {mode: float(f"{max(p or 0 for p in modes[mode].values()):.9g}") for mode in modes}
        cells = {
            mode: {t: "-" if p is None else figure(p, ".3g") for t, p in modes[mode].items()}
            for mode in sorted(modes, key=lambda mode: -worst[mode])
        }
        return timeline_table(title, ["Node", "State"], cells, True, clock=self.model.clock)


def fmea(
    model: Source,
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
) -> Fmea:
    """Compute the exact probability of the top event, given each single failure at each time.

    A failure is that of a failure node or of a whole group, or a random or Markov node that takes
    one of its `failed` states; or, if it names none, any state but its likeliest.
    """
    options = DfmOptions(backend=backend, time_limit=time_limit, memory_limit=memory_limit)
    chosen = load_for_analysis(model, start, top, given, ccf, options, mission)
    return fmea_of(ModelSolver(chosen, options, progress))


def fmea_of(solved: ModelSolver) -> Fmea:
    """Return the table of a model that is solved already."""
    model = solved.model
    probability = solved.require_probability("a table of failure effects")
    modes = solved.watch.run(lambda: dict(_modes(solved.leaves)))
    rows = _after(solved, modes)
    baseline, alone = None, {}
    if model.groups:
        independent = solved.changed(replace(model, groups=()))
        baseline = independent.probability()
        alone = _after(independent, {m: entry for m, entry in modes.items() if len(entry) == 1})
    effects = tuple(
        Effect(*mode, time, row[index], alone[mode][index] if mode in alone else None)
        for mode, row in rows.items()
        for index, time in enumerate(range(model.start + 1, 1))
    )
    return Fmea(
        model=model,
        notes=solved.notes,
        probability=probability,
        effects=effects,
        without_ccf=baseline,
    )


def _after(
    solved: ModelSolver, modes: dict[tuple[str, str], Entry]
) -> dict[tuple[str, str], Sequence[float | None]]:
    entries = list(modes.values())
    rows = solved.ask("supposing each failure", lambda solver: solver.after_entries(entries))
    return dict(zip(modes, rows, strict=True))


def _modes(leaves: Leaves) -> Iterator[tuple[tuple[str, str], Entry]]:
    """Yield the name and state of each row of the table, with what it supposes."""
    model = leaves.model
    for node in model.nodes.values():
        for state in _unusual_states(leaves, node):
            yield (node.name, state), ((node.name, state),)
    for group in model.groups:
        members = [model.nodes[name] for name in group.members]
        for index, mode in enumerate(modes := failed_states(members[0])):
            entry = tuple((member.name, failed_states(member)[index]) for member in members)
            yield (group.name, mode if len(modes) > 1 else "1"), entry


def _unusual_states(leaves: Leaves, node: Node) -> Sequence[str]:
    if isinstance(node, FailureNode) or (isinstance(node, MarkovNode) and node.process):
        return failed_states(node)
    read = (t for t in range(leaves.model.start + 1, 1) if (node.name, t) in leaves.numbers)
    if isinstance(node, TableNode) or (time := next(read, None)) is None:
        return ()
    if isinstance(node, RandomNode | MarkovNode) and node.failed:
        return node.failed
    chances = marginals(leaves, node, [time])[0] or (0.0,)
    usual = node.states[chances.index(max(chances))]
    return [state for state in node.states if state != usual]
