"""Minimal cut sets, and the top event by the number of failures.

The state gains a flag for each failure, which says that it has happened. The flags of the last
step's states are then the runs' sets. Failures that the top event and the conditions do not depend
on are independent of them and of each other's sources, so each source has a small chain of its own.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from dfmlp.core.markov.arrays import Floats, Mask, sums
from dfmlp.core.markov.scaled import Scaled
from dfmlp.dfm.model.failures import Failure, failures_of
from dfmlp.dfm.solvers.chain.inference import Inference, Question
from dfmlp.dfm.solvers.chain.passes import weights_of
from dfmlp.dfm.solvers.chain.signals import Happened
from dfmlp.dfm.solvers.interface import TooCostlyError

CutSet: TypeAlias = tuple[tuple[Failure, ...], float | None]

MANY = 3  # `by_failures` does not tell higher numbers apart
MAX_CUT_SETS = 1_000_000


@dataclass(frozen=True)
class CutSetList:
    """Minimal cut sets with their probabilities, the likeliest first."""

    sets: Sequence[CutSet]

    @property
    def count(self) -> int:
        return len(self.sets)

    def ranked(self) -> Iterator[CutSet]:
        return iter(self.sets)


class FlaggedChain:
    """The chain of a question with a flag for each of some failures.

    With `max_failures`, all larger sets are lumped into the set of all, which keeps it small.
    """

    def __init__(
        self,
        question: Question,
        failures: Sequence[Failure],
        max_states: int | None,
        max_failures: int | None = None,
    ) -> None:
        self.failures = failures
        self._slots = [(Happened(failure), 0) for failure in failures]
        self.inference = Inference(question, self._slots, max_states, max_failures)
        space = self.inference.space
        flags = [space.columns[slot] for slot in self._slots]
        self.flags: Mask = np.array(flags, bool).reshape(len(flags), space.size)

    def is_known(self, numbers: Sequence[int]) -> bool:
        """Whether the model has the probabilities for the event with some of the failures."""
        program = self.inference.program
        return self.inference.is_known and all(program.is_known(self._slots[n], 0) for n in numbers)

    @cached_property
    def chances(self) -> Floats:
        """For each state, the probability of the event and of ending there."""
        last = self.inference.last
        return Scaled(last.values[:, 0], last.exponents[:1]).over(weights_of(last).part(-1))

    @cached_property
    def endings(self) -> Mask:
        """The states in which a run with the event can end."""
        return self.inference.passes.possible() if self.inference.space.size else np.empty(0, bool)

    def minimal_sets(self, max_order: int | None = None) -> list[CutSet]:
        """Return the minimal sets of the runs with the event."""
        flags = self.flags[:, self.endings]
        orders = flags.sum(axis=0)
        left = np.argsort(orders, kind="stable")
        left = left if max_order is None else left[orders[left] <= max_order]
        sets: list[CutSet] = []
        chances = None
        while len(left):
            self.inference.question.watch.step()
            numbers = np.flatnonzero(flags[:, left[0]]).tolist()
            supersets = np.logical_and.reduce(flags[numbers])
            left = left[~supersets[left]]
            probability = None
            if self.is_known(numbers):
                chances = self.chances[self.endings] if chances is None else chances
                probability = min(float(chances[supersets].sum()), 1.0)
            is_number = probability is not None and not math.isnan(probability)
            sets.append(
                (tuple(self.failures[n] for n in numbers), probability if is_number else None)
            )
        return sets

    def by_number(self) -> Floats | None:
        """Return the event's probability with each number of failures up to MANY or more."""
        if not self.is_known(range(len(self.failures))) or not self.inference.space.size:
            return None
        parts = sums(np.minimum(self.flags.sum(axis=0), MANY), self.chances, MANY + 1)
        return None if np.isnan(parts).any() else parts

    def can_end_with(self, failures: Sequence[Failure]) -> bool:
        """Whether a run with the event can have, of the chain's failures, just those among some."""
        wanted = np.array([failure in failures for failure in self.failures])
        return bool((wanted == self.flags[:, self.endings].T).all(axis=1).any())


class FailureSets:
    """Answers on the failures of the runs that have the top event of a chain."""

    def __init__(self, base: Inference, max_states: int | None) -> None:
        self._question = base.question
        self._max_states = max_states
        definitions = base.question.definitions
        self._places = {failure: n for n, failure in enumerate(failures_of(definitions.model))}
        by_source = defaultdict(list)
        for failure in self._places:
            by_source[definitions.source(failure)].append(failure)
        followed = set(base.program.names)
        self.inside = [f for source in by_source if source in followed for f in by_source[source]]
        self._outside = [by_source[source] for source in by_source if source not in followed]
        self._whole: FlaggedChain | None = None

    @cached_property
    def independent(self) -> list[FlaggedChain]:
        """A chain for each source of failures that the top event does not depend on."""
        question = self._question.emptied()
        return [FlaggedChain(question, failures, self._max_states) for failures in self._outside]

    def cut_sets(self, cutoff: float | None, max_order: int | None) -> CutSetList:
        """Return the minimal cut sets that a cutoff and a maximum order leave."""
        families = [self._inner_sets(max_order)]
        families += [chain.minimal_sets() for chain in self.independent]
        # An independent source adds to the sets only if it cannot avoid failing.
        families[1:] = [family for family in families[1:] if family[0][0]]
        if math.prod(map(len, families)) > MAX_CUT_SETS:
            raise TooCostlyError("the chain has too many cut sets to list")
        sets = []
        for parts in itertools.product(*families):
            self._question.watch.step()
            failures = sorted((f for own, _ in parts for f in own), key=self._places.__getitem__)
            factors = [p for _, p in parts if p is not None]
            chance = math.prod(factors) if len(factors) == len(parts) else None
            is_likely = cutoff is None or chance is None or chance >= cutoff
            if is_likely and (max_order is None or len(failures) <= max_order):
                sets.append((tuple(failures), chance))
        sets.sort(key=self._rank)
        return CutSetList(sets)

    def _rank(self, cut_set: CutSet) -> tuple[float, int, list[int]]:
        failures, chance = cut_set
        rounded = float(f"{chance or 0:.12g}")  # sets that are alike keep the model's order
        return -rounded, len(failures), [self._places[failure] for failure in failures]

    def _inner_sets(self, max_order: int | None) -> list[CutSet]:
        self._whole = self._whole or FlaggedChain(self._question, self.inside, self._max_states)
        return self._whole.minimal_sets(max_order)

    def by_failures(self) -> list[float] | None:
        """Return the probability of the top event with exactly 0, 1, 2, and 3 or more failures."""
        inner = self._whole or FlaggedChain(self._question, self.inside, self._max_states, MANY - 1)
        total = np.ones(1)
        for chain in [inner, *self.independent]:
            if (parts := chain.by_number()) is None:
                return None
            total = np.convolve(total, parts)
            total = np.append(total[:MANY], total[MANY:].sum())
        return list(total.tolist())
