"""What an analysis of a BDMP found."""

from dataclasses import dataclass

from dfmlp.bdmp.analyses.options import CONFIDENCE
from dfmlp.bdmp.model.model import Model

Range = tuple[float, float]


@dataclass(frozen=True)
class Point:
    """A measure at one time. `bounds` are guaranteed; `interval` is a 99% confidence interval."""

    time: float
    value: float
    bounds: Range | None
    interval: Range | None


@dataclass(frozen=True)
class FailureSequence:
    """Events in order, and the probability that just these lead from the start to the top event."""

    events: tuple[str, ...]
    probability: float


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class ResultFields:
    """The attributes of a `Result`. What was not asked for, or does not apply, is None.

    `value`, `bounds` and `interval` are those at `time`, the last time of the `curve`.
    `converged` is False if a limit stopped the method short of the tolerance.
    """

    model: Model
    trimming: str
    measure: str | None = None
    time: float | None = None
    method: str | None = None
    value: float | None = None
    bounds: Range | None = None
    interval: Range | None = None
    converged: bool | None = None
    curve: tuple[Point, ...] | None = None
    states: int | None = None
    runs: int | None = None
    seed: int | None = None
    sequences: tuple[FailureSequence, ...] | None = None
    cut_sets: tuple[tuple[str, ...], ...] | None = None
    count: int | None = None
    notes: tuple[str, ...] = ()

    @property
    def top(self) -> str:
        """The name of the top event."""
        return self.model.top

    @property
    def confidence(self) -> float | None:
        """The confidence level of `interval`, if there is one."""
        return None if self.interval is None else CONFIDENCE
