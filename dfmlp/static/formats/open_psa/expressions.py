"""Works out Open-PSA's numerical expressions at one mission time."""

import math
import typing
from collections.abc import Generator
from dataclasses import dataclass

from dfmlp.static.formats.open_psa.functions import DEVIATES, FUNCTIONS, HISTOGRAMS
from dfmlp.static.formats.open_psa.scopes import Definition, Namespace
from dfmlp.static.formats.open_psa.xml_tree import Element
from dfmlp.static.model.arithmetic import Arithmetic, DomainError, Value
from dfmlp.support.inputs.names import Names, plain_minus
from dfmlp.support.recursion import recurse
from dfmlp.support.watch import Watch

DEFAULT_MISSION_TIME = 8760.0  # a year in hours, as in SCRAM

Histogram = typing.Literal["scram", "standard"]

_Scoped = tuple[Element, tuple[str, ...]]
_Steps = Generator[_Scoped, Value, Value]
_TAGS = Names(
    [*FUNCTIONS, "float", "int", "bool", "parameter", "system-mission-time"], "expressions"
)
_NOT_IN_HOURS = ("years", "years-1", "fit")
_TWO_ARGUMENTS = (
    "a <lognormal-deviate> of two arguments is (mu, sigma). For (mean, error factor), add the "
    "level 0.95 as a third."
)


@dataclass(frozen=True)
class Settings:
    """The choices that change an Open-PSA model's probabilities. None means the default."""

    mission_time: float | None = None
    ccf: bool = True
    histogram: Histogram | None = None

    @property
    def time(self) -> float:
        """The value of <system-mission-time/>."""
        return DEFAULT_MISSION_TIME if self.mission_time is None else self.mission_time


