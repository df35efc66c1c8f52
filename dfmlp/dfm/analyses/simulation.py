"""Forward analysis by Monte Carlo: it runs the same equations that the diagrams solve."""

import math
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

from dfmlp.dfm.analyses.base_result import DfmResult
from dfmlp.dfm.analyses.loading import Source, prepared
from dfmlp.dfm.analyses.timeline import timeline_json, timeline_table
from dfmlp.dfm.formats.event import Literals
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import describe_event
from dfmlp.dfm.options import Backend, DfmOptions
from dfmlp.dfm.solvers.conditioned_model import ConditionedModel
from dfmlp.dfm.solvers.unrolled_model import UnrolledModel, every_literal, unroll
from dfmlp.support.jobs import run_jobs
from dfmlp.support.options import MAX_SEED, require_count
from dfmlp.support.results.printable import figure
from dfmlp.support.results.summary import Summary

if TYPE_CHECKING:
    from dfmlp.dfm.solvers.monte_carlo import Tally

DEFAULT_RUNS = 100_000
MAX_RUNS = 10**10
CONFIDENCE = 0.95


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Simulation(DfmResult):
    """The outcome of `simulate`.

    Of the `runs`, `accepted` met the conditions, and `hits` of those had the top event. `interval`
    is Wilson's at 95%. If states were asked for, `distributions[node][time][state]` is a share of
    the accepted runs, and `timeline[node][time]` is the state in one of them: the first hit, if
    any. Either is None where a probability is missing.
    """

    probability: float
    interval: tuple[float, float]
    runs: int
    accepted: int
    hits: int
    seed: int
    distributions: Mapping[str, Mapping[int, Mapping[str, float] | None]] | None
    timeline: Mapping[str, Mapping[int, str | None]] | None

    def _gist(self) -> str:
        return f"probability={self.probability}"

    def _json(self, limit: int | None) -> dict[str, Any]:
        return {
            "probability": self.probability,
            "interval": list(self.interval),
            "confidence": CONFIDENCE,
            "runs": self.runs,
            "accepted": self.accepted,
            "hits": self.hits,
            "seed": self.seed,
            "distributions": self.distributions and timeline_json(self.distributions),
            "timeline": self.timeline and timeline_json(self.timeline),
        }

    def _summary(self, limit: int | None) -> Summary:
        low, high = self.interval
        met = f", of which {self.accepted:,} met the conditions" * (self.accepted < self.runs)
        facts = [
            *describe_event(self.model),
            ("Probability", f"{self.probability:.4g} (simulated)"),
            (f"{CONFIDENCE:.0%} interval", f"{low:.4g} to {high:.4g}"),
            ("Runs", f"{self.runs:,}{met} (seed {self.seed})"),
        ]
        if self.distributions is None or self.timeline is None:
            return Summary(self.model.name, facts, [], [], "", self.notes)
        shares = {
            (node, state): {t: figure(d[state], ".3g") if d else "?" for t, d in times.items()}
            for node, times in self.distributions.items()
            for state in self.model.nodes[node].states
        }
        run = {(n,): {t: s or "?" for t, s in times.items()} for n, times in self.timeline.items()}
        title = f"One run, {'with' if self.hits else 'without'} the top event"
        tables = [
            timeline_table("The probability of each state", ["Node", "State"], shares, True),
            timeline_table(title, ["Node"], run, False),
        ]
        return Summary(self.model.name, facts, [], [], "", self.notes, tables)


def simulate(
    model: Source,
    *,
    start: int | None = None,
    mission: str | None = None,
    top: Literals | None = None,
    given: Literals | None = None,
    ccf: bool = True,
    runs: int = DEFAULT_RUNS,
    seed: int = 0,
    states: bool = False,
    backend: Backend | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Simulation:
    """Estimate the top event's probability from random runs. It needs no diagram.

    With `states`, it also follows every node through the time steps. The runs are shared among
    `jobs` threads, or given to `executor`. Neither changes the result.
    """
    require_count("the number of runs", runs, 1, MAX_RUNS)
    require_count("the seed", seed, 0, MAX_SEED)
    options = DfmOptions(backend=backend, time_limit=time_limit, memory_limit=memory_limit)
    chosen = prepared(model, start, top, given, ccf, options, mission)
    unrolled = unroll(chosen, options, progress, every_literal(chosen) if states else ())
    unrolled.watch.begin("simulating", "Lower --runs, or try a later --start.")
    from dfmlp.dfm.solvers.monte_carlo import Tally, batch_jobs  # numpy is slow to import

    work = unrolled.watch.run(lambda: batch_jobs(unrolled, int(runs), int(seed), states))
    tally = Tally.total(run_jobs(work, "simulating", unrolled.watch, executor, jobs))
    return unrolled.watch.run(lambda: _outcome(unrolled, tally, int(runs), int(seed), states))


def _outcome(
    unrolled: UnrolledModel, tally: "Tally", runs: int, seed: int, states: bool
) -> Simulation:
    accepted, hits, counts, shown = tally
    if not accepted:
        ConditionedModel(unrolled).refuse_contradiction()
        unrolled.watch.begin("simulating", "Raise --runs, or use `dfmlp analyse`.")
        raise unrolled.watch.limit_error(f"none of the {runs:,} runs met the conditions")

    nodes, times = unrolled.model.nodes.values(), range(unrolled.model.start, 1)

    def distribution(node: str, time: int) -> dict[str, float] | None:
        own = {s: counts[Literal(node, time, s)] for s in unrolled.model.nodes[node].states}
        return {s: n / accepted for s, n in own.items()} if sum(own.values()) == accepted else None

    held = {(literal.node, literal.time): literal.state for literal in shown}
    few = f"The top event came up {hits} times, so the estimate is rough. Raise --runs."
    return Simulation(
        model=unrolled.model,
        notes=(*unrolled.notes, *[few] * (hits < 10)),
        probability=hits / accepted,
        interval=wilson_interval(hits, accepted),
        runs=runs,
        accepted=accepted,
        hits=hits,
        seed=seed,
        distributions={n.name: {t: distribution(n.name, t) for t in times} for n in nodes}
        if states
        else None,
        timeline={n.name: {t: held.get((n.name, t)) for t in times} for n in nodes}
        if states
        else None,
    )


def wilson_interval(hits: int, runs: int) -> tuple[float, float]:
    """Wilson's score interval, which stays honest when there are few hits or none."""
    z = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
    centre = (hits + z * z / 2) / (runs + z * z)
    half = z * math.sqrt(hits * (runs - hits) / runs + z * z / 4) / (runs + z * z)
    return centre - half if hits else 0.0, centre + half if hits < runs else 1.0
