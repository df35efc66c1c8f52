"""Reads how long a model runs: its `start`, or its `mission` and `step`."""

import numbers

from dfmlp.dfm.model.nodes import MAX_STEPS
from dfmlp.support.inputs.durations import Duration, read_duration
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.values import as_whole


def read_start(value: object, place: Place) -> int | None:
    """Return the initial time; or None, with the mistake recorded."""
    value = as_whole(value)
    if not isinstance(value, numbers.Integral) or isinstance(value, bool):
        place.error(f"`start` must be a negative whole number such as -3, not {value!r}")
    elif (start := int(value)) >= 0:
        place.error(f"`start` must be negative, since time ends at 0. Try {-start or -1}.")
    elif start < -MAX_STEPS:
        place.error(f"`start` can go back {MAX_STEPS:,} steps at most")
    else:
        return start
    return None


def read_mission(value: object, step: Duration | None, place: Place) -> int | None:
    """Return the initial time of a mission such as "1000 h"; or None, with the mistake recorded."""
    mission = read_duration(value, "the mission", place)
    if step is None:
        place.error('a mission needs the length of a step. Add to [analysis]: step = "1 h"')
    if mission is None or step is None:
        return None
    steps = mission.hours / step.hours
    if steps > MAX_STEPS:
        place.error(f"the mission can have {MAX_STEPS:,} steps at most. Use a longer step.")
    elif steps.denominator != 1:
        nearest = step.times(max(1, round(steps)))
        place.error(f"the mission must be a whole number of steps of {step}. Try {nearest}.")
    else:
        return -int(steps)
    return None


def read_horizon(start: object, mission: object, step: Duration | None, place: Place) -> int | None:
    """Return the initial time from whichever of `start` and `mission` is not None."""
    if mission is None:
        return read_start(start, place / "start")
    if start is not None:
        (place / "mission").error("`start` and `mission` both say how long it runs. Keep one.")
    return read_mission(mission, step, place / "mission")
