"""Takes a large common cause group apart into a failure node for each cause.

As one variable, a group of m members has 2^m values. Its causes are independent, and a member has
failed if one of its causes has come. That holds only for members without modes or repair.
"""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from dfmlp.core.probability.ccf_groups import Group
from dfmlp.dfm.model.failures import causes_of
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.nodes import FailureNode, Input, Row, TableNode
from dfmlp.dfm.prolog.one_step import StepEquations, direct_step
from dfmlp.dfm.solvers.processes import CauseProcess, Process, processes_of

# The most members of a group that is one variable. A beta group has few causes to take its place.
MAX_WHOLE_BETA_GROUP = 4
MAX_WHOLE_GROUP = 8
NO, YES = TRUTH = ("false", "true")
_MOST_WAYS = 64


class Separated(NamedTuple):
    """A model in which the members of large groups are tables of their causes."""

    model: Model
    step: StepEquations
    processes: Mapping[str, Process]


def separated(model: Model, step: StepEquations, left_out: Collection[str] = ()) -> Separated:
    """Return a model with its large groups taken apart. Some nodes are left out of that."""
    original, processes = model, {}
    for group in original.groups:
        members = [original.nodes[name] for name in group.members]
        plain = all(isinstance(node, FailureNode) for node in members)
        most = MAX_WHOLE_BETA_GROUP if group.kind == "beta" else MAX_WHOLE_GROUP
        if plain and len(members) > most and group.members[0] not in left_out:
            model, names = without_group(model, group)
            for victims, name in names.items():
                processes[name] = CauseProcess(
                    model, name, group, original.nodes[victims[0]], victims
                )
    if processes:
        tables = {n: model.nodes[n] for process in processes.values() for n in process.victims}
        step = replace(
            step, products={**step.products, **direct_step(replace(model, nodes=tables)).products}
        )
    every = {**processes_of(model), **processes}
    return Separated(
        model, step, {name: each for name, each in every.items() if name not in left_out}
    )


def without_group(model: Model, group: Group) -> tuple[Model, dict[tuple[str, ...], str]]:
    """Return the model with a failure node for each cause of a group, and their names."""
    nodes, first = dict(model.nodes), model.nodes[group.members[0]]
    assert isinstance(first, FailureNode)
    names = {}
    for victims in causes_of(group):
        name = names[victims] = unused_name(nodes, "cause")
        nodes[name] = FailureNode(
            name, TRUTH, first.fails and first.fails * group.share(len(victims))
        )
    for name in group.members:
        inputs = [Input(cause, 0) for victims, cause in names.items() if name in victims]
        works, failed = states = nodes[name].states
        rows = [Row(tuple(YES if x == each else None for x in inputs), failed) for each in inputs]
        table = derived_table(name, inputs, [*rows, Row((NO,) * len(inputs), works)])
        nodes[name] = replace(table, states=states)
    for name, node in nodes.items():
        if isinstance(node, TableNode) and node.failure in group.members:
            nodes[name] = replace(node, failure=None)
    groups = tuple(each for each in model.groups if each is not group)
    return replace(model, nodes=nodes, groups=groups), names


def unused_name(names: Collection[str], stem: str) -> str:
    """Return a name for a new node."""
    number = len(names)
    while f"{stem}~{number}" in names:
        number += 1
    return f"{stem}~{number}"


def derived_table(name: str, inputs: Sequence[Input], rows: Sequence[Row]) -> TableNode:
    """Return a Boolean node that follows its table at every time."""
    return TableNode(name, TRUTH, tuple(inputs), tuple(rows), None, None, None, derived=True)


Way = tuple[float, dict[CauseProcess, bool]]
"""A probability, and whether each of some causes comes in a step. The others are free."""


def ways_to_fail(members: Collection[str], causes: Sequence[CauseProcess]) -> list[Way] | None:
    """Return the disjoint ways in which all of some members fail in one step; None if many."""

    def ways() -> Iterator[dict[CauseProcess, bool]]:
        pending: list[tuple[frozenset[str], dict[CauseProcess, bool]]] = [(frozenset(members), {})]
        while pending:
            working, decided = pending.pop()
            open_ = [c for c in causes if c not in decided and not working.isdisjoint(c.victims)]
            if not working:
                yield decided
            elif working <= {victim for cause in open_ for victim in cause.victims}:
                pending.append((working, decided | {open_[0]: False}))
                pending.append((working.difference(open_[0].victims), decided | {open_[0]: True}))

    found = list(islice(ways(), _MOST_WAYS + 1))
    if len(found) > _MOST_WAYS:
        return None
    return [(math.prod(c.rate if came else 1 - c.rate for c, came in w.items()), w) for w in found]
