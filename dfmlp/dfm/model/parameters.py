"""Finds a model's parameters, and gives them other values."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.nodes import Distribution, FailureNode, MarkovNode, Node
from dfmlp.support.inputs.uncertain import ParameterDistribution, Rest, Uncertain

_NUMERIC_FIELDS = ("fails", "probabilities", "initial", "transitions")


def laws_of(model: Model) -> list[ParameterDistribution]:
    """Those of every uncertain or named probability."""

    def laws(value: object) -> Iterator[ParameterDistribution]:
        if isinstance(value, tuple):
            yield from (law for each in value for law in laws(each))
        elif isinstance(value, Uncertain):
            yield value.law

    numbers = [getattr(n, key, None) for n in model.nodes.values() for key in _NUMERIC_FIELDS]
    return list(laws((*numbers, *(group.factors for group in model.groups))))


def parameter_names(model: Model) -> list[str]:
    """The parameters that the model uses, and then its failure nodes."""
    used = (law.name for law in laws_of(model) if law.name)
    failures = (name for name, node in model.nodes.items() if isinstance(node, FailureNode))
    return list(dict.fromkeys([*used, *failures]))


def with_values(model: Model, values: Mapping[str, float]) -> Model:
    """A failure node's value is its `fails`, and that of the rest of its group.

    In a distribution, the "rest" takes up the change, or else the other states are scaled. Raises
    ValueError if they cannot be, or if two values are for one quantity.
    """
    rates: dict[str, float] = {}
    for name, node in model.nodes.items():
        if isinstance(node, FailureNode):
            alike = next((g.members for g in model.groups if name in g.members), [name])
            law = [node.fails.law.name] if isinstance(node.fails, Uncertain) else []
            setters = [each for each in dict.fromkeys([*alike, *law]) if each and each in values]
            if len(setters) > 1:
                raise ValueError(f"{' and '.join(setters)} each set `fails` of {name}. Vary one.")
            if setters:
                rates[name] = values[setters[0]]

    def is_set(number: float | None) -> bool:
        return isinstance(number, Uncertain) and number.law.name in values

    def changed(number: Any) -> Any:
        return values[number.law.name] if is_set(number) else number

    def distribution(old: Distribution | str | None) -> Any:
        if not isinstance(old, tuple) or not any(map(is_set, old)):
            return old
        # Each state's share of what the set ones leave.
        shares = [float(isinstance(p, Rest)) for p in old]
        shares = shares if any(shares) else [0.0 if is_set(p) else p for p in old]
        kept = [0.0 if share else changed(p) for p, share in zip(old, shares, strict=True)]
        left, whole = 1 - math.fsum(kept), math.fsum(shares)
        if left < -1e-9 or (left > 1e-9 and not whole):
            raise ValueError("the probabilities of a node would not add up to 1")
        pairs = zip(kept, shares, strict=True)
        return tuple(max(left, 0) * share / whole if share else p for p, share in pairs)

    def node_with(node: Node) -> Node:
        if isinstance(node, FailureNode):
            return replace(node, fails=rates.get(node.name, node.fails))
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
