"""The choices that an analysis offers, and their checks."""

import typing
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.values import check_choice, is_whole, is_within

Measure = typing.Literal["unreliability", "unavailability", "steady-state-unavailability", "mttf"]
Trimming = typing.Literal["none", "article", "max"]
Method = typing.Literal["auto", "exact", "bounds", "simulation"]

MEASURES: tuple[str, ...] = typing.get_args(Measure)
TRIMMINGS: tuple[str, ...] = typing.get_args(Trimming)
METHODS: tuple[str, ...] = typing.get_args(Method)
TIMED_MEASURES = MEASURES[:2]

CONFIDENCE = 0.99
DEFAULT_TOLERANCE = 0.01
DEFAULT_SECONDS = 300.0
DEFAULT_GIGABYTES = 4.0
DEFAULT_LIMIT = 10
MAX_TIMES = 1000
MAX_SEQUENCES = 1000
MAX_CUT_SETS = 500_000


@dataclass(frozen=True, kw_only=True)
class BdmpOptions:
    """The arguments of `analyse`, once checked. `measure` is None if only lists are wanted."""

    measure: Measure | None
    times: tuple[float, ...]
    trimming: Trimming
    method: Method
    tolerance: float
    runs: int | None
    seed: int
    sequences: bool
    cut_sets: bool
    limit: int
    time_limit: float
    memory_limit: float

    def __post_init__(self) -> None:
        place = Place()
        check_choice("measure", self.measure or MEASURES[0], MEASURES, place)
        check_choice("trimming", self.trimming, TRIMMINGS, place)
        check_choice("method", self.method, METHODS, place)
        for fits, demand, given in [
            (
                is_within(self.tolerance, 1e-6, 1),
                "the tolerance must be from 1e-6 to 1",
                "tolerance",
            ),
            (self.runs is None or is_whole(self.runs, 1), "there must be 1 run or more", "runs"),
            (is_whole(self.seed, 0), "the seed must be a whole number from 0 up", "seed"),
            (is_whole(self.limit, 0), "the limit must be a whole number from 0 up", "limit"),
            (is_within(self.time_limit, 1e-300), "the time limit must be positive", "time_limit"),
            (
                is_within(self.memory_limit, 0.3),
                "the memory limit must be 0.3 GB or more",
                "memory_limit",
            ),
        ]:
            if not fits:
                place.error(f"{demand}, not {getattr(self, given)!r}")
        self._check_together(place)
        place.raise_problems()

    def _check_together(self, place: Place) -> None:
        if self.measure in TIMED_MEASURES and not self.times:
            place.error(
                f"{self.measure} needs a mission time, in the unit of the rates. Add --time T, or "
                "choose --measure mttf or steady-state-unavailability."
            )
        if self.measure in MEASURES[2:] and self.method == "bounds":
            place.error(f"there are no bounds on {self.measure}. Use --method exact or simulation.")
        if self.runs is not None and self.method in ("exact", "bounds"):
            place.error(f"--runs is for simulation, and the method is {self.method}")

    @property
    def absorbing(self) -> bool:
        """Whether the measure looks no further than the first failure."""
        return self.measure in ("unreliability", "mttf")

    def way_out(self, other_methods: str = "") -> str:
        """Return a sentence on what to try when a method reaches a limit."""
        ways = [f"--method {other_methods}"] if other_methods and self.method != "auto" else []
        ways += ["--measure unavailability with a long --time"] * (self.measure == MEASURES[2])
        ways += ["--trimming max, if its assumption holds"] if self.trimming != "max" else []
        return f"Try {'; or '.join([*ways, 'a higher --time-limit or --memory-limit'])}."


def mission_times(time: float | Iterable[float] | None, points: int | None) -> tuple[float, ...]:
    """Return the times asked for, ascending. `points` spreads that many up to the last."""
    place = Place()
    given: list[typing.Any] = [] if time is None else [time]
    if isinstance(time, Iterable) and not isinstance(time, str):
        given = list(islice(time, MAX_TIMES + 1))
    for each in given:
        if not (is_within(each, 1e-100, 1e100) or is_within(each, 0, 0)):
            place.error(f"a time must be 0, or a number from 1e-100 to 1e100, not {each!r}")
    if points is not None and not (is_whole(points, 1) and points <= MAX_TIMES):
        place.error(f"a curve has from 1 to {MAX_TIMES:,} points, not {points!r}")
    elif len(given) > MAX_TIMES:
        place.error(f"a curve has at most {MAX_TIMES:,} points")
    elif points and not given:
        place.error("a curve needs the mission time at which it ends. Add --time T.")
    place.raise_problems()
    times = {float(each) + 0.0 for each in given}
    if points:
        last = max(times)
        times.update(last * step / points for step in range(1, points))
    return tuple(sorted(times))
