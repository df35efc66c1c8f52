"""Finds the minimal cut sets by a backward pass with families of sets in place of probabilities.

Each state has the minimal sets of further failures with which it can lead to the top event. A move
that is a failure adds it to every set, and a state unites the families of its moves. The families
soon repeat, and the rest of the horizon is then skipped.

The chain forgets the nodes that no longer matter. That loses nothing if such a node can always go
on without failing. Any other is followed to the end, with a flag for each of its failures.
"""

import itertools
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence

import numpy as np

from dfmlp.core.markov.antichains import NO_SETS, Antichains
from dfmlp.core.markov.arrays import Indices, Mask
from dfmlp.dfm.model.failures import Failure, failures_of
from dfmlp.dfm.solvers.chain.definitions import Definitions
from dfmlp.dfm.solvers.chain.exploration import work_allowed
from dfmlp.dfm.solvers.chain.inference import Inference
from dfmlp.dfm.solvers.chain.operations import Cells, Draw, Operation
from dfmlp.dfm.solvers.chain.program import NOW, Stage
from dfmlp.dfm.solvers.chain.signals import Happened
from dfmlp.dfm.solvers.chain.state_space import Moves
from dfmlp.dfm.solvers.interface import TooCostlyError

_COMPARISONS_PER_MOVE = 4  # in the time that they take


def minimal_sets(
    base: Inference, max_order: int | None, max_states: int | None
) -> list[tuple[Failure, ...]]:
    """Return the minimal cut sets of the event: the smallest first, then in the model's order."""
    question, definitions = base.question, base.question.definitions
    failures = list(failures_of(definitions.model))
    members = {failure: number for number, failure in enumerate(failures)}
    flags = {(Happened(f), 0): members[f] for f in unavoidable_failures(definitions)}
    inference = Inference(question, flags, max_states) if flags else base
    space, program = inference.space, inference.program
    antichains = Antichains(max_order, question.watch)

    def through(stages: Sequence[Stage], edges: Sequence[Moves]) -> Callable[[Indices], Indices]:
        layers = [
            _Layer(moves, _failing_moves(inference, stage, members))
            for stage, moves in zip(stages, edges, strict=True)
        ]

        def earlier(families: Indices) -> Indices:
            for layer in reversed(layers):
                question.watch.step()
                families = layer.earlier(families, antichains)
                if antichains.comparisons > _COMPARISONS_PER_MOVE * work_allowed(max_states):
                    raise TooCostlyError("the chain has too many cut sets")
            return families

        return earlier

    families: Indices = np.full(space.size, antichains.number([0]), np.int32)
    for slot, member in flags.items():
        families = antichains.added(families, np.where(space.columns[slot], member, -1))
    step, start = through(program.step, space.step), definitions.model.start
    for bans, times in itertools.groupby(range(0, start, -1), question.bans_at):
        allowed = space.allowed(bans)
        families = _repeated(step, allowed, families, len(list(times)))
    families = through(program.start, space.start)(
        families * space.allowed(question.bans_at(start))
    )
    sets = [
        [number for number in range(each.bit_length()) if each >> number & 1]
        for each in antichains.families[families[0]]
    ]
    sets.sort(key=lambda numbers: (len(numbers), numbers))
    return [tuple(failures[number] for number in numbers) for numbers in sets]


def unavoidable_failures(definitions: Definitions) -> Iterator[Failure]:
    """Yield the failures of each source that has to fail at the start, or from some state."""
    for source, failures in definitions.failures.items():
        for time in (definitions.model.start, NOW):
            operation = definitions.operation((source, time))
            rows = zip(operation.rows, _entered(definitions, source, operation), strict=True)
            is_forced: dict[int | None, bool] = {}
            for (cells, _), failure in rows:
                before = _selected(cells)
                is_forced[before] = is_forced.get(before, True) and failure is not None
            if any(is_forced.values()):
                yield from failures
                break


def _entered(definitions: Definitions, source: Hashable, draw: Operation) -> list[Failure | None]:
    """Return the failure that each row of a source's draw, or of its constant, brings about."""
    own = definitions.failures.get(source, ())
    failures = {value: failure for failure in own for value in definitions.failed_values(failure)}
    return [None if _selected(cells) == now else failures.get(now) for cells, now in draw.rows]


def _selected(cells: Cells) -> int | None:
    return next((value for values in cells.values() for value in values), None)


def _failing_moves(inference: Inference, stage: Stage, members: Mapping[Failure, int]) -> Indices:
    """Return the number of the failure that each move of a stage's draw is, or else -1."""
    definitions = inference.question.definitions
    for (name, time), draw in stage.operations:
        if isinstance(draw, Draw):
            counts = time in (NOW, definitions.model.start)
            failures = _entered(definitions, name, draw) if counts else [None] * len(draw.rows)
            return np.array([-1 if failure is None else members[failure] for failure in failures])
    return np.array([-1])


class _Layer:
    """A stage's edges in rounds, in each of which a source has at most one."""

    def __init__(self, moves: Moves, members: Indices) -> None:
        self._size = moves.shape[0]
        ranks = np.arange(len(moves.sources)) - moves.sources.searchsorted(moves.sources)
        rounds = (np.flatnonzero(ranks == rank) for rank in range(ranks.max(initial=-1) + 1))
        self._rounds = [
            (moves.sources[e], moves.targets[e], members[moves.moves[e]]) for e in rounds
        ]

    def earlier(self, later: Indices, antichains: Antichains) -> Indices:
        families = np.full(self._size, NO_SETS, np.int32)
        for sources, targets, members in self._rounds:
            reached = antichains.added(later[targets], members)
            families[sources] = antichains.united(families[sources], reached)
        return families


def _repeated(
    step: Callable[[Indices], Indices], allowed: Mask, families: Indices, count: int
) -> Indices:
    """Apply a mask and a step `count` times. Brent's cycle detection skips whole cycles."""
    saved, since, patience = families, 0, 1
    while count:
        later, families = families, step(families * allowed)
        count, since = count - 1, since + 1
        if np.array_equal(families, later):
            break
        if np.array_equal(families, saved):
            count %= since
        if since == patience:
            saved, since, patience = families, 0, 2 * patience
    return families
