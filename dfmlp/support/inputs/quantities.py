"""Reads a formula of numbers, distributions, parameters and units, such as "pumps / 2 /h"."""

import re
from collections.abc import Mapping
from functools import reduce

from dfmlp.support.inputs.durations import FIT, HOURS, UNITS, unit_of, with_decimal_points
from dfmlp.support.inputs.expressions import ExpressionError, Syntax, parse
from dfmlp.support.inputs.names import Names, plain_minus
from dfmlp.support.inputs.uncertain import (
    LAWS,
    Computed,
    ParameterDistribution,
    computed,
    name_of,
    parts_of,
    power_of,
    uncertain,
)

MAX_PARTS = 200  # of one formula, with those of the parameters that it uses

_INVERSE_UNIT = re.compile(r"\s(?:1\s*/\s*([a-z]+)|([a-z]+)(?:\^-1|\u207b\u00b9))\s*$")
_SUPERSCRIPTS = str.maketrans(
    "\u207b\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079", "-0123456789"
)
_NUMBER = r"\d+\.?\d*(?:[eE][-+]?\d+)?"
_POWER_OF_TEN = re.compile(
    r"(?:(?<=\d) ?[x\u00b7\u00d7] ?|(?<![\w.]))10"
    r"(?:(?:\^|\*\*)([-+]?\d+)(?![\d.])|(\u207b?[\u2070\u00b9\u00b2\u00b3\u2074-\u2079]+))"
)
_PER_AMOUNT = re.compile(rf"(?i)(?<=\s)per ({_NUMBER} ?[a-z]+)\b")
_FAILURES = re.compile(r"(?i)(?<=[\d)]) ?failures? ?(?=/|per\b)")
_THOUSANDS = re.compile(r"(?<=\d)\s(?=\d{3}(?!\d))")


class UnreadParameterError(Exception):
    """A formula uses a parameter whose own mistake has been recorded."""


def read_formula(text: str, parameters: Mapping[str, float | None]) -> Computed:
    """Return a formula's value, with times in hours. Raises ExpressionError."""
    plain = _plainly(text, parameters)
    try:
        value = _Evaluator(parameters).value(parse(plain, units=True))
    except ZeroDivisionError:
        raise ExpressionError("it divides by zero") from None
    if sum(1 for _ in parts_of(value)) > MAX_PARTS:
        raise ExpressionError(f"it has over {MAX_PARTS} parts, with those of its parameters")
    return computed("=", value, power=power_of(value), text=" ".join(text.split()))


def _plainly(text: str, parameters: Mapping[str, float | None]) -> str:
    """Rewrite what data sheets have, such as "2,5 failures per 10^6 h", for the parser."""

    def power_of_ten(match: re.Match[str]) -> str:
        mantissa = "1" if match[0].startswith("10") else ""
        return f"{mantissa}e{match[1] or match[2].translate(_SUPERSCRIPTS)}"

    if ";" in text or "(" not in text:  # else a comma parts the arguments of a distribution
        text = with_decimal_points(text).replace(";", ",")
    text = _POWER_OF_TEN.sub(power_of_ten, plain_minus(_THOUSANDS.sub("", text)))
    if not parameters.keys() & {"failure", "failures"}:
        text = _FAILURES.sub(" ", text)
    text = _PER_AMOUNT.sub(r"/ (\1)", text)
    if (inverse := _INVERSE_UNIT.search(text)) and text[: inverse.start()][-1:] not in "+-*/":
        text = f"{text[: inverse.start()]} / {inverse[1] or inverse[2]}"
    return text


class _Evaluator:
    def __init__(self, parameters: Mapping[str, float | None]) -> None:
        self._parameters = parameters
        self._names = Names(parameters, "parameters")

    def value(self, syntax: Syntax) -> float:
        if syntax.kind == "number":
            return float(syntax.value)
        if syntax.kind == "name":
            return self._named(syntax.value)
        if syntax.kind == "call":
            return self._distribution(syntax)
        if syntax.kind == "list":
            raise ExpressionError("write numbers with a decimal point, and without commas")
        if syntax.kind not in ("+", "-", "*", "/"):
            raise ExpressionError("a number can only be combined with + - * / and brackets")
        operands = list(map(self.value, syntax.parts))
        powers = list(map(power_of, operands))
        if syntax.kind == "+":
            if len(set(powers)) > 1:
                raise ExpressionError("it adds unlike units. Use brackets, as in (a + b) /h")
            return reduce(lambda a, b: computed("+", a, b, power=powers[0]), operands)
        power = powers[0] - powers[1] if syntax.kind == "/" else sum(powers)
        return computed(syntax.kind, *operands, power=power)

    def _named(self, typed: str) -> float:
        unit = unit_of(typed)
        # A parameter H must not take the place of the unit h.
        name = self._names.find(typed) if unit is None or typed in self._parameters else None
        if name is not None:
            if (value := self._parameters[name]) is None:
                raise UnreadParameterError
            return value
        if typed.upper() == FIT:
            return computed("=", 1e-9, power=-1)
        if unit is None:
            advice = self._names.advice(typed) if self._names.nearest(typed) else UNITS
            raise ExpressionError(f"{typed!r} is no unit, and no parameter so far. {advice}")
        return computed("=", float(HOURS[unit]), power=1)

    def _distribution(self, call: Syntax) -> float:
        laws = Names(LAWS, "distributions")
        if (kind := laws.find(call.value)) is None:
            advice = laws.advice(call.value)
            raise ExpressionError(f"there is no distribution {call.value!r}. {advice}")
        arguments = list(map(self.value, call.parts))
        is_plain = all(isinstance(p, Computed) and not name_of(p) for p in parts_of(*arguments))
        if len(arguments) != 2 or not is_plain:
            raise ExpressionError(f"it needs two numbers, and no parameters: {LAWS[kind]}")
        power, other = map(power_of, arguments)
        if other != (power if kind == "uniform" else 0) or (kind == "beta" and power):
            raise ExpressionError(f"put the unit after the brackets: {LAWS[kind]} /h")
        law = ParameterDistribution(kind, float(arguments[0]), float(arguments[1]))
        if need := law.unmet_need(is_probability=False):
            raise ExpressionError(f"{LAWS[kind]} needs {need}")
        return computed("=", uncertain(law), power=power)
