"""Reads probabilities: numbers, uncertain ones, named parameters, and distributions over states."""

import math
import numbers
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

from dfmlp.support.inputs.names import Names, look_alikes, plain_minus
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.uncertain import (
    LAWS,
    Computed,
    ParameterDistribution,
    Rest,
    Uncertain,
    computed,
    fixed_parameter,
    name_of,
    parts_of,
    power_of,
    uncertain,
)
from dfmlp.support.inputs.values import Domain, read_name

SUM_TOLERANCE = 1e-6
REST = "rest"  # in a distribution, what the other states leave
UNKNOWN = "unknown"  # as `fails`, a failure node without a probability

_CALL = re.compile(r"\s*([^\W\d][\w -]*?)\s*\((.*)\)\s*", re.DOTALL)
_BEYOND_NUMBERS = re.compile(r"[()*]|\b(?!inf\b|nan\b)[^\W\d]|\d[^\W\deE]")
_FORMULA = re.compile(r"[-+*/(\u00d7]|\S\s+\S|^\s*[\d.,]+(?:[eE]\d+)?[^\W\d]")


class ProbabilityReader:
    """Reads probabilities, which may name a model's `[parameters]`.

    With `formulas`, numbers can be combined and can have units, and a parameter can be any such
    quantity. It is then checked where it is used.
    """

    def __init__(self, parameters: object, place: Place, formulas: bool = False) -> None:
        self._parameters: dict[str, float | None] = {}
        self._names = Names(self._parameters, "parameters")
        self._formulas = formulas
        if not isinstance(parameters, Mapping):
            place.error('[parameters] must be a section, with lines such as pump = "beta(1, 99)"')
            return
        read = self.quantity if formulas else self.probability
        for key, value in parameters.items():
            name = read_name(key, "a parameter's name", place / key)
            if name is None:
                continue
            if name in (REST, UNKNOWN) or not name[0].isalpha():
                (place / key).error(f"a parameter cannot be named {name!r}. Begin with a word.")
            found = read(value, f"the parameter {name}", place / key)
            self._parameters[name] = None if found is None else _named(found, name)
            self._names = Names(self._parameters, "parameters")  # the next one may use this one
        for name, note in look_alikes(self._parameters).items():
            (place / name).note(note)

    def probability(self, value: object, what: str, place: Place) -> float | None:
        """Read a number from 0 to 1: text such as "1/3" or "5%", a distribution or a parameter."""
        number = self._number(value, what, place, is_probability=True)
        if number is None:
            return None
        if power_of(number):
            mend = "For a failure node, use `rate`, `mttf` or `mttr`."
            place.error(f"{what} is {value}, but a probability has no unit. {mend}")
        elif not 0 <= number <= 1:
            shown = value if type(number) is float else f"{value} ({number:g})"
            place.error(f"{what} is {shown}, but a probability lies between 0 and 1")
        else:
            return abs(number) if type(number) is float else number  # so that -0.0 becomes 0.0
        return None

    def quantity(self, value: object, what: str, place: Place) -> float | None:
        """Read a number from 0 up, which may have a unit. Times are in hours."""
        number = self._number(value, what, place, is_probability=False)
        if number is not None and not 0 <= number < math.inf:
            place.error(f"{what} is {value}, but it must be a number from 0 up")
            return None
        return number

    def _number(self, value: object, what: str, place: Place, is_probability: bool) -> float | None:
        if isinstance(value, str) and (name := self._names.find(value.strip())):
            return self._parameters[name]
        call = _CALL.fullmatch(value) if isinstance(value, str) else None
        if call and not (self._formulas and _BEYOND_NUMBERS.search(call[2])):
            return _read_law(call[1], call[2], what, place, is_probability)
        with suppress(ValueError, ArithmeticError):
            return read_number(value)
        if self._formulas and isinstance(value, str) and _FORMULA.search(value):
            return self._formula(value, what, place)
        advice = f". {self._names.advice(str(value))}" if self._parameters else ""
        place.error(f'{what} must be a number such as 0.01 or "1/3", not {value!r}{advice}')
        return None

    def _formula(self, text: str, what: str, place: Place) -> float | None:
        # Only a model that has a formula pays for loading the parser.
        from dfmlp.support.inputs.expressions import ExpressionError
        from dfmlp.support.inputs.quantities import UnreadParameterError, read_formula

        try:
            return read_formula(text, self._parameters)
        except ExpressionError as error:
            place.error(f"{what} must be a number or a formula, not {text[:80]!r}: {error}")
        except UnreadParameterError:
            pass
        return None

    def distribution(
        self, value: object, domain: Domain, where: str, place: Place
    ) -> tuple[float, ...] | None:
        """Read a probability for each state. States that are left out have 0."""
        listed = self.listed(value, domain, where, place)
        return None if listed is None else tuple(listed.get(s, 0.0) for s in domain.states)

    def listed(
        self, value: object, domain: Domain, where: str, place: Place
    ) -> dict[str, float] | None:
        """Read the states that a distribution names, with their probabilities."""
        if not isinstance(value, Mapping):
            example = ", ".join(f'"{state}" = ...' for state in domain.states[:3])
            place.error(f"{where} must give each state its probability, as in {{ {example} }}")
            return None
        given: dict[str, float] = {}
        rests: list[str] = []
        whole = True
        for name, item, at in distribution_entries(value, place):
            state = domain.read_state(name, where, at)
            what = f"{where}: the probability of {name}"
            probability = 0.0 if item == REST else self.probability(item, what, at)
            if state in given:
                at.error(f"{where} gives {state!r} twice")
            if state is None or probability is None or state in given:
                whole = False
                continue
            given[state] = probability
            rests += [state] * (item == REST)
        if len(rests) > 1:
            place.error(f'{where}: only one state can take the "{REST}"')
        elif whole:
            if rests:
                given[rests[0]] = Rest(max(0.0, 1 - math.fsum(given.values())))
            return _scaled(given, domain, where, place)
        return None


