"""`simulate`: the top event's probability, and each node's states, from random runs."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from dfmlp.dfm.analyses.base_result import DfmResult, qualified
from dfmlp.dfm.analyses.loading import Source, load_for_analysis
from dfmlp.dfm.analyses.timeline import timeline_json, timeline_table
from dfmlp.dfm.formats.event import Literals
from dfmlp.dfm.model.conditions import instances
from dfmlp.dfm.model.model import Model, describe_event, shown_nodes
from dfmlp.dfm.options import Backend, DfmOptions
from dfmlp.dfm.prolog.prover import Prover
from dfmlp.dfm.solvers.choice import ModelSolver
from dfmlp.dfm.solvers.monte_carlo.intervals import CONFIDENCE, weighted_estimate, wilson_interval
from dfmlp.dfm.solvers.unrolled_model import every_literal, unroll
from dfmlp.support.errors import LimitError
from dfmlp.support.jobs import run_jobs
from dfmlp.support.options import MAX_SEED, require_count
from dfmlp.support.results.printable import figure
from dfmlp.support.results.summary import Summary, counted
from dfmlp.support.watch import Watch

if TYPE_CHECKING:
    from dfmlp.dfm.solvers.monte_carlo.batches import Runnable, Tally

DEFAULT_RUNS = 100_000
MAX_RUNS = 10**10
_FEW_HITS = 10
_CHECKING_SECONDS = 20
_WAY_OUT = "Make fewer runs, or take a shorter horizon."


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Simulation(DfmResult):
    """The outcome of `simulate`.

    Of the `runs`, `accepted` met the conditions, and `hits` of those had the top event. If the runs
    were `biased`, they have weights, and the hits are worth `effective_hits` of equal weight.
    `interval` is at 95%, and `reliable` is False if a note says that the estimate is not.

    If states were asked for, `distributions[node][time][state]` is a share of the accepted runs,
    and `timeline[node][time]` is the state in one of them: a hit, if there was any. Either is None
    where a probability is missing.
    """

    probability: float
    interval: tuple[float, float]
    runs: int
    accepted: int
    hits: int
    seed: int
    biased: bool
    effective_hits: float
    reliable: bool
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
            "biased": self.biased,
            "effective_hits": self.effective_hits,
            "reliable": self.reliable,
            "distributions": self.distributions and timeline_json(self.distributions),
            "timeline": self.timeline and timeline_json(self.timeline),
        }

    def _summary(self, limit: int | None) -> Summary:
        low, high = self.interval
        met = f", of which {self.accepted:,} met the conditions" * (self.accepted < self.runs)
        how = "simulated by importance sampling" if self.biased else "simulated"
        facts = [
            *describe_event(self.model),
            ("Probability", qualified(self.model, f"{self.probability:.4g} ({how})")),
            (f"{CONFIDENCE:.0%} interval", f"{low:.4g} to {high:.4g}"),
            ("Runs", f"{self.runs:,}{met} (seed {self.seed})"),
        ]
        if self.biased:
            facts.append(
                ("Hits", f"{self.hits:,}, worth {self.effective_hits:,.0f} of equal weight")
            )
        if self.distributions is None or self.timeline is None:
            return Summary(self.model.name, facts, [], [], "", self.notes)
        shares = {
            (node, state): {t: figure(d[state], ".3g") if d else "?" for t, d in times.items()}
            for node, times in self.distributions.items()
            for state in self.model.nodes[node].states
        }
        run = {(n,): {t: s or "?" for t, s in times.items()} for n, times in self.timeline.items()}
        title = f"One run, {'with' if self.hits else 'without'} the top event"
        clock = self.model.clock
        tables = [
            timeline_table(
                "The probability of each state", ["Node", "State"], shares, True, clock=clock
            ),
            timeline_table(title, ["Node"], run, False, clock=clock),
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
    biased: bool = False,
    backend: Backend | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Simulation:
    """Estimate the top event's probability from random runs. It needs no diagram.

    With `states`, it also follows every node through the time steps. With `biased`, rare events are
    made likelier and the runs weighted to make up for it, which serves a rare top event. The runs
    are shared among `jobs` threads, or given to `executor`. Neither changes the result. The other
    arguments are those of `analyse`.

    >>> low, high = simulate("two-trains", biased=True).interval
    >>> 0.00021 < low < high < 0.00023
    True
    """
    require_count("the number of runs", runs, 1, MAX_RUNS)
    require_count("the seed", seed, 0, MAX_SEED)
    options = DfmOptions(backend=backend, time_limit=time_limit, memory_limit=memory_limit)
    chosen = load_for_analysis(model, start, top, given, ccf, options, mission)
    runnable, notes, watch = _runnable(chosen, states, options, progress)
    from dfmlp.dfm.solvers.monte_carlo.batches import Tally, batch_jobs  # numpy is slow to import

    runs, seed, biased = int(runs), int(seed), bool(biased)
    watch.begin("choosing the bias" if biased else "simulating", _WAY_OUT)
    work = watch.run(lambda: batch_jobs(runnable, runs, seed, states, biased, watch))
    tally = Tally.total(run_jobs(work, "simulating", watch, executor, jobs))
    accepted, hits, discards = tally.accepted, tally.hits, bool(runnable.draws.unmet)
    if not accepted.total:
        _refuse_contradiction(chosen, watch)
        way_out = "Make more runs" if biased else "Add --biased, make more runs"
        watch.begin("simulating", f"{way_out}, or use `dfmlp analyse`.")
        raise watch.limit_error(f"none of the {runs:,} runs met the conditions")
    if biased:
        probability, interval = weighted_estimate(hits, accepted, discards)
    else:
        probability, interval = hits.runs / accepted.runs, wilson_interval(hits.runs, accepted.runs)
    doubt = _doubt(tally, biased, discards)
    distributions, timeline = _states(chosen, tally) if states else (None, None)
    return Simulation(
        model=chosen,
        notes=(*notes, *filter(None, [doubt])),
        probability=probability,
        interval=interval,
        runs=runs,
        accepted=accepted.runs,
        hits=hits.runs,
        seed=seed,
        biased=biased,
        effective_hits=hits.effective,
        reliable=doubt is None,
        distributions=distributions,
        timeline=timeline,
    )


def _runnable(
    model: Model, states: bool, options: DfmOptions, progress: Callable[[str], None] | None
) -> tuple["Runnable", tuple[str, ...], Watch]:
    """Return a model that is ready to be run, with the notes on it and the watch."""
    from dfmlp.dfm.solvers.monte_carlo.stepping import SteppedModel  # numpy is slow to import
    from dfmlp.dfm.solvers.monte_carlo.unrolled_runs import UnrolledRuns

    prover = None if model.program else Prover(model, options, progress)
    if prover:
        step, watch = prover.step, prover.watch
        watch.begin("tracing the top event back", _WAY_OUT)
        stepped = watch.run(
            lambda: SteppedModel(
                model, step, list(instances(model.conditions, model.start)), states, watch
            )
        )
        if not stepped.draws.lacking:
            return stepped, prover.notes, watch
    unrolled = unroll(model, options, progress, every_literal(model) if states else (), prover)
    return unrolled.watch.run(lambda: UnrolledRuns(unrolled)), unrolled.notes, unrolled.watch


def _refuse_contradiction(model: Model, watch: Watch) -> None:
    """Raise InputError if no run can meet the conditions, and that can be shown in a short time."""
    seconds = min(max(watch.seconds_left(), 0.1), _CHECKING_SECONDS)
    with suppress(LimitError):
        ModelSolver(model, DfmOptions(backend="none", time_limit=seconds)).probability()


def _doubt(tally: "Tally", biased: bool, discards: bool) -> str | None:
    """Return why the estimate should not be relied on, if there is a reason."""
    hits, check = tally.hits, "Make more runs, or check it with `dfmlp analyse`."
    if not biased:
        rough = f"The top event came up {counted(hits.runs, 'time')}, so the estimate is rough."
        return f"{rough} Add --biased, or make more runs." if hits.runs < _FEW_HITS else None
    if not hits.runs:
        return f"The top event never came up, even with a bias. Only the upper bound holds. {check}"
    weighed = [hits, tally.accepted] if discards else [hits]
    uneven = next((each for each in weighed if not each.are_even), None)
    return uneven and (
        "Do not trust the estimate or its interval: a few runs carry most of the weight. The "
        f"heaviest has {uneven.largest / (uneven.total or 1):.0%} of it, and all are worth "
        f"{uneven.effective:,.0f} of equal weight. The true value may be far higher. {check}"
    )


def _states(
    model: Model, tally: "Tally"
) -> tuple[dict[str, dict[int, dict[str, float] | None]], dict[str, dict[int, str | None]]]:
    """Return each node's distribution at each time, and its state in one run."""
    distributions: dict[str, dict[int, dict[str, float] | None]] = {}
    timeline: dict[str, dict[int, str | None]] = {}
    for name, node in shown_nodes(model).items():
        distributions[name], timeline[name] = {}, {}
        for time in range(model.start, 1):
            *known, unknown = (tally.shares[name, time] / tally.shares[name, time].sum()).tolist()
            distributions[name][time] = (
                None if unknown else dict(zip(node.states, known, strict=True))
            )
            timeline[name][time] = [*node.states, None][tally.shown[name, time]]
    return distributions, timeline
