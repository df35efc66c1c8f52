"""Works out Open-PSA's numerical expressions at one mission time."""

import math
from collections.abc import Generator

from dfmlp.static.formats.open_psa.functions import DEVIATES, LAWS, DomainError
from dfmlp.static.formats.open_psa.scopes import Definition, Namespace
from dfmlp.static.formats.open_psa.xml_tree import Element
from dfmlp.support.inputs.names import Names
from dfmlp.support.recursion import recurse
from dfmlp.support.watch import Watch

DEFAULT_MISSION_TIME = 8760.0  # a year in hours, as in SCRAM

_Scoped = tuple[Element, tuple[str, ...]]
_Steps = Generator[_Scoped, float, float]
_TAGS = Names([*LAWS, "float", "int", "bool", "parameter", "system-mission-time"], "expressions")
_NOT_IN_HOURS = ("years", "years-1", "fit")


class Expressions:
    """A faulty expression is recorded once, and is then NaN in all that uses it."""

    def __init__(self, parameters: Namespace, mission_time: float | None, watch: Watch) -> None:
        self._parameters, self._watch = parameters, watch
        self._mission_time = DEFAULT_MISSION_TIME if mission_time is None else mission_time
        self._known: dict[_Scoped, float] = {}
        self._open: set[Definition] = set()
        self.uses_time = self._uses_deviates = False
        for parameter in parameters.definitions.values():
            self.value_in(parameter.element, parameter.scope)

    @property
    def notes(self) -> list[str]:
        """What the values rest on."""
        time = f"The mission time is {self._mission_time:g} (--mission-time)."
        deviates = "Each random deviate stands for its mean."
        return [time] * self.uses_time + [deviates] * self._uses_deviates

    def value_in(self, holder: Element, scope: tuple[str, ...]) -> float:
        """The value of the one expression in an element."""
        self._check_unit(holder)
        if not holder.has(1, 1, "expression"):
            return math.nan
        return recurse(self._value, (holder.children[0], scope), self._watch, self._known)

    def probability_in(self, holder: Element, scope: tuple[str, ...], what: str) -> float:
        """The same, which must lie between 0 and 1."""
        value = self.value_in(holder, scope)
        if value < 0 or value > 1:
            holder.place.error(f"{what} is {value:g}, but it must lie between 0 and 1")
            return math.nan
        return abs(value)

    def _check_unit(self, element: Element) -> None:
        if (unit := element.attributes.get("unit")) in _NOT_IN_HOURS:
            element.place.note(f"units are not converted, so this value in {unit} is used as it is")

    def _value(self, scoped: _Scoped) -> _Steps:
        element, scope = scoped
        tag = element.tag
        self._check_unit(element)
        if tag in ("float", "int"):
            return _number(element)
        if tag in ("bool", "constant"):
            return float(element.truth())
        if tag in ("system-mission-time", "mission-time"):
            self.uses_time = True
            return self._mission_time
        if tag == "parameter":
            return (yield from self._parameter(element, scope))
        if tag in ("ite", "switch"):
            return (yield from self._chosen(element, scope))
        if tag in LAWS:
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
        """Only the branch that is taken is worked out: another may divide by zero."""
        if element.tag == "ite":
            parts = element.children if element.has(3, 3) else None
        else:
            cases = _pairs(element.children[:-1], "case") if element.has(1, None) else None
            parts = None if cases is None else [*cases, element.children[-1]]
        if parts is None:
            return math.nan
        for condition, branch in zip(parts[::2], parts[1::2], strict=False):
            if holds := (yield condition, scope):
                return holds if math.isnan(holds) else (yield branch, scope)
        return (yield parts[-1], scope)

    def _applied(self, element: Element, scope: tuple[str, ...]) -> _Steps:
        law, arguments = LAWS[element.tag], element.children
        self._uses_deviates |= element.tag in DEVIATES
        if not element.has(law.least, law.most):
            return math.nan
        if element.tag == "histogram":
            if (bins := _pairs(arguments[1:], "bin")) is None:
                return math.nan
            arguments = [arguments[0], *bins]
        values = []
        for argument in arguments:
            values.append((yield argument, scope))
        if any(map(math.isnan, values)):
            return math.nan
        try:
            if math.isfinite(value := float(law.function(*values))):
                return value
            need = ""
        except DomainError as unfit:
            need = f". It needs {unfit}."
        except (ArithmeticError, ValueError):
            need = ""
        shown = ", ".join(f"{value:g}" for value in values[:12])
        element.place.error(f"<{element.tag}> has no value for ({shown}){need}")
        return math.nan


def _pairs(holders: list[Element], tag: str) -> list[Element] | None:
    """The two expressions in each of some elements, in a row."""
    for holder in holders:
        if holder.tag != tag:
            holder.place.error(f"expected <{tag}> here, not <{holder.tag}>")
    if all([holder.tag == tag and holder.has(2, 2) for holder in holders]):  # noqa: C419
        return [child for holder in holders for child in holder.children]
    return None


def _number(element: Element) -> float:
    text = element.attribute("value")
    try:
        if text is None or math.isfinite(value := float(text)):
            return math.nan if text is None else value
    except ValueError:
        pass
    mend = " Write a decimal point in place of the comma." * ("," in (text or ""))
    element.place.error(f"the value of <{element.tag}> must be a number, not {text!r}.{mend}")
    return math.nan
