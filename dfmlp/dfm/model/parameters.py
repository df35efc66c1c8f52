"""Finds a model's parameters, and gives them other values."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, Self

from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.nodes import (
    Distribution,
    FailureNode,
    MarkovNode,
    Node,
    process_of,
    with_process,
)
from dfmlp.dfm.model.revaluation import Revaluation
from dfmlp.support.inputs.durations import HOURS, Duration
from dfmlp.support.inputs.uncertain import (
    Computed,
    ParameterDistribution,
    Rest,
    Uncertain,
    computed,
    fixed_parameter,
    name_of,
    parts_of,
    power_of,
)


class Setting(float):
    """A value for a parameter or a failure node, in a `unit` such as "/h" or "d", or in none."""

    unit: str

    def __new__(cls, value: float, unit: str = "") -> Self:
        setting = super().__new__(cls, value)
        setting.unit = unit
        return setting

    def __repr__(self) -> str:
        return f"{self:g} {self.unit}" if self.unit else float.__repr__(self)

    def __str__(self) -> str:
        return f"{self:g} {self.unit}".rstrip()


def in_hours(value: float) -> tuple[float, int]:
    """Return a setting or a plain number with hours as its unit, and the power of that unit."""
    unit = value.unit if isinstance(value, Setting) else ""
    power = -1 if unit.startswith("/") else 1 if unit else 0
    return value * float(HOURS.get(unit.lstrip("/"), 1)) ** power, power


def per_step(quantity: float, step: Duration, **labels: object) -> Computed:
    """Return the probability of an event in one step, from its rate or its mean time."""
    hours = float(step.hours)
    exposure = computed("*" if power_of(quantity) < 0 else "/", hours, quantity)
    return computed("1 - exp(-x)", exposure, **labels)


def numbers_of(model: Model) -> Iterator[float | Distribution]:
    """Yield every probability and distribution of a model."""
    for node in model.nodes.values():
        yield from numbers_of_node(node)
    for group in model.groups:
        yield from group.factors


def numbers_of_node(node: Node) -> Iterator[float | Distribution]:
    """Yield every probability and distribution of a node."""
    values: list[object]
    if process := process_of(node):
        values = [process.fails, process.shares, process.repairs]
    else:
        values = [getattr(node, key, None) for key in ("probabilities", "initial")]
        values += node.transitions if isinstance(node, MarkovNode) else ()
    yield from (value for value in values if isinstance(value, float | tuple))


def parts_in(*numbers: float | Distribution) -> Iterator[Uncertain | Computed]:
    """Yield the distributions, parameters and formulas in some probabilities and distributions."""
    return parts_of(*(p for each in numbers for p in (each if isinstance(each, tuple) else [each])))


def laws_of(model: Model) -> list[ParameterDistribution]:
    """Return the distribution of every uncertain or named number."""
    return [part.law for part in parts_in(*numbers_of(model)) if isinstance(part, Uncertain)]


def parameters_of(model: Model) -> dict[str, float]:
    """Return the parameters that the model uses, by name."""
    return {name: part for part in parts_in(*numbers_of(model)) if (name := name_of(part))}


def parameter_names(model: Model) -> list[str]:
    """Return the parameters that the model uses, and then its failure nodes."""
    failures = (name for name, node in model.nodes.items() if process_of(node))
    return list(dict.fromkeys([*parameters_of(model), *failures]))


def with_values(model: Model, values: Mapping[str, float]) -> Model:
    """Return the model with other values for some parameters or failure nodes.

    A failure node's value is its `fails`, or by its unit its `rate` or `mttf`, and holds for the
    rest of its group too. In a distribution, the "rest" takes up the change, or else the other
    states are scaled. Raises ValueError if they cannot be, or if two values are for one quantity.
    """
    change = _Change(model, values)
    nodes = {name: change.node(node) for name, node in model.nodes.items()}
    groups = tuple(
        replace(group, factors=tuple(map(change.probability, group.factors)))
        for group in model.groups
    )
    return replace(model, nodes=nodes, groups=groups)


class _Change:
    """Rebuilds nodes with new values. Each value stays a parameter, which can be set again."""

    def __init__(self, model: Model, values: Mapping[str, float]) -> None:
        self._model = model
        self._groups = {name: group.members for group in model.groups for name in group.members}
        self._set: dict[str, float] = {}
        for name, value in values.items():
            hours, power = in_hours(value)
            with_unit = computed("=", hours, power=power, name=name, text=repr(value))
            self._set[name] = with_unit if power else fixed_parameter(name, hours)
        self._values = Revaluation(lambda p: self._set.get(name_of(p) or ""), strict=True)
        self._made: dict[int, float] = {}

    def node(self, node: Node) -> Node:
        if isinstance(node, FailureNode | MarkovNode) and (old := process_of(node)):
            new = replace(
                old,
                fails=self._fails(node.name, old.fails),
                shares=self._distribution(old.shares),
                repairs=self.probability(old.repairs),
            )
            return with_process(node, new)
        keys: dict[str, Any] = {
            key: self._distribution(getattr(node, key))
            for key in ("probabilities", "initial")
            if hasattr(node, key)
        }
        if isinstance(node, MarkovNode):
            keys["transitions"] = tuple(map(self._distribution, node.transitions))
        return replace(node, **keys)

    def probability(self, old: float) -> float:
        self._values.probability(old)  # raises if the new value is no probability
        return self._number(old)

    def _fails(self, node: str, old: float | None) -> float | None:
        names = [*self._groups.get(node, [node]), *map(name_of, parts_of(old))]
        setters = [name for name in dict.fromkeys(names) if name in self._set]
        own = [name for name in self._groups.get(node, [node]) if name in self._set]
        if not own:
            return None if old is None else self.probability(old)
        if len(setters) > 1:
            listed = " and ".join(filter(None, setters))
            raise ValueError(f"{listed} each set `fails` of {node}. Vary one.")
        value, step = self._set[own[0]], self._model.step
        if not power_of(value):
            return self.probability(value)
        if step is None or (power_of(value) > 0 and not value):
            raise ValueError(f"{node} needs a `step` in [analysis], and a time above 0")
        return per_step(value, step, key="rate" if power_of(value) < 0 else "mttf", text=own[0])

    def _number(self, old: float) -> float:
        if name_of(old) in self._set:
            return self._set[name_of(old) or ""]
        if not isinstance(old, Computed) or not self._values.changes(old):
            return old
        if id(old) not in self._made:
            labels = {key: getattr(old, key) for key in ("power", "text", "name", "key")}
            self._made[id(old)] = computed(old.operator, *map(self._number, old.operands), **labels)
        return self._made[id(old)]

    def _distribution(self, old: Distribution | str | None) -> Any:
        if not isinstance(old, tuple) or not any(map(self._values.changes, old)):
            return old
        has_rest = any(isinstance(p, Rest) for p in old)

        def made(p: float, value: float) -> float:
            if isinstance(p, Rest):
                return Rest(value)
            return self._number(p) if has_rest or self._values.changes(p) else float(value)

        return tuple(map(made, old, self._values.distribution(old)))
