"""Scenarios: lists of assumptions that fix every leaf, and so leave Prolog little to search."""

import itertools
import math
import random
from collections.abc import Iterator

from dfmlp.core.diagrams.decision_diagrams import Function
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.nodes import TableNode
from dfmlp.dfm.solvers.unrolled_model import UnrolledModel
from dfmlp.teaching.grading.comparison import Comparison

MAX_COMBINATIONS = 1024  # of one table's inputs; if it has more, this many are drawn at random
_MAX_SCENARIOS = 48  # at one horizon


def scenario(
    unrolled: UnrolledModel, within: Function, rng: random.Random
) -> tuple[list[Literal], Function]:
    """A random state for each leaf such that `within` holds: as literals, and as a function."""
    model, world, assumed = unrolled.model, within, []
    for name, at in unrolled.leaves.keys:
        for time in range(model.start + 1, 1) if at is None else [at]:
            options = [Literal(name, time, state) for state in model.nodes[name].states]
            literal = rng.choice(
                [x for x in options if (world & unrolled.logic.literal(x)).satisfiable()]
            )
            world &= unrolled.logic.literal(literal)
            assumed.append(literal)
    return assumed, world


def combinations(model: Model, node: TableNode) -> list[tuple[str, ...]]:
    """The combinations of a table's inputs. Of very many, the same sample every time."""
    domains = [model.nodes[source].states for source, _ in node.inputs]
    if math.prod(map(len, domains)) <= MAX_COMBINATIONS:
        return list(itertools.product(*domains))
    rng = random.Random(0)
    return list(dict.fromkeys(tuple(map(rng.choice, domains)) for _ in range(MAX_COMBINATIONS)))


def where(comparison: Comparison, node: TableNode, cells: tuple[str, ...], time: int) -> Function:
    """The function that says where the reference gives a table these inputs at this time."""
    pairs = zip(node.inputs, cells, strict=True)
    inputs = (
        comparison.in_reference(Literal(name, time - lag, state)) for (name, lag), state in pairs
    )
    return comparison.unrolled.functions.all_of(inputs) & comparison.possible


def covering_scenarios(comparison: Comparison) -> Iterator[list[Literal]]:
    """Scenarios in which the top event holds and fails, and each table gets each combination."""
    rng, worlds = random.Random(0), comparison.unrolled.functions.false

    def wanted() -> Iterator[Function]:
        if None in comparison.horizon.goals:
            yield comparison.expected(None)
            yield comparison.possible & ~comparison.expected(None)
        for name, node in comparison.model.nodes.items():
            if isinstance(node, TableNode) and name not in comparison.model.helpers:
                yield from (
                    where(comparison, node, c, 0) for c in combinations(comparison.model, node)
                )

    count = 0
    for situation in wanted():
        if situation.satisfiable() and not (situation & worlds).satisfiable():
            assumed, world = scenario(comparison.unrolled, situation, rng)
            worlds, count = worlds | world, count + 1
            yield assumed
        if count == _MAX_SCENARIOS:
            return
