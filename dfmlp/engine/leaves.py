"""The variables of a top event, and the translation between their spans and DFM literals."""

from collections.abc import Iterable

from dfmlp.logic.variables import Choice, FailureTime, Span, Variable
from dfmlp.model.literal import Literal
from dfmlp.model.model import Model, follows_table, source_of
from dfmlp.model.nodes import FailureNode, RandomNode, TableNode
from dfmlp.watch import Watch

MAX_UNROLLED = 500_000  # pairs of a node and a time under one top event
LATER_START = "Try a later --start."

_PROBABILITY_KEY = {FailureNode: "fails", RandomNode: "probabilities", TableNode: "initial"}


class Leaves:
    """What the top event can depend on: initial values, random draws and failure times.

    The variables stand in order of first use, depth first from the top event. That keeps the
    diagrams small, and is the same for every strategy and back end.
    """

    def __init__(self, model: Model, watch: Watch) -> None:
        watch.begin("tracing the top event back", LATER_START)
        self._model = model
        variables: dict[tuple[str, int | None], Variable] = {}
        seen: set[tuple[str, int]] = set()
        pending = [(literal.node, literal.time) for literal in reversed(model.top)]
        while pending:
            name, time = pending.pop()
            if (name, time) in seen:
                continue
            seen.add((name, time))
            watch.step()
            if len(seen) > MAX_UNROLLED:
                raise watch.limit_error(f"it spans over {MAX_UNROLLED:,} pairs of node and time")
            node = model.nodes[name]
            if isinstance(node, FailureNode):
                variables.setdefault((name, None), FailureTime(-model.start, node.fails))
            elif isinstance(node, TableNode) and follows_table(model, node, time):
                pending += [(source, time - lag) for source, lag in reversed(node.inputs)]
            elif not isinstance(source := source_of(model, node, time), str):
                variables[name, time] = Choice(len(node.states), source)
        self.variables = list(variables.values())
        self._keys = list(variables)
        self._numbers = {key: number for number, key in enumerate(self._keys)}

    def span(self, literal: Literal) -> Span:
        """The values on which a leaf literal holds."""
        node = self._model.nodes[literal.node]
        value = node.states.index(literal.state)
        if not isinstance(node, FailureNode):
            return Span(self._numbers[literal.node, literal.time], value, value)
        variable, elapsed = self._numbers[literal.node, None], literal.time - self._model.start
        if value == 0:
            return Span(variable, elapsed, -self._model.start)
        return Span(variable, 0, elapsed - 1)

    def literals(self, span: Span) -> list[Literal]:
        """The fewest literals that state a span, the earlier first."""
        name, time = self._keys[span.variable]
        states, start = self._model.nodes[name].states, self._model.start
        if time is not None:
            return [Literal(name, time, states[span.first])]
        works = [Literal(name, start + span.first, states[0])] if span.first > 0 else []
        failed = [Literal(name, start + span.last + 1, states[1])] if span.last < -start else []
        return works + failed

    def lacking(self, variables: Iterable[int]) -> str:
        """The keys that the model needs to give these variables probabilities; "" if none."""
        names = {
            self._keys[variable][0]
            for variable in variables
            if self.variables[variable].probability(0, 0) is None
        }
        return ", ".join(
            f"`{_PROBABILITY_KEY[type(node)]}` for {name}"
            for name, node in self._model.nodes.items()
            if name in names
        )
