"""Gives a model's parameters other values."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from dfmlp.model.model import Model
from dfmlp.model.nodes import Distribution, FailureNode, MarkovNode, Node
from dfmlp.model.uncertain import Uncertain

_NUMERIC_FIELDS = ("fails", "probabilities", "initial", "transitions")


def parameter_names(model: Model) -> list[str]:
    """The parameters that the model uses, and then its failure nodes."""

    def names(value: object) -> Iterator[str]:
        if isinstance(value, tuple):
            yield from (name for each in value for name in names(each))
        elif isinstance(value, Uncertain) and value.law.name:
            yield value.law.name

    numbers = [getattr(n, key, None) for n in model.nodes.values() for key in _NUMERIC_FIELDS]
    used = names((*numbers, *(group.factors for group in model.groups)))
    failures = (name for name, node in model.nodes.items() if isinstance(node, FailureNode))
    return list(dict.fromkeys([*used, *failures]))


def with_values(model: Model, values: Mapping[str, float]) -> Model:
    """A failure node's value is its `fails`, and that of the rest of its group.

    In a distribution, the other states are scaled to what is left; ValueError if they cannot be.
    """
    rates = dict(values)
    for group in model.groups:
        for member in set(group.members) & set(values):
            rates |= dict.fromkeys(group.members, values[member])

    def is_set(number: float | None) -> bool:
        return isinstance(number, Uncertain) and number.law.name in values

    def changed(number: Any) -> Any:
        return values[number.law.name] if is_set(number) else number

    def distribution(old: Distribution | str | None) -> Any:
        if not isinstance(old, tuple) or not any(map(is_set, old)):
            return old
        left = 1 - math.fsum(changed(p) for p in old if is_set(p))
        others = math.fsum(p for p in old if not is_set(p))
        if left < -1e-9 or (left > 1e-9 and not others):
            raise ValueError("the probabilities of a node would not add up to 1")
        return tuple(changed(p) if is_set(p) else p * max(left, 0) / (others or 1) for p in old)

    def node_with(node: Node) -> Node:
        if isinstance(node, FailureNode):
            return replace(node, fails=rates.get(node.name, changed(node.fails)))
        keys: dict[str, Any] = {
            key: distribution(getattr(node, key))
            for key in ("probabilities", "initial")
            if hasattr(node, key)
        }
        if isinstance(node, MarkovNode):
            keys["transitions"] = tuple(map(distribution, node.transitions))
        return replace(node, **keys)

    nodes = {name: node_with(node) for name, node in model.nodes.items()}
    groups = tuple(replace(g, factors=tuple(map(changed, g.factors))) for g in model.groups)
    return replace(model, nodes=nodes, groups=groups)
