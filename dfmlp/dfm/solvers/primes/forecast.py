"""Predicts quickly whether all of a model's prime implicants can be found in a few seconds.

The size of a model says little: some of 5,000 nodes are easy, and some of 7 are not. So it solves
the same model over short horizons, and extends the growth of that work as a power of the horizon.
Work is counted in steps of the watch, not in seconds, so the answer is the same on every machine.
"""

import math
from dataclasses import replace

from dfmlp.dfm.model.model import Model
from dfmlp.dfm.options import DfmOptions
from dfmlp.dfm.prolog.prover import Prover
from dfmlp.dfm.solvers.primes.search import PrimeFinder
from dfmlp.dfm.solvers.unrolled_model import unroll

QUICK_WORK = 500_000  # steps, of which a second has about 150,000
_TELLING_WORK = 12_000  # a trial of so many steps shows how the work grows
_TRIAL_WORK = 60_000  # after so many, a trial is given up
_SHORTEST = 2
_GROWTH = 1.5


def primes_look_feasible(model: Model, prover: Prover | None = None) -> bool:
    """Whether all the primes are likely to be found in a few seconds. It errs mostly towards yes.

    If the model has a `prover` already, its equations and its watch are reused.
    """
    return predicted_work(model, prover) <= QUICK_WORK


def predicted_work(model: Model, prover: Prover | None = None) -> float:
    """Return about how many steps all the primes take. It is 0 if no trial can tell."""
    whole = -model.start
    horizon = max([min(_SHORTEST, whole), *(-literal.time for literal in model.top)])
    has_large_group = any(group.kind != "beta" and group.members[2:] for group in model.groups)
    if model.program or (horizon * _GROWTH**2 > whole and not has_large_group):
        return 0.0
    if prover is None or prover.strategy != "stepwise":
        prover = Prover(model, DfmOptions(backend="none"), None)
    trials = [(horizon, _trial(model, horizon, prover))]
    while (horizon := math.ceil(horizon * _GROWTH)) * _GROWTH <= whole:
        if trials[-1][1] > (_TELLING_WORK if len(trials) > 1 else _TRIAL_WORK):
            break
        trials.append((horizon, _trial(model, horizon, prover)))
    (shorter, less), (longer, more) = trials[-2:] if len(trials) > 1 else trials * 2
    if more <= less:
        return more
    power = math.log(more / less) / math.log(longer / shorter)
    return more * math.exp(min(power * math.log(whole / longer), 100))


def _trial(model: Model, horizon: int, prover: Prover) -> float:
    """Return the work for the last steps of a model, or as much of it as was done."""
    conditions = tuple(
        condition
        for condition in model.conditions
        if all(claim.relative or claim.time >= -horizon for claim in condition.claims)
    )
    shorter = replace(model, start=-horizon, conditions=conditions)
    watch, before = prover.watch, prover.watch.steps_taken
    unrolled = unroll(shorter, DfmOptions(), None, prover=prover)
    finder = PrimeFinder(unrolled, unrolled.conditions)
    watch.begin("estimating the work for the prime implicants", "Take a shorter horizon.")

    def solve() -> float:
        primes = watch.attempt(lambda: finder.primes(common_causes=False), steps=_TRIAL_WORK)
        # Each set of members that one cause can fail is compared with each other set.
        pairs = sum(len(list(group.combinations())) ** 2 for group in model.groups)
        return finder.diagram_work + (len(primes.nodes) * pairs if primes else 0)

    return watch.run(solve) + watch.steps_taken - before
