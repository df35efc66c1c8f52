"""Follows a batch of runs through a table model, by one step's equations.

Only the nodes that are needed at a time are worked out, and only what is still to be read is kept,
so the memory does not grow with the horizon.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache

from dfmlp.dfm.model.conditions import Condition, literals_in
from dfmlp.dfm.model.model import Model, follows_table, shown_nodes, source_of
from dfmlp.dfm.model.nodes import RandomNode, TableNode, inputs_of
from dfmlp.dfm.prolog.one_step import StepEquations
from dfmlp.dfm.solvers.monte_carlo.chance_nodes import ChanceNodes
from dfmlp.dfm.solvers.monte_carlo.draws import Draws, Needs, Place
from dfmlp.dfm.solvers.monte_carlo.mixture import Array, Batch
from dfmlp.dfm.solvers.monte_carlo.tables import ArrayTable
from dfmlp.support.graphs import strong_components
from dfmlp.support.jobs import Stop
from dfmlp.support.watch import Watch

Schedule = dict[int, tuple[str, ...]]
"""For each time, the nodes that are needed then, each after its inputs."""


class SteppedModel:
    """A table model that is ready to be run. With `states`, every node can be followed."""

    def __init__(
        self,
        model: Model,
        step: StepEquations,
        conditions: Sequence[Condition],
        states: bool,
        watch: Watch,
    ) -> None:
        self.model = model
        goals = [(each.node, each.time) for each in (*model.top, *literals_in(conditions))]
        self._relevant = self._whole = _schedule(model, goals, watch)
        if states:
            shown = ((name, t) for name in shown_nodes(model) for t in range(model.start, 1))
            self._whole = _schedule(model, [*goals, *shown], watch)
        needs, relevant = _needs(model, self._whole), _needs(model, self._relevant)
        self.draws = Draws(model, needs, relevant, conditions, watch)
        self._tables: dict[str, ArrayTable] = {}
        self._lags: defaultdict[str, int] = defaultdict(int)
        for name in {name for names in set(self._whole.values()) for name in names}:
            watch.step()
            if isinstance(node := model.nodes[name], TableNode):
                self._tables[name] = ArrayTable(model, node, step, self.draws.has_unknown)
            for source, lag in inputs_of(node):
                self._lags[source] = max(self._lags[source], lag)
        self.bytes_a_run = sum(lag + 1 for lag in self._lags.values()) + 4 * len(model.nodes)

    def follow(self, batch: Batch, everything: bool, stop: Stop) -> Iterator[tuple[Place, Array]]:
        """Yield the states at each place that the top event or a condition needs, or at all."""
        model, schedule = self.model, self._whole if everything else self._relevant
        chance = ChanceNodes(model, self.draws, batch)
        held: dict[Place, Array] = {}
        expiring: defaultdict[int, list[Place]] = defaultdict(list)
        for time in range(self.draws.first + 1, max(schedule, default=0) + 1):
            stop()
            chance.advance(time)
            for name in schedule.get(time, ()):
                node = model.nodes[name]
                if isinstance(node, TableNode) and follows_table(model, node, time):
                    inputs = [held[source, time - lag] for source, lag in node.inputs]
                    held[name, time] = self._tables[name].states(inputs, batch.size)
                else:
                    held[name, time] = chance.state(name)
                expiring[time + self._lags.get(name, 0)].append((name, time))
                yield (name, time), held[name, time]
            for place in expiring.pop(time, ()):
                del held[place]


def _schedule(model: Model, goals: Iterable[Place], watch: Watch) -> Schedule:
    """Return the nodes that some goals need at each time. Times with the same needs share work."""

    @cache
    def traced(names: frozenset[str], time: int) -> tuple[tuple[str, ...], dict[int, set[str]]]:
        def inputs(name: str) -> Iterable[tuple[str, int]]:
            node = model.nodes[name]
            is_table = isinstance(node, TableNode) and follows_table(model, node, time)
            return inputs_of(node) if is_table else ()

        loops = strong_components(sorted(names), lambda n: [s for s, lag in inputs(n) if not lag])
        order, earlier = tuple(name for loop in loops for name in loop), defaultdict(set)
        for source, lag in (each for name in order for each in inputs(name)):
            if lag:
                earlier[lag].add(source)
        return order, earlier

    pending: defaultdict[int, set[str]] = defaultdict(set)
    for name, time in goals:
        pending[time].add(name)
    schedule, time = {}, 0
    while pending:
        watch.step()
        if time in pending:
            like = 0 if time > model.start else model.start
            schedule[time], earlier = traced(frozenset(pending.pop(time)), like)
            for lag, names in earlier.items():
                pending[time - lag] |= names
        time -= 1
    return schedule


def _needs(model: Model, schedule: Schedule) -> Needs:
    """Return the nodes of a schedule that no table decides."""

    @cache
    def drawn(names: tuple[str, ...], time: int) -> dict[str, str | tuple[float, ...] | None]:
        nodes = (model.nodes[name] for name in names)
        return {
            n.name: source_of(model, n, time) if isinstance(n, TableNode | RandomNode) else None
            for n in nodes
            if not (isinstance(n, TableNode) and follows_table(model, n, time))
        }

    return {t: drawn(names, 0 if t > model.start else model.start) for t, names in schedule.items()}
