"""The choices that an analysis offers, and their checks."""

import typing
from collections.abc import Callable
from dataclasses import dataclass

from dfmlp.support.errors import InputError
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.values import check_choice, is_whole, is_within
from dfmlp.support.watch import Watch

Method = typing.Literal["exact", "inclusion-exclusion", "mcub", "rare-event"]

METHODS: tuple[str, ...] = typing.get_args(Method)

DEFAULT_SAMPLES = 10_000
MAX_SEED = 2**63 - 1


@dataclass(frozen=True)
class Options:
    """How to analyse a DFM or static model: the method, the truncation and the limits."""

    method: Method = "exact"
    implicants: bool = True
    cutoff: float | None = None
    max_order: int | None = None
    time_limit: float | None = None
    memory_limit: float | None = None

    def __post_init__(self) -> None:
        place = Place()
        self._check(place)
        place.raise_problems()

    def _check(self, place: Place) -> None:
        check_choice("method", self.method, METHODS, place)
        cutoff, order, seconds = self.cutoff, self.max_order, self.time_limit
        if cutoff is not None and not is_within(cutoff, 0, 1):
            place.error(f"the cutoff must be a probability from 0 to 1, not {cutoff!r}")
        if order is not None and not is_whole(order, 0):
            place.error(f"the maximum order must be a whole number from 0 up, not {order!r}")
        if seconds is not None and not is_within(seconds, 1e-300):
            place.error(f"the time limit must be a positive number of seconds, not {seconds!r}")
        memory = self.memory_limit
        if memory is not None and not is_within(memory, 0.05, 1000):
            place.error(f"the memory limit must be from 0.05 to 1000 GB, not {memory!r}")

    def watch(self, progress: Callable[[str], None] | None = None) -> Watch:
        """Return a watch that enforces the two limits from now on."""
        return Watch(self.time_limit, progress, self.memory_limit)

    @property
    def truncates(self) -> bool:
        """Whether some implicants may be dropped."""
        return bool(self.cutoff) or self.max_order is not None


def require_count(what: str, value: object, least: int, most: int) -> None:
    """Refuse a number of runs or samples, or a seed, that is out of range."""
    if not is_whole(value, least, most):
        raise InputError(f"{what} must be a whole number from {least} to {most:,}, not {value!r}")
