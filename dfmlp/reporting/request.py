"""The options of a report, with their defaults."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, Literal

from dfmlp.bdmp.analyses.options import Trimming
from dfmlp.dfm.options import Backend

DEFAULT_ROWS = 500
DEFAULT_SECONDS = 60.0


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of `report`."""

    start: int | None = None
    mission: str | None = None
    top: Any = None
    given: Any = None
    ccf: bool = True
    backend: Backend | None = None
    cut_sets: bool = False
    mission_time: float | None = None
    histogram: Literal["scram", "standard"] | None = None
    source: Hashable | None = None
    target: Hashable | None = None
    directed: bool | None = None
    trimming: Trimming = "none"
    cutoff: float | None = None
    max_order: int | None = None
    limit: int = DEFAULT_ROWS
    time_limit: float = DEFAULT_SECONDS
    memory_limit: float | None = None
    progress: Callable[[str], None] | None = None

    @property
    def kept(self) -> str:
        """The words that follow a count of sets, if some may have been dropped."""
        is_truncated = bool(self.cutoff) or self.max_order is not None
        return " within the cutoff and the maximum order" * is_truncated

    def pick(self, *names: str) -> dict[str, Any]:
        """Return these arguments and the limits, for an analysis, less any that are None."""
        names += ("time_limit", "memory_limit", "progress")
        return {name: value for name in names if (value := getattr(self, name)) is not None}
