"""Gives a table node's state in many runs at once, from one step's equations."""

import functools
import math
from collections.abc import Sequence

import numpy as np

from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.nodes import Node, TableNode
from dfmlp.dfm.prolog.one_step import Products, StepEquations
from dfmlp.dfm.prolog.row_rules import Need
from dfmlp.dfm.solvers.monte_carlo.mixture import Array

MAX_LOOKUP = 1 << 18  # combinations of inputs


def state_type(node: Node) -> np.dtype[np.signedinteger]:
    """Return the type of an array of a node's states, with room for "unknown" and "stays"."""
    return np.min_scalar_type(-len(node.states) - 1)


class ArrayTable:
    """Evaluates a table node on arrays. If its inputs have few combinations, it tabulates them.

    With `unknown`, an input may be one past its last state, which no product matches. The node
    itself is unknown if none of its products holds.
    """

    def __init__(self, model: Model, node: TableNode, step: StepEquations, unknown: bool) -> None:
        self._type, self._unknown = state_type(node), len(node.states)
        self._products = [step.products.get((node.name, state), ()) for state in node.states]
        self._cells = {
            Need(name, state, lag): (column, index)
            for column, (name, lag) in enumerate(node.inputs)
            for index, state in enumerate(model.nodes[name].states)
        }
        self._rows = {  # those that stand for "this row does not match"
            need: step.products.get((need.node, need.state), ())
            for products in self._products
            for product in products
            for need in product
            if need not in self._cells
        }
        self._sizes = [len(model.nodes[name].states) + unknown for name, _ in node.inputs]
        is_small = len(self._sizes) < 32 and math.prod(self._sizes) <= MAX_LOOKUP
        self._lookup = self._tabulated() if is_small else None

    def states(self, inputs: Sequence[Array], size: int) -> Array:
        """Return the node's state in each run, from its inputs' states."""
        if self._lookup is None:
            states = np.full(size, self._unknown, self._type)
            for state, products in enumerate(self._products):
                np.copyto(states, state, where=self._holds(products, inputs))
            return states
        index = np.zeros(size, np.min_scalar_type(-len(self._lookup) - 1))
        for column, count in zip(inputs, self._sizes, strict=True):
            index *= count
            index += column
        return self._lookup.take(index)

    def _tabulated(self) -> Array:
        lookup = np.full(self._sizes, self._unknown, self._type)
        grid = np.indices(self._sizes, sparse=True)
        for state, products in enumerate(self._products):
            for product in products:
                if all(need in self._cells for need in product):
                    cells = dict(map(self._cells.__getitem__, product))
                    lookup[tuple(cells.get(k, slice(None)) for k in range(len(grid)))] = state
                else:
                    np.copyto(lookup, state, where=self._holds([product], grid))
        return lookup.reshape(-1)

    def _holds(self, products: Products, inputs: Sequence[Array]) -> Array:
        def met(need: Need) -> Array:
            if need in self._rows:
                return self._holds(self._rows[need], inputs)
            column, state = self._cells[need]
            return np.equal(inputs[column], state)

        terms = (functools.reduce(np.logical_and, map(met, p), np.array(True)) for p in products)
        return functools.reduce(np.logical_or, terms, np.array(False))
