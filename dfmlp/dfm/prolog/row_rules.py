"""A decision table as rules without negation, which is all that a `literal/6` clause can say."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from dfmlp.dfm.model.coverage import TooIntricateError, gaps
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.nodes import Cells, TableNode

MAX_OTHERWISE_ROWS = 256


class Need(NamedTuple):
    """A node in a state, `lag` steps before the time of the rule."""

    node: str
    state: str
    lag: int


class Rule(NamedTuple):
    """The node is in the state if all the needs are met."""

    node: str
    state: str
    needs: tuple[Need, ...]


def row_rules(node: TableNode) -> list[Rule]:
    """Return a rule for each row."""
    return [Rule(node.name, row.state, _needs(node, row.cells)) for row in node.rows]


def otherwise_rules(model: Model, node: TableNode) -> list[Rule]:
    """Return the rules for `otherwise`: the missing rows if they are few, else "no row matches"."""
    if node.otherwise is None:
        return []
    domains = [model.nodes[source].states for source, _ in node.inputs]
    with suppress(TooIntricateError):
        missing = gaps([row.cells for row in node.rows], domains, MAX_OTHERWISE_ROWS + 1)
        if len(missing) <= MAX_OTHERWISE_ROWS:
            return [Rule(node.name, node.otherwise, _needs(node, cells)) for cells in missing]
    return list(_no_row_matches(model, node, node.otherwise))


def _no_row_matches(model: Model, node: TableNode, otherwise: str) -> Iterator[Rule]:
    """Yield rules of linear size, through a helper node for each row that leads elsewhere."""
    misses = []
    for number, row in enumerate(node.rows, 1):
        if row.state == otherwise:
            continue
        helper = f"{node.name}, row {number}"
        while helper in model.nodes:
            helper += "'"
        misses.append(Need(helper, "missed", 0))
        yield Rule(helper, "matched", _needs(node, row.cells))
        for need in _needs(node, row.cells):
            for state in model.nodes[need.node].states:
                if state != need.state:
                    yield Rule(helper, "missed", (need._replace(state=state),))
    yield Rule(node.name, otherwise, tuple(misses))


def _needs(node: TableNode, cells: Cells) -> tuple[Need, ...]:
    pairs = zip(node.inputs, cells, strict=True)
    return tuple(Need(source, cell, lag) for (source, lag), cell in pairs if cell is not None)
