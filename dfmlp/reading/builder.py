"""Builds a model in code, with the keys and the checks of a model file."""

import copy
import os
import typing
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, Self

from dfmlp.errors import InputError
from dfmlp.model.model import Model
from dfmlp.reading.document import read_document
from dfmlp.reading.event import Top
from dfmlp.reading.nodes import UNKNOWN
from dfmlp.reading.places import Place

State = str | int | float | bool
Probability = float | Fraction | str
Probabilities = Mapping[
    Any, Probability
]  # keys are states; Any, because Mapping is invariant there


class ModelBuilder:
    """Collects nodes in any order; `build` checks them all at once.

    >>> builder = ModelBuilder("A lamp").failure_node("burnt", fails=0.1)
    >>> rows = [["burnt", "lamp"], [0, "on"], [1, "off"]]
    >>> builder.table_node("lamp", ["on", "off"], rows).build(start=-2, top="lamp(0)=off")
    <dfmlp.Model 'A lamp': 2 nodes>
    """

    def __init__(self, name: str = "model") -> None:
        self._name = name
        self._nodes: dict[str, dict[str, object]] = {}

    def table_node(
        self,
        name: str,
        states: Iterable[State],
        table: str | os.PathLike[str] | Sequence[Sequence[State]],
        *,
        initial: State | Probabilities | None = None,
        otherwise: State | None = None,
        failure: str | None = None,
    ) -> Self:
        """Add a node with a decision table: text, a file, or a header and rows as lists."""
        source = Path(table) if isinstance(table, os.PathLike) else table
        return self._add(
            name, states, table=source, initial=initial, otherwise=otherwise, failure=failure
        )

    def random_node(
        self,
        name: str,
        states: Iterable[State],
        probabilities: Probabilities | None = None,
        *,
        initial: State | Probabilities | None = None,
    ) -> Self:
        """Add a node that is drawn afresh at each step."""
        return self._add(name, states, probabilities=probabilities, initial=initial)

    def failure_node(
        self, name: str, fails: Probability | None = None, *, states: Iterable[State] = (0, 1)
    ) -> Self:
        """Add a node that fails with this probability in each step, and stays failed."""
        return self._add(name, states, fails=UNKNOWN if fails is None else fails)

    def build(
        self,
        *,
        start: int,
        top: Top,
        initial_signals: typing.Literal["free", "derived"] = "free",
    ) -> Model:
        """The checked model. Raises InputError with every mistake found."""
        analysis = {"start": start, "top": top, "initial_signals": initial_signals}
        document = {"name": self._name, "analysis": analysis, "nodes": self._nodes}
        return read_document(document, Place(), Path())

    def _add(self, name: str, states: object, **keys: object) -> Self:
        if name in self._nodes:
            raise InputError(f"there are two nodes named {name}")
        if isinstance(states, Iterable) and not isinstance(states, str):
            states = list(states)
        # A caller may go on to change its lists for the next node.
        given = {key: copy.deepcopy(value) for key, value in keys.items() if value is not None}
        self._nodes[name] = {"states": states, **given}
        return self
