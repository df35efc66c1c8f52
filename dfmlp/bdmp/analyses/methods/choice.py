"""Tries the methods in turn, within one time limit, and keeps the best that they find."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from dfmlp.bdmp.analyses.deadline import Deadline
from dfmlp.bdmp.analyses.methods.bounds import bounds
from dfmlp.bdmp.analyses.methods.estimate import Estimate
from dfmlp.bdmp.analyses.methods.exact import exact
from dfmlp.bdmp.analyses.methods.regeneration import regeneration
from dfmlp.bdmp.analyses.methods.simulation import simulation
from dfmlp.bdmp.analyses.options import TIMED_MEASURES, BdmpOptions
from dfmlp.bdmp.analyses.result import Result
from dfmlp.bdmp.analyses.result_fields import Point
from dfmlp.bdmp.analyses.states.predicates import Rules
from dfmlp.support.errors import LimitError
from dfmlp.support.watch import Watch

_Method = Callable[[Rules, BdmpOptions, Watch], Iterator[Estimate]]
_MOST_RUNS = 1e7  # about what a simulation can hope to make


def with_figures(result: Result, rules: Rules, options: BdmpOptions, deadline: Deadline) -> Result:
    """Add the measure to a result. Raises LimitError only if no method found anything."""
    timed = options.measure in TIMED_MEASURES
    methods: dict[str, _Method] = {"exact": exact}
    methods |= (
        {"bounds": bounds, "simulation": simulation} if timed else {"simulation": regeneration}
    )
    if options.method != "auto" or options.runs:
        asked = "simulation" if options.runs else options.method
        methods = {asked: methods[asked]}
    attempts = _Attempts(rules, options, deadline)
    for at, (name, method) in enumerate(methods.items(), 1):
        if attempts.too_rare() or attempts.converges(name, method, last=at == len(methods)):
            break
    if all(each.lows[-1] == 0 and each.highs[-1] == 1 for each in attempts.best.values()):
        raise LimitError("\n".join(dict.fromkeys(attempts.stops.values())))
    return _with_best(result, attempts, options)


@dataclass
class _Attempts:
    """The methods tried so far: each one's `best` estimate, and in `stops` why it gave up."""

    rules: Rules
    options: BdmpOptions
    deadline: Deadline
    best: dict[str, Estimate] = field(default_factory=dict)
    stops: dict[str, str] = field(default_factory=dict)

    def too_rare(self) -> bool:
        """Whether no simulation could do better than the bounds already have."""
        if not (bounded := self.best.get("bounds")):
            return False
        return bounded.spread < 2 * math.sqrt((bounded.lows[-1] + 1 / _MOST_RUNS) / _MOST_RUNS)

    def converges(self, name: str, method: _Method, last: bool) -> bool:
        """Run a method, and return whether it finished. Unless last, it gets half the time left."""

        def work(watch: Watch) -> None:
            try:
                with np.errstate(over="raise", invalid="raise", divide="raise"):
                    for estimate in method(self.rules, self.options, watch):
                        self.best[name] = estimate
            except ArithmeticError:
                raise watch.limit_error("the solver cannot reach its accuracy") from None

        try:
            self.deadline.run(work, lambda: 1 if last or self.too_rare() else 0.5)
        except LimitError as error:
            self.stops[name] = str(error)
        return name not in self.stops


def _with_best(result: Result, attempts: _Attempts, options: BdmpOptions) -> Result:
    best = min(attempts.best.values(), key=lambda estimate: estimate.spread)
    bounded = attempts.best.get("bounds")
    simulated = best if best.method == "simulation" else None
    values = best.values if bounded is None else np.clip(best.values, bounded.lows, bounded.highs)
    timed = options.measure in TIMED_MEASURES
    curve = tuple(
        Point(time, float(values[at]), _range(bounded, at), _range(simulated, at))
        for at, time in enumerate(options.times if timed else [math.inf])
    )
    notes = []
    converged = best.method not in attempts.stops
    if not converged:
        goal = "Not all the runs were made" if options.runs else "The tolerance was not met"
        notes.append(f"{goal}: rely on the range, not the value. {attempts.stops[best.method]}")
    if simulated and not simulated.values[-1] and simulated.spread:
        notes.append("No run failed, so only the upper end of the interval says anything.")
    counted = bounded or (None if simulated else best)
    return replace(
        result,
        method=best.method,
        value=curve[-1].value,
        bounds=curve[-1].bounds,
        interval=curve[-1].interval,
        converged=converged,
        curve=curve if timed else None,
        states=counted.effort if counted else None,
        runs=simulated.effort if simulated else None,
        seed=int(options.seed) if simulated else None,
        notes=(*result.notes, *notes),
    )


def _range(estimate: Estimate | None, at: int) -> tuple[float, float] | None:
    return (float(estimate.lows[at]), float(estimate.highs[at])) if estimate else None
