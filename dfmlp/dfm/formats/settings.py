"""Reads the values that a sweep gives to parameters and failure nodes."""

import re
from collections.abc import Iterable, Mapping

from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.parameters import Setting, parameter_names, parameters_of
from dfmlp.support.inputs.durations import FIT, HOURS, unit_of
from dfmlp.support.inputs.names import Names
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.probabilities import ProbabilityReader
from dfmlp.support.inputs.uncertain import power_of

_KINDS = {0: "a plain number", -1: "a rate, such as 1e-4/h", 1: "a time, such as 200h"}


def read_settings(
    model: Model, parameters: Mapping[str, Iterable[float | str]]
) -> dict[str, list[Setting]]:
    """Return the values for each name, all in the unit of its first. Raises InputError."""
    place = Place()
    names = Names(parameter_names(model), "parameters and failure nodes")
    reader, own = ProbabilityReader({}, place, formulas=True), parameters_of(model)
    settings: dict[str, list[Setting]] = {}
    for typed, listed in parameters.items():
        if (name := names.find(typed)) is None:
            advice = names.advice(typed)
            if member := next((n for n in parameter_names(model) if n.startswith(f"{typed}[")), ""):
                advice = f"Vary a member, such as {member}, or a parameter that all of them use."
            place.error(f"there is no parameter or failure node {typed!r}. {advice}")
            continue
        values, what = list(listed), f"a value of {name}"
        if not values:
            place.error(f"{name} needs at least one value")
            continue
        unit = _unit_in(values[0])
        # A parameter can be a factor or a number of hours, and is checked where it is used.
        read = reader.quantity if unit or name in own else reader.probability
        numbers = [number for value in values if (number := read(value, what, place)) is not None]
        power = power_of(own[name] if name in own else numbers[0] if numbers else 0)
        if power not in _KINDS or any(power_of(number) != power for number in numbers):
            place.error(f"each value of {name} must be {_KINDS.get(power, _KINDS[-1])}")
        elif power and name not in own and model.step is None:
            place.error(f'{what} has a unit, so the model needs a step, such as step = "1 h"')
        else:
            unit = unit or "h"
            label, scale = {0: "", -1: f"/{unit}", 1: unit}[power], float(HOURS[unit]) ** power
            settings[name] = [
                Setting(float(f"{number / scale:.15g}") if power else number, label)
                for number in numbers
            ]
    place.raise_problems()
    return settings


def _unit_in(value: object) -> str | None:
    """Return the first unit of time that a value names. FIT counts as hours."""
    words = re.findall(r"[A-Za-z]+", str(value))
    units = ("h" if word.upper() == FIT else unit_of(word) for word in words)
    return next(filter(None, units), None)
