"""Reads probabilities: numbers, uncertain ones, named parameters, and distributions over states."""

import math
import numbers
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal

from dfmlp.support.inputs.names import Names, plain_minus
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.uncertain import LAWS, ParameterDistribution, Rest, Uncertain, uncertain
from dfmlp.support.inputs.values import Domain, read_name

SUM_TOLERANCE = 1e-6
REST = "rest"  # in a distribution, what the other states leave
UNKNOWN = "unknown"  # as `fails`, a failure node without a probability

_CALL = re.compile(r"\s*([^\W\d][\w -]*?)\s*\((.*)\)\s*", re.DOTALL)


class ProbabilityReader:
    """Reads probabilities in the light of a model's `[parameters]`."""

    def __init__(self, parameters: object, place: Place) -> None:
        self._parameters: dict[str, float | None] = {}
        if not isinstance(parameters, Mapping):
            place.error('[parameters] must be a section, with lines such as pump = "beta(1, 99)"')
            return
        for key, value in parameters.items():
            name = read_name(key, "a parameter's name", place / key)
            if name is None:
                continue
            if name in (REST, UNKNOWN) or not name[0].isalpha():
                (place / key).error(f"a parameter cannot be named {name!r}. Begin with a word.")
            found = self.probability(value, f"the parameter {name}", place / key)
            if isinstance(found, Uncertain) and found.law.name is None:
                found = uncertain(replace(found.law, name=name))
            elif found is not None and not isinstance(found, Uncertain):
                found = uncertain(ParameterDistribution("fixed", found, found, name))
            self._parameters[name] = found

    def probability(self, value: object, what: str, place: Place) -> float | None:
        """A number from 0 to 1; text such as "1/3", "0,25" or "5%"; a law; or a parameter."""
        names = Names(self._parameters, "parameters")
        if isinstance(value, str) and (name := names.find(value.strip())):
            return self._parameters[name]
        if isinstance(value, str) and (call := _CALL.fullmatch(value)):
            return _read_law(call[1], call[2], what, place)
        try:
            probability = read_number(value)
        except (ValueError, ArithmeticError):
            advice = f". {names.advice(str(value))}" if self._parameters else ""
            place.error(f'{what} must be a number such as 0.01 or "1/3", not {value!r}{advice}')
            return None
        if not 0 <= probability <= 1:
            place.error(f"{what} is {value}, but a probability lies between 0 and 1")
            return None
        return abs(probability)  # -0.0

    def distribution(
        self, value: object, domain: Domain, where: str, place: Place
    ) -> tuple[float, ...] | None:
        """A probability for each state. States that are left out have 0."""
        listed = self.listed(value, domain, where, place)
        return None if listed is None else tuple(listed.get(s, 0.0) for s in domain.states)

    def listed(
        self, value: object, domain: Domain, where: str, place: Place
    ) -> dict[str, float] | None:
        """The states that a distribution names, with their probabilities."""
        if not isinstance(value, Mapping):
            example = ", ".join(f'"{state}" = ...' for state in domain.states[:3])
            place.error(f"{where} must give each state its probability, as in {{ {example} }}")
            return None
        given: dict[str, float] = {}
        rests: list[str] = []
        whole = True
        for name, item, at in _entries(value, place):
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


def _scaled(
    given: dict[str, float], domain: Domain, where: str, place: Place
) -> dict[str, float] | None:
    total = math.fsum(given.values())
    if abs(total - 1) <= SUM_TOLERANCE:
        return {s: p if isinstance(p, Uncertain | Rest) else p / total for s, p in given.items()}
    absent = [state for state in domain.states if state not in given]
    if absent and total < 1:
        mend = f"Give a probability to {', '.join(absent)} too."
    elif any(isinstance(p, Uncertain) for p in given.values()):
        mend = f'An uncertain one counts as its mean. One state can take the "{REST}".'
    elif abs(total - 1) < 0.02:
        mend = 'A fraction can be written exactly, as in "1/3".'
    else:
        mend = "Correct one of them."
    place.error(f"{where}: the probabilities add up to {total:.9g}, not 1. {mend}")
    return None


def _read_law(typed: str, arguments: str, what: str, place: Place) -> float | None:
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
    valid, rule = {
        "lognormal": (0 < first < 1 <= second, "a mean between 0 and 1, and a factor from 1 up"),
        "beta": (first > 0 and second > 0, "two positive numbers"),
        "uniform": (0 <= first <= second <= 1, "two probabilities, the lower first"),
    }[kind]
    if not valid or not math.isfinite(first + second):
        place.error(f"{what}: {LAWS[kind]} needs {rule}")
        return None
    return uncertain(ParameterDistribution(kind, first, second))


def read_number(value: object) -> float:
    """A number, or text such as "1/3", "0,25" or "5%". Raises ValueError or ArithmeticError."""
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


def _entries(
    mapping: Mapping[object, object], place: Place
) -> Iterator[tuple[object, object, Place]]:
    for name, item in mapping.items():
        at = place / str(name)
        if isinstance(item, Mapping) and item:  # TOML reads the bare key 0.5 as 0, then 5 inside it
            yield from ((f"{name}.{tail}", inner, at / tail) for tail, inner in item.items())
        else:
            yield name, item, at
