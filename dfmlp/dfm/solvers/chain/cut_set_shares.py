"""Gives each cut set the probability of the top event and all its failures together."""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TypeAlias

from dfmlp.dfm.model.failures import Failure
from dfmlp.dfm.solvers.chain.inference import Inference
from dfmlp.dfm.solvers.chain.observing import observing
from dfmlp.dfm.solvers.chain.passes import weights_of
from dfmlp.dfm.solvers.chain.signals import Happened

Failures: TypeAlias = tuple[Failure, ...]

_ROUNDING = 1e-9


@dataclass(frozen=True)
class RankedCutSets:
    """Minimal cut sets with their probabilities, the likeliest first."""

    sets: Sequence[tuple[Failures, float | None]]

    @property
    def count(self) -> int:
        return len(self.sets)

    def ranked(self) -> Iterator[tuple[Failures, float | None]]:
        return iter(self.sets)


def ranked(
    base: Inference, sets: Sequence[Failures], cutoff: float | None, max_states: int | None
) -> RankedCutSets:
    """Rank cut sets by probability, less those known to be under a cutoff. Ties stay in order."""
    if (whole := base.probability) is None:
        return RankedCutSets([(failures, None) for failures in sets])
    sets = list(_likely_enough(base, sets, cutoff, max_states)) if cutoff else sets
    flags = {number: [(Happened(f), 0) for f in failures] for number, failures in enumerate(sets)}

    def answer(inference: Inference, numbers: Sequence[int]) -> list[float | None]:
        factor = 1 if inference.question is base.question else whole
        return [p and p * factor for p in (inference.ending_with(flags[n]) for n in numbers)]

    # One pass serves any number of sets, so a larger shared chain is worth its cost.
    chances = observing(base, flags, answer, max_states, growth=2 * len(sets))
    pairs = [(failures, chances[number]) for number, failures in enumerate(sets)]
    kept = [(failures, p) for failures, p in pairs if p is None or p >= (cutoff or 0)]
    return RankedCutSets(sorted(kept, key=lambda pair: -float(f"{pair[1] or 0:.12g}")))


def _likely_enough(
    base: Inference, sets: Sequence[Failures], cutoff: float, max_states: int | None
) -> Iterator[Failures]:
    """Yield the sets whose failures reach the cutoff by themselves, which needs no large chain."""
    question = base.question
    if question.conditions:
        weight, exponent = weights_of(base.last).part(-1)
        cutoff = math.ldexp(cutoff * float(weight), int(exponent))

    @cache
    def alone(failure: Failure) -> float:
        flags = [(Happened(failure), 0)]
        chance = Inference(question.emptied(), flags, max_states).ending_with(flags)
        return 1 if chance is None else chance

    for failures in sets:
        question.watch.step()
        least: dict[Hashable, float] = {}  # only different sources are independent
        for failure in failures:
            source = question.definitions.source(failure)
            least[source] = min(least.get(source, 1), alone(failure))
        if math.prod(least.values()) >= cutoff * (1 - _ROUNDING):
            yield failures