def _named(number: float, name: str) -> float:
    """Return a number as a parameter. Another name for a parameter stays that parameter."""
    if name_of(number):
        return number
    if isinstance(number, Uncertain):
        return uncertain(replace(number.law, name=name))
    if isinstance(number, Computed):
        return computed("=", number, power=number.power, text=number.text, name=name)
    return fixed_parameter(name, number)


def _scaled(
    given: dict[str, float], domain: Domain, where: str, place: Place
) -> dict[str, float] | None:
    total = math.fsum(given.values())
    if abs(total - 1) <= SUM_TOLERANCE:
        return {s: p / total if type(p) is float else p for s, p in given.items()}
    absent = [state for state in domain.states if state not in given]
    if absent and total < 1:
        mend = f"Give a probability to {', '.join(absent)} too."
    elif any(isinstance(p, Uncertain) for p in parts_of(*given.values())):
        mend = f'An uncertain one counts as its mean. One state can take the "{REST}".'
    elif abs(total - 1) < 0.02:
        mend = 'A fraction can be written exactly, as in "1/3".'
    else:
        mend = "Correct one of them."
    place.error(f"{where}: the probabilities add up to {total:.9g}, not 1. {mend}")
    return None


def _read_law(
    typed: str, arguments: str, what: str, place: Place, is_probability: bool
) -> float | None:
    laws = Names(LAWS, "distributions")
    kind = laws.find(typed)
    if kind is None:
        place.error(f"{what}: there is no distribution {typed!r}. {laws.advice(typed)}")
        return None
    try:
        # Those who write decimal commas part arguments with a semicolon.
        first, second = map(read_number, arguments.split(";" if ";" in arguments else ","))
    except (ValueError, ArithmeticError):
        place.error(f"{what} needs two numbers: {LAWS[kind]}")
        return None
    law = ParameterDistribution(kind, first, second)
    if need := law.unmet_need(is_probability):
        place.error(f"{what}: {LAWS[kind]} needs {need}")
        return None
    return uncertain(law)


def read_number(value: object) -> float:
    """Read a number, or text such as "1/3", "0,25" or "5%".

    Raises ValueError or ArithmeticError.
    """
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        return float(value)
    if not isinstance(value, str):
        raise ValueError(value)
    text = plain_minus(value).strip()
    if text.endswith("%"):
        return float(text[:-1].replace(",", ".")) / 100
    # In a fraction, a comma could as well separate thousands: 1/1,000.
    top, slash, bottom = text.partition("/")
    return float(top) / float(bottom) if slash else float(text.replace(",", "."))


def distribution_entries(
    mapping: Mapping[object, object], place: Place
) -> Iterator[tuple[object, object, Place]]:
    """Yield each state of a distribution as written, with its value and its place."""
    for name, item in mapping.items():
        at = place / str(name)
        if isinstance(item, Mapping) and item:  # TOML reads the bare key 0.5 as 0, then 5 inside it
            yield from ((f"{name}.{tail}", inner, at / tail) for tail, inner in item.items())
        else:
            yield name, item, at