class Expressions:
    """Evaluates expressions, each once. A faulty one is recorded, and is NaN in all that uses it.

    `tags` has the tags of all that was evaluated.
    """

    def __init__(
        self, parameters: Namespace, settings: Settings, watch: Watch, arithmetic: Arithmetic
    ) -> None:
        self._parameters, self._settings, self._watch = parameters, settings, watch
        self._arithmetic = arithmetic
        self._functions = FUNCTIONS | {"histogram": HISTOGRAMS[settings.histogram or "scram"]}
        self._known: dict[_Scoped, Value] = {}
        self._open: set[Definition] = set()
        self._hints: dict[str, None] = {}  # on readings that may explain a value out of range
        self.tags: set[str] = set()

    @property
    def evaluated(self) -> int:
        """How many expressions have a value so far."""
        return len(self._known)

    @property
    def uses_time(self) -> bool:
        """Whether any value so far rests on the mission time."""
        return not self.tags.isdisjoint(("system-mission-time", "mission-time"))

    @property
    def uses_deviates(self) -> bool:
        """Whether any value so far rests on a random deviate."""
        return not self.tags.isdisjoint(DEVIATES)

    def value_in(self, holder: Element, scope: tuple[str, ...]) -> Value:
        """Return the value of the one expression in an element."""
        self._check_unit(holder)
        if not holder.has(1, 1, "expression"):
            return math.nan
        return recurse(self._value, (holder.children[0], scope), self._watch, self._known)

    def probability_in(self, holder: Element, scope: tuple[str, ...], what: str) -> float:
        """Return the value of the one expression in an element, which must lie between 0 and 1."""
        value: float = self.value_in(holder, scope)
        if value < 0 or value > 1:
            hints = "".join(f". Note that {hint.rstrip('.')}" for hint in self._hints)
            holder.place.error(f"{what} is {value:g}, but it must lie between 0 and 1{hints}")
            return math.nan
        return abs(value)

    def _check_unit(self, element: Element) -> None:
        if (unit := element.attributes.get("unit")) in _NOT_IN_HOURS:
            element.place.note(f"units are not converted, so this value in {unit} is used as it is")

    def _value(self, scoped: _Scoped) -> _Steps:
        element, scope = scoped
        tag = element.tag
        self.tags.add(tag)
        self._check_unit(element)
        if tag in ("float", "int"):
            return _number(element)
        if tag in ("bool", "constant"):
            return float(element.truth())
        if tag in ("system-mission-time", "mission-time"):
            return self._settings.time
        if tag == "parameter":
            return (yield from self._parameter(element, scope))
        if tag in ("ite", "switch"):
            return (yield from self._chosen(element, scope))
        if tag in FUNCTIONS:
            return (yield from self._applied(element, scope))
        element.place.error(f"the expression <{tag}> is not supported. {_TAGS.advice(tag)}")
        return math.nan

    def _parameter(self, reference: Element, scope: tuple[str, ...]) -> _Steps:
        found = self._parameters.resolve(reference, scope)
        if found is None or len(found.element.children) != 1:
            return math.nan
        if found in self._open:
            found.element.place.error(f"the parameter {found.name} is defined by itself")
            return math.nan
        self._open.add(found)
        value = yield found.element.children[0], found.scope
        self._open.discard(found)
        return value

    def _chosen(self, element: Element, scope: tuple[str, ...]) -> _Steps:
        """Evaluate an ite or a switch. A branch that is not taken may divide by zero."""
        if element.tag == "ite":
            parts = element.children if element.has(3, 3) else None
        else:
            cases = _pairs(element.children[:-1], "case") if element.has(1, None) else None
            parts = None if cases is None else [*cases, element.children[-1]]
        if parts is None:
            return math.nan
        on, value = self._arithmetic, math.nan
        undecided: Value = True
        for condition, branch in zip(parts[::2], parts[1::2], strict=False):
            test = yield condition, scope
            taken = undecided & (abs(test) > 0)  # NaN takes no branch, and so stays NaN
            if on.anywhere(taken):
                value = on.where(taken, (yield branch, scope), value)
            undecided = undecided & (test == 0)
            if not on.anywhere(undecided):
                return value
        return on.where(undecided, (yield parts[-1], scope), value)

    def _applied(self, element: Element, scope: tuple[str, ...]) -> _Steps:
        tag, arguments = element.tag, element.children
        # The standard's table of built-ins lists GLM as an exponential of four arguments.
        function, least, most = self._functions[
            "GLM" if tag == "exponential" and len(arguments) == 4 else tag
        ]
        if not element.has(least, most):
            return math.nan
        if tag == "histogram":
            if (bins := _pairs(arguments[1:], "bin")) is None:
                return math.nan
            arguments = [arguments[0], *bins]
            if self._settings.histogram is None:
                self._hints["a histogram has another reading: --histogram standard"] = None
        values = []
        for argument in arguments:
            values.append((yield argument, scope))
        if tag == "lognormal-deviate" and len(values) == 2 and self._could_be_mean(*values):
            element.place.note(_TWO_ARGUMENTS)
            self._hints[_TWO_ARGUMENTS] = None
        try:
            return self._arithmetic.apply(function, values)
        except DomainError as unfit:
            need = f". It needs {unfit}." if str(unfit) else ""
        shown = ", ".join(
            f"{value:g}" if isinstance(value, float) else "?" for value in values[:12]
        )
        element.place.error(f"<{tag}> has no value for ({shown}){need}")
        return math.nan

    def _could_be_mean(self, first: Value, second: Value) -> bool:
        """Whether two arguments make sense as (mean, error factor), which some tools mean."""
        return self._arithmetic.anywhere((first > 0) & (second >= 1))


def _pairs(holders: list[Element], tag: str) -> list[Element] | None:
    """Return the two expressions in each of some elements, in a row."""
    for holder in holders:
        if holder.tag != tag:
            holder.place.error(f"expected <{tag}> here, not <{holder.tag}>")
    if all([holder.tag == tag and holder.has(2, 2) for holder in holders]):  # noqa: C419
        return [child for holder in holders for child in holder.children]
    return None


def _number(element: Element) -> float:
    text = element.attribute("value")
    try:
        if text is None or math.isfinite(value := float(plain_minus(text))):
            return math.nan if text is None else value
    except ValueError:
        pass
    mend = " Write a decimal point in place of the comma." * ("," in (text or ""))
    element.place.error(f"the value of <{element.tag}> must be a number, not {text!r}.{mend}")
    return math.nan
