"""Builds a model in code, with the keys and the checks of a model file."""

import copy
import os
import typing
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, Self

from dfmlp.dfm.formats.document import read_document
from dfmlp.dfm.formats.event import Literals
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import Model
from dfmlp.support.errors import InputError
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.probabilities import UNKNOWN

State = str | int | float | bool
Probability = float | Fraction | str
# The keys are states. They are typed Any because Mapping is invariant in its keys.
Probabilities = Mapping[Any, Probability]


class ModelBuilder:
    """Collects nodes in any order; `build` checks them all at once.

    >>> builder = ModelBuilder("A lamp").failure_node("burnt", fails=0.1)
    >>> rows = [["burnt", "lamp"], [0, "on"], [1, "off"]]
    >>> builder.table_node("lamp", ["on", "off"], rows).build(start=-2, top="lamp(0)=off")
    <dfmlp.Model 'A lamp': 2 nodes>
    """

    def __init__(self, name: str = "model", *, description: str = "") -> None:
        self._name = name
        self._nodes: dict[str, dict[str, object]] = {}
        self._groups: dict[str, dict[str, object]] = {}
        self._parameters: dict[str, Probability] = {}
        self._sets: dict[str, object] = {}
        self._tops: dict[str, str] = {}
        self._description = description

    def table_node(
        self,
        name: str,
        states: Iterable[State],
        table: str | os.PathLike[str] | Sequence[Sequence[State]],
        *,
        initial: State | Probabilities | None = None,
        otherwise: State | None = None,
        failure: str | None = None,
        description: str | None = None,
    ) -> Self:
        """Add a node with a decision table: text, a file, or a header and rows as lists."""
        source = Path(table) if isinstance(table, os.PathLike) else table
        return self._add(
            name,
            states,
            table=source,
            initial=initial,
            otherwise=otherwise,
            failure=failure,
            description=description,
        )

    def rule_node(
        self,
        name: str,
        rule: str,
        *,
        states: Iterable[State] | None = None,
        initial: State | Probabilities | None = None,
        failure: str | None = None,
        description: str | None = None,
    ) -> Self:
        """Add a node with a rule, such as "pump and not valve(-1)". By default it is Boolean."""
        return self._add(
            name, states, rule=rule, initial=initial, failure=failure, description=description
        )

    def random_node(
        self,
        name: str,
        states: Iterable[State],
        probabilities: Probabilities | None = None,
        *,
        initial: State | Probabilities | None = None,
        failed: Iterable[State] | None = None,
        description: str | None = None,
    ) -> Self:
        """Add a node that is drawn afresh at each step."""
        return self._add(
            name,
            states,
            probabilities=probabilities,
            initial=initial,
            failed=_listed(failed),
            description=description,
        )

    def failure_node(
        self,
        name: str,
        fails: Probability | None = None,
        *,
        states: Iterable[State] | None = None,
        rate: str | None = None,
        mttf: str | None = None,
        modes: Probabilities | None = None,
        repairs: Probability | None = None,
        mttr: str | None = None,
        description: str | None = None,
    ) -> Self:
        """Add a node that can fail in each step: with probability `fails`, or at a `rate`.

        Its states are 0 and 1, unless it has `modes`. Without repair, it stays failed.
        """
        if fails is None and rate is None and mttf is None:
            fails = UNKNOWN
        numbers = {"fails": fails, "rate": rate, "mttf": mttf, "repairs": repairs, "mttr": mttr}
        return self._add(name, states, **numbers, modes=modes, description=description)

    def markov_node(
        self,
        name: str,
        states: Iterable[State],
        transitions: Mapping[Any, Probabilities | Sequence[State]],
        *,
        initial: State | Probabilities | None = None,
        failed: Iterable[State] | None = None,
        description: str | None = None,
    ) -> Self:
        """Add a node that moves from each state to those listed for it."""
        return self._add(
            name,
            states,
            transitions=transitions,
            initial=initial,
            failed=_listed(failed),
            description=description,
        )

    def ccf_group(
        self,
        name: str,
        members: Iterable[str],
        *,
        beta: Probability | None = None,
        alpha: Sequence[Probability] | None = None,
        mgl: Sequence[Probability] | None = None,
        testing: typing.Literal["non-staggered", "staggered"] | None = None,
    ) -> Self:
        """Add a common cause group of failure nodes, with one kind of factors."""
        _refuse_twice(name, self._groups, "groups")
        factors = _copied(beta=beta, alpha=alpha, mgl=mgl, testing=testing)
        self._groups[name] = {"members": _listed(members), **factors}
        return self

    def parameter(self, name: str, probability: Probability) -> Self:
        """Name a probability, such as "beta(1, 99)". All that use the name share its samples."""
        _refuse_twice(name, self._parameters, "parameters")
        self._parameters[name] = probability
        return self

    def index_set(self, name: str, members: Iterable[State]) -> Self:
        """Name a set. A node or group such as "pump[d in trains]" is then repeated over it."""
        _refuse_twice(name, self._sets, "sets")
        self._sets[name] = _listed(members)
        return self

    def member(self, name: str, /, **keys: object) -> Self:
        """Add to or replace the keys of one member of a repeated node, such as "pump[B]"."""
        return self._add(name, keys.pop("states", None), **keys)

    def top_event(self, name: str, formula: str) -> Self:
        """Name a top event, such as "ever(level == 5)". The first is the default."""
        _refuse_twice(name, self._tops, "top events")
        self._tops[name] = formula
        return self

    def build(
        self,
        *,
        start: int | None = None,
        top: Literals | None = None,
        step: str | None = None,
        mission: str | None = None,
        initial_signals: typing.Literal["free", "derived"] = "free",
        given: Literals = (),
        never: Sequence[Sequence[str | Literal]] = (),
    ) -> Model:
        """Return the checked model. Raises InputError with every mistake found."""
        analysis = _copied(start=start, top=top, step=step, mission=mission)
        analysis["initial_signals"] = initial_signals
        document = {
            "name": self._name,
            "description": self._description,
            **_copied(sets=self._sets or None, tops=self._tops or None),
            "analysis": {**analysis, "given": given, "never": never},
            "parameters": self._parameters,
            "nodes": self._nodes,
            "ccf": self._groups,
        }
        return read_document(document, Place(), Path())

    def _add(self, name: str, states: object, /, **keys: object) -> Self:
        _refuse_twice(name, self._nodes, "nodes")
        self._nodes[name] = _copied(states=_listed(states), **keys)
        return self


def _refuse_twice(name: str, known: Mapping[str, object], plural: str) -> None:
    if name in known:
        raise InputError(f"there are two {plural} named {name}")


def _listed(items: object) -> object:
    return list(items) if isinstance(items, Iterable) and not isinstance(items, str) else items


def _copied(**keys: object) -> dict[str, object]:
    # A caller may go on to change its lists for the next node.
    return {key: copy.deepcopy(value) for key, value in keys.items() if value is not None}
