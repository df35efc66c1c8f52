"""Puts time steps into words, in the user's units if the model has a `step`."""

from typing import NamedTuple

from dfmlp.support.inputs.durations import Duration
from dfmlp.support.results.summary import counted


class Clock(NamedTuple):
    """Words for a model's times. With a `step`, they count forward from the mission's start."""

    start: int
    step: Duration | None

    @property
    def unit(self) -> str | None:
        """The unit of the step, such as "h"."""
        return self.step.unit if self.step else None

    @property
    def mission(self) -> str:
        """The whole time, in hours if it is a whole number of them and the steps are shorter."""
        hours = self.step.times(-self.start).hours if self.step else None
        if hours and hours.denominator == 1 and self.unit in ("s", "min"):
            return str(Duration(hours, "h"))
        return self.duration(-self.start)

    def elapsed(self, time: int) -> float | None:
        """Return the time from the start to a step, in `unit`."""
        return float(self.step.times(time - self.start).amount) if self.step else None

    def duration(self, steps: int) -> str:
        """Return a number of steps as "24 h", or as "24 steps"."""
        return str(self.step.times(steps)) if self.step else counted(steps, "step")

    def instant(self, time: int) -> str:
        """Return a step as "300 h", or as "-700"."""
        return self.duration(time - self.start) if self.step else str(time)

    def at(self, time: int) -> str:
        """Return "at 300 h", or "at -700"."""
        return f"at {self.instant(time)}"

    def by(self, time: int) -> str:
        """Return "within 300 h", or "by -700"."""
        return f"{'within' if self.step else 'by'} {self.instant(time)}"
