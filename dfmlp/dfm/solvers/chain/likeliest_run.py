"""A likeliest run with the top event and a given set of failures, by Viterbi's algorithm.

A run is here the outcome of every draw, the coins of the groups included.
"""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from dfmlp.core.markov.arrays import Floats
from dfmlp.core.markov.checkpoints import in_reverse
from dfmlp.dfm.model.failures import Failure
from dfmlp.dfm.solvers.chain.cut_sets import unavoidable_failures
from dfmlp.dfm.solvers.chain.exploration import explore
from dfmlp.dfm.solvers.chain.inference import Inference
from dfmlp.dfm.solvers.chain.masks import ONE
from dfmlp.dfm.solvers.chain.operations import Draw, OwnProbabilities, Variable
from dfmlp.dfm.solvers.chain.program import NOW, Program, Stage, operations_of
from dfmlp.dfm.solvers.chain.signals import Happened
from dfmlp.dfm.solvers.chain.state_space import Moves
from dfmlp.dfm.solvers.interface import Run


def likeliest_run(
    base: Inference, happened: Sequence[Failure], max_states: int | None
) -> Run | None:
    """Return a likeliest run with the event and just the failures `happened`, if there is one.

    It has the states of the nodes that the event, the conditions or the failures depend on.
    """
    question, definitions = base.question, base.question.definitions
    sources = {*base.program.names, *map(definitions.source, happened)}
    sources.update(map(definitions.source, unavoidable_failures(definitions)))
    rivals = [own for source, own in definitions.failures.items() if source in sources]
    avoided = [failure for own in rivals for failure in own if failure not in happened]
    wanted, barred = ([(Happened(f), 0) for f in each] for each in (happened, avoided))
    # A draw that reads the past must see its true past, even where the event no longer cares.
    operations = operations_of(question.program([*wanted, *barred]).step)
    pasts = [(name, 0) for _, op in operations if isinstance(op, Draw) for name, _ in op.inputs]
    program = question.program([*wanted, *barred, *pasts], whole_start=True)
    space = explore(program, [*question.conditions.barred, *barred], max_states, question.watch)
    if not space.size:
        return None
    start = definitions.model.start
    opening, step = [*map(_BestMoves, space.start)], [*map(_BestMoves, space.step)]
    lacking = tuple(((slot, definitions.others(slot[0], ONE)),) for slot in wanted)

    def earlier(scores: list[Floats], index: int) -> list[Floats]:
        """Return the best log probability of the rest of a run, before and after each stage."""
        question.watch.step()
        time = -index
        bans = question.bans_at(time) + (lacking if time == 0 else ())
        best = [np.where(space.allowed(bans), scores[0], -np.inf)]
        for stage in reversed(step if time > start else opening):
            best.append(stage.best(best[-1]))
        return best[::-1]

    size = 8 * sum(moves.shape[1] for moves in space.step) + 8 * space.size
    steps = in_reverse([np.zeros(space.size)], earlier, 1 - start, size, question.watch)
    row, chosen = 0, []
    for index, scores in enumerate(steps):
        if scores[0][row] == -np.inf:
            return None
        moves = []
        for stage, after in zip(step if index else opening, scores[1:], strict=True):
            row, move = stage.choice(row, after)
            moves.append(move)
        chosen.append(tuple(moves))
    return dict(zip(program.nodes, zip(*_replay(program, chosen), strict=True), strict=True))


class _BestMoves:
    """One stage of Viterbi's pass: it adds log probabilities, and keeps each source's maximum."""

    def __init__(self, moves: Moves) -> None:
        self._moves = moves
        weights = moves.draw.weights(OwnProbabilities())[0] if moves.draw else np.ones(1)
        self._logs = np.log(weights)[moves.moves]
        self._firsts = moves.sources.searchsorted(np.arange(moves.shape[0] + 1))
        self._movers = np.flatnonzero(np.diff(self._firsts))

    def best(self, after: Floats) -> Floats:
        scores = np.full(self._moves.shape[0], -np.inf)
        totals = self._logs + after[self._moves.targets]
        scores[self._movers] = np.maximum.reduceat(totals, self._firsts[self._movers])
        return scores

    def choice(self, source: int, after: Floats) -> tuple[int, int]:
        """Return the target and the move of the best edge from a source."""
        edges = slice(*self._firsts[source : source + 2])
        targets = self._moves.targets[edges]
        best = (self._logs[edges] + after[targets]).argmax()
        return int(targets[best]), int(self._moves.moves[edges][best])


def _replay(program: Program, chosen: Sequence[tuple[int, ...]]) -> Iterator[list[str]]:
    """Yield the nodes' states at each time, from the move that each stage has made then."""
    model = program.definitions.model

    @cache
    def step(
        state: tuple[int, ...] | None, moves: tuple[int, ...]
    ) -> tuple[tuple[int, ...], list[str]]:
        stages, time = (program.start, model.start) if state is None else (program.step, NOW)
        values = dict(zip(program.before, state or (), strict=False))
        for stage, move in zip(stages, moves, strict=True):
            _evaluate(stage, move, values)
        states = [model.nodes[name].states[values[name, time]] for name in program.nodes]
        return tuple(values[variable] for variable in stages[-1].kept), states

    state = None
    for moves in chosen:
        state, states = step(state, moves)
        yield states


def _evaluate(stage: Stage, move: int, values: dict[Variable, int]) -> None:
    for variable, operation in stage.operations:
        if isinstance(operation, Draw):
            values[variable] = int(operation.outcomes[move])
        else:
            inputs = [np.array([values[each]], np.uint32) for each in operation.inputs]
            values[variable] = int(operation.look_up(inputs, 1)[0])
