"""Makes the runs of a Monte Carlo simulation in batches, and adds up their results."""

import functools
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from dfmlp.dfm.model.conditions import Condition, given_at, literals_in
from dfmlp.dfm.solvers.monte_carlo.draws import Place
from dfmlp.dfm.solvers.monte_carlo.intervals import Weights
from dfmlp.dfm.solvers.monte_carlo.mixture import Array, Batch, Heads, Mixture
from dfmlp.dfm.solvers.monte_carlo.stepping import SteppedModel
from dfmlp.dfm.solvers.monte_carlo.tuning import tuned
from dfmlp.dfm.solvers.monte_carlo.unrolled_runs import TOP, UnrolledRuns
from dfmlp.support.jobs import Stop
from dfmlp.support.watch import Watch

Runnable = SteppedModel | UnrolledRuns

_MOST_JOBS = 256
_MOST_BYTES = 100_000_000  # of one batch
_LARGEST_BATCH = 50_000  # beyond this the arrays leave the processor's cache
_BYTES_A_HEAD = 100  # while the coins that came up are sorted and weighed
_PILOT_RUNS = (10_000, 20_000)  # in a round: a fifth of the runs, within these limits
_MOST_MARKED = 8


class Tally(NamedTuple):
    """The totals of some runs: those `accepted` by the conditions, and their top event `hits`.

    If states were asked for, `shares` has the weight of each state at each place, and last that of
    "unknown". `shown` has the states of one run: a hit, if there was any.
    """

    accepted: Weights
    hits: Weights
    shares: dict[Place, Array]
    shown: dict[Place, int]

    @staticmethod
    def total(parts: Iterable["Tally"]) -> "Tally":
        """Add some parts up. They must come in the order of their runs."""
        whole = Tally(Weights(), Weights(), {}, {})
        for part in parts:
            for place, shares in part.shares.items():
                whole.shares[place] = whole.shares.get(place, 0) + shares
            is_better = (part.hits.runs and not whole.hits.runs) or not whole.accepted.runs
            whole = Tally(
                whole.accepted.plus(part.accepted),
                whole.hits.plus(part.hits),
                whole.shares,
                part.shown if is_better else whole.shown,
            )
        return whole


def batch_jobs(
    runnable: Runnable, runs: int, seed: int, states: bool, biased: bool, watch: Watch
) -> list[Callable[[Stop], Tally]]:
    """Return jobs that together make the runs. With `biased`, the pilot runs are made first.

    Each batch has a random stream of its own, so the result does not depend on who runs it.
    """
    marked = sorted({x.time for x in (*runnable.model.top, *literals_in(runnable.draws.unmet))})
    mixture = Mixture.unbiased(runnable.draws, marked if len(marked) <= _MOST_MARKED else [])
    if biased:
        size = min(max(runs // 5, _PILOT_RUNS[0]), _PILOT_RUNS[1])
        mixture = tuned(mixture, functools.partial(_pilot, runnable, size, seed, watch.step))
    begins = range(0, runs, _batch_size(runnable, mixture))
    each = -(-len(begins) // _MOST_JOBS)
    job = functools.partial(_run_batches, runnable, mixture, runs, seed, states)
    return [functools.partial(job, begins[k : k + each]) for k in range(0, len(begins), each)]


def _batch_size(runnable: Runnable, mixture: Mixture) -> int:
    periods = mixture.periods
    rates = sum(s * each.rates for s, each in zip(mixture.shares, mixture.proposals, strict=True))
    held = runnable.bytes_a_run + 32 * (rates * (periods.tosses > 0)).sum(axis=0).max()
    if mixture.is_biased:
        counted = (periods.tosses > 0)[periods.is_frequent].sum()
        listed = (rates * periods.tosses)[~periods.is_frequent].sum()
        held += _BYTES_A_HEAD * (counted / 4 + listed) + 24 * len(mixture.proposals)
    return max(64, min(_LARGEST_BATCH, int(_MOST_BYTES / (held + 1))))


def _pilot(
    runnable: Runnable, size: int, seed: int, stop: Stop, mixture: Mixture, number: int
) -> tuple[Heads, list[Array]]:
    batch = Batch(mixture, min(size, _batch_size(runnable, mixture)), (seed, 1, number))
    met, hit = _outcomes(runnable, batch, stop)
    if not runnable.draws.unmet:
        return batch.heads(hit), [hit[hit]]
    return batch.heads(met), [hit[met], met[met]]


def _run_batches(
    runnable: Runnable,
    mixture: Mixture,
    runs: int,
    seed: int,
    states: bool,
    begins: range,
    stop: Stop,
) -> Tally:
    def tally(begin: int) -> Tally:
        same_batch = functools.partial(
            Batch, mixture, min(begins.step, runs - begin), (seed, 0, begin)
        )
        batch = same_batch()
        met, hit = _outcomes(runnable, batch, stop)
        weights = met.astype(float)
        if mixture.is_biased:
            weights[met] = mixture.weights(batch.heads(met))
        result = Tally(_summed(weights[met]), _summed(weights[hit]), {}, {})
        # Only now is it known which runs count, so they are made again to follow every node.
        model, run = runnable.model, (weights * hit if hit.any() else weights).argmax()
        for place, own in runnable.follow(same_batch(), True, stop) if states else ():
            if place != TOP and place[1] >= model.start and place[0] not in model.helpers:
                size = len(model.nodes[place[0]].states) + 1
                result.shares[place] = np.bincount(own, weights, size)
                result.shown[place] = int(own[run])
        return result

    return Tally.total(map(tally, begins))


def _summed(weights: Array) -> Weights:
    total, squares, largest = weights.sum(), (weights**2).sum(), weights.max(initial=0)
    return Weights(len(weights), float(total), float(squares), float(largest))


def _outcomes(runnable: Runnable, batch: Batch, stop: Stop) -> tuple[Array, Array]:
    """Return masks of the runs that meet the conditions, and of those with the top event too."""
    model, conditions = runnable.model, runnable.draws.unmet
    tops = [given_at(each.node, each.time, each.state) for each in model.top]
    checks: list[Condition] = [*conditions, *(tops if isinstance(runnable, SteppedModel) else [])]
    claims = defaultdict(list)
    for number, check in enumerate(checks):
        for claim in check.claims:
            claims[claim.node, claim.time].append((number, claim))
    left = [len(check.claims) for check in checks]
    so_far: dict[int, Array] = {}
    met, top = np.ones((2, batch.size), dtype=bool)
    for place, states in runnable.follow(batch, False, stop):
        if place == TOP:
            top &= states.view(bool)
        for number, claim in claims.get(place, ()):
            indices = map(model.nodes[claim.node].states.index, claim.states)
            holds = np.logical_or.reduce([states == index for index in indices])
            so_far[number] = so_far.get(number, True) & holds
            left[number] -= 1
            if not left[number]:
                mask = met if number < len(conditions) else top
                mask &= so_far.pop(number) != checks[number].forbidden
    return met, met & top
