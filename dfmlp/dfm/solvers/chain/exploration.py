"""Finds the states that a program can reach within the horizon, breadth first."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np

from dfmlp.core.markov.arrays import Indices
from dfmlp.core.markov.numbering import Numbering
from dfmlp.dfm.solvers.chain.dont_cares import DontCares
from dfmlp.dfm.solvers.chain.operations import Column, Draw, Variable
from dfmlp.dfm.solvers.chain.program import Program, Slot, Stage
from dfmlp.dfm.solvers.chain.signals import Happened
from dfmlp.dfm.solvers.chain.state_space import Moves, StateSpace
from dfmlp.dfm.solvers.interface import TooCostlyError
from dfmlp.support.watch import Watch

MAX_STATES = 3_000_000  # these two are for the usual memory limit
MAX_MOVES = 30_000_000
MOVES_PER_STATE = 30  # what a budget of states allows, over all the stages
_PASSING_COST = 3  # a move takes so many times the memory while its stage is computed
_USUAL_WIDTH = 32  # a move counts for more where a row has more values than this
_SPARE_STATES = 2_000  # so that a small chain is never refused for the cost of numpy's calls
_STAGE_MOVES = 350  # the calls for a stage take as long as this many moves,
_COLUMN_MOVES = 25  # and those for each of its columns as this many


def work_allowed(max_states: int | None) -> float:
    """Return the work that goes with a budget of states, as a number of moves."""
    return math.inf if max_states is None else MOVES_PER_STATE * (max_states + _SPARE_STATES)


def explore(
    program: Program,
    barred: Collection[Slot],
    max_states: int | None,
    watch: Watch,
    max_failures: int | None = None,
) -> StateSpace:
    """Return the states in which no barred signal is 1. Raise TooCostlyError if there are too many.

    With `max_failures`, a run in which more have `Happened` counts as one in which all have.
    """
    return _Explorer(program, barred, max_states, watch, max_failures).run()


class _Layer:
    """A stage, with the rows that it has led to and the edges that it has made so far."""

    def __init__(self, stage: Stage, rows: Numbering) -> None:
        self.stage = stage
        self.rows = rows
        self.edges: list[tuple[Indices, ...]] = [(np.empty(0, np.int32),) * 3]

    def finished(self, sources: int) -> Moves:
        parts = list(zip(*self.edges, strict=True))
        self.edges.clear()
        first, second, third = map(np.concatenate, parts)
        return Moves(first, second, third, (sources, self.rows.count), self.stage.draw)


class _Explorer:
    def __init__(
        self,
        program: Program,
        barred: Collection[Slot],
        max_states: int | None,
        watch: Watch,
        max_failures: int | None,
    ) -> None:
        self._program = program
        self._barred = {name for name, _ in barred}
        self._watch = watch
        self._max_failures = max_failures
        allowed = math.inf if max_states is None else max_states
        self._max_states = int(min(allowed, watch.scaled(MAX_STATES)))
        self._max_work = work_allowed(max_states)
        self._moves, self._work = 0, 0.0
        self._dont_cares = DontCares(program, watch)
        self._if_lumped = None if max_failures is None else DontCares(program, watch, True)
        self._states = self._numbering(program.slots)

    def run(self) -> StateSpace:
        program = self._program
        start, step = self._layers(program.start), self._layers(program.step)
        observed = [(i, slot) for i, slot in enumerate(program.slots) if slot in program.observed]
        fresh = self._advance(start, {}, range(1))
        found = [[fresh[i].copy() for i, _ in observed]]
        expanded = 0
        for _ in range(-program.definitions.model.start):
            numbers = range(expanded, self._states.count)
            if not numbers:
                break
            fresh = self._advance(step, dict(zip(program.before, fresh, strict=True)), numbers)
            found.append([fresh[i].copy() for i, _ in observed])
            expanded = numbers.stop
        parts = zip(observed, zip(*found, strict=True), strict=True)
        columns = {slot: np.concatenate(part) for (_, slot), part in parts}
        count = self._states.count
        moves = _finished(start, 1), _finished(step, count)
        return StateSpace(program, count, columns, *moves, self._work)

    def _numbering(self, variables: Sequence[Variable]) -> Numbering:
        return Numbering([self._program.definitions.size(name) for name, _ in variables])

    def _layers(self, stages: Sequence[Stage]) -> list[_Layer]:
        inner = [_Layer(stage, self._numbering(stage.kept)) for stage in stages[:-1]]
        return [*inner, _Layer(stages[-1], self._states)]

    def _advance(
        self, layers: Sequence[_Layer], values: dict[Variable, Column], numbers: range
    ) -> list[Column]:
        """Follow some new rows through the layers, and return the new states."""
        for layer in layers:
            self._watch.step()
            rows, moves = self._apply(layer.stage, values, len(numbers))
            if self._max_failures is not None:
                _lump_failures(values, layer.stage.kept, self._max_failures)
            columns = [values[variable] for variable in layer.stage.kept]
            if layer.rows is self._states:
                slots = dict(zip(self._program.before, columns, strict=True))
                self._blank(slots, None)
            known = layer.rows.count
            targets, new = layer.rows.add(columns, len(rows))
            layer.edges.append(((rows + numbers.start).astype(np.int32), targets, moves))
            if self._states.count > self._max_states:
                raise TooCostlyError(f"the chain has over {self._max_states:,} states")
            numbers = range(known, layer.rows.count)
            values = {v: column[new] for v, column in zip(layer.stage.kept, columns, strict=True)}
        return list(values.values())

    def _apply(
        self, stage: Stage, values: dict[Variable, Column], length: int
    ) -> tuple[Indices, Indices]:
        """Compute a stage's variables. Return the row that each result came from, and its move."""
        rows: Indices = np.arange(length)
        moves: Indices = np.zeros(length, np.int32)
        width = len(values) + len(stage.operations)
        self._spend(0, width, _STAGE_MOVES + _COLUMN_MOVES * width)
        for variable, operation in stage.operations:
            inputs = [values[each] for each in operation.inputs]
            if isinstance(operation, Draw):
                selector = inputs[0] if inputs else np.zeros(len(rows), np.uint8)
                self._spend(int(operation.counts[selector].sum()), width)
                chosen, moves = operation.branches(selector)
                rows = rows[chosen]
                _select(values, chosen)
                values[variable] = operation.outcomes[moves]
            else:
                values[variable] = operation.look_up(inputs, len(rows))
            if variable[0] in self._barred:
                chosen = np.flatnonzero(values[variable] == 0)
                rows, moves = rows[chosen], moves[chosen]
                _select(values, chosen)
            self._blank(values, variable)
        return rows, moves.astype(np.int32)

    def _spend(self, moves: int, width: int, overhead: int = 0) -> None:
        """Count some moves that are about to be made, each with a row of so many values."""
        work = moves * max(1, width / _USUAL_WIDTH)
        self._moves += moves
        self._work += work + overhead
        is_too_large = max(self._moves, _PASSING_COST * work) > self._watch.scaled(MAX_MOVES)
        if is_too_large or self._work > self._max_work:
            raise TooCostlyError("the chain has too many moves")

    def _blank(self, values: Mapping[Variable, Column], computed: Variable | None) -> None:
        """Give fixed values to what no longer matters, after `computed` or else after a step."""
        for analysis in filter(None, [self._dont_cares, self._if_lumped]):
            rules = analysis.within_step.get(computed, ()) if computed else analysis.between_steps
            applies = True
            if rules and analysis is self._if_lumped:
                applies = np.logical_and.reduce(_flags(values, values))
            for variable, value, blanks in rules:
                trapped = np.flatnonzero((values[variable] == value) & applies)
                for other, blank in blanks if len(trapped) else ():
                    values[other][trapped] = blank


def _flags(values: Mapping[Variable, Column], variables: Iterable[Variable]) -> list[Column]:
    return [values[variable] for variable in variables if isinstance(variable[0], Happened)]


def _select(values: dict[Variable, Column], rows: Indices) -> None:
    for variable, column in values.items():
        values[variable] = column[rows]


def _lump_failures(values: dict[Variable, Column], kept: Sequence[Variable], most: int) -> None:
    flags = _flags(values, kept)
    if len(flags) > most:
        many = np.sum(flags, axis=0) > most
        for flag in flags:
            flag[many] = 1


def _finished(layers: Sequence[_Layer], sources: int) -> list[Moves]:
    counts = [sources, *(layer.rows.count for layer in layers[:-1])]
    return [layer.finished(count) for layer, count in zip(layers, counts, strict=True)]
