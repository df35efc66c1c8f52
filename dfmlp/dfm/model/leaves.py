"""The leaves of a top event, which are the variables that it depends on and no table decides.

`Leaves` translates between DFM literals and spans, which are ranges of a variable's values.
"""

from collections.abc import Iterable, Iterator

from dfmlp.core.diagrams.equations import SumOfProducts
from dfmlp.core.diagrams.variables import Choice, FailureTime, Span, Variable
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import Model, follows_table, source_of
from dfmlp.dfm.model.nodes import (
    Distribution,
    FailureNode,
    MarkovNode,
    OpenNode,
    RandomNode,
    TableNode,
)
from dfmlp.support.watch import Watch

MAX_UNROLLED = 500_000  # pairs of a node and a time under one top event
LATER_START = "Try a later --start."

Use = tuple[str, int, Distribution | None]
"""A node at a time at which no table decides it, and its distribution if it is drawn then."""


def traced(
    model: Model, goals: Iterable[Literal], watch: Watch, most: int | None = None
) -> Iterator[Use]:
    """Yield the leaves that some literals can depend on, in order of first use, depth first.

    That order keeps the diagrams small, and is the same for every strategy and back end.
    """
    most = most or MAX_UNROLLED
    seen: set[tuple[str, int]] = set()
    pending = [(literal.node, literal.time) for literal in goals][::-1]
    while pending:
        name, time = pending.pop()
        if (name, time) in seen:
            continue
        seen.add((name, time))
        watch.step()
        if len(seen) > most:
            raise watch.limit_error(f"it spans over {most:,} pairs of node and time")
        node = model.nodes[name]
        if isinstance(node, TableNode) and follows_table(model, node, time):
            pending += [(source, time - lag) for source, lag in reversed(node.inputs)]
        elif isinstance(node, OpenNode):  # a guess, for the order alone
            inputs = [(n, time - lag) for n, lag in node.inputs if lag == 0 or time > model.start]
            pending += [(n, t) for n, t in reversed(inputs) if t <= 0 and n in model.nodes]
            yield name, time, None
        elif isinstance(node, FailureNode) or (isinstance(node, MarkovNode) and time > model.start):
            yield name, time, None
        elif isinstance(node, TableNode | RandomNode | MarkovNode):
            source = source_of(model, node, time)
            if not isinstance(source, str):
                yield name, time, source


class Leaves:
    """The variables that implicants speak of: initial values, draws, moves and failure times.

    `keys` has each one's node and time. A failure node is one variable, with no time.
    """

    def __init__(self, model: Model, uses: Iterable[Use]) -> None:
        self.model = model
        self._variables: dict[tuple[str, int | None], Variable] = {}
        self._moved: dict[str, int] = {}  # the last time placed, for each Markov node
        for use in uses:
            self._add(*use)
        # A later state of a Markov node can reveal an earlier one, and so be in an implicant.
        for name in list(self._moved):
            self._add(name, 0, None)
        for group in model.groups:
            if any((member, None) in self._variables for member in group.members):
                for member in group.members:
                    self._add(member, 0, None)
        self.variables = list(self._variables.values())
        self.keys = list(self._variables)
        self.numbers = {key: number for number, key in enumerate(self.keys)}

    def _add(self, name: str, time: int, source: Distribution | None) -> None:
        node, start = self.model.nodes[name], self.model.start
        if isinstance(node, FailureNode):
            self._variables.setdefault((name, None), FailureTime(-start, node.fails))
        elif isinstance(node, MarkovNode):
            if not isinstance(node.initial, str):
                self._variables.setdefault((name, start), Choice(len(node.states), node.initial))
            placed = self._moved.get(name, start)
            for later in range(placed + 1, time + 1):
                self._variables[name, later] = Choice(len(node.states), None)
            self._moved[name] = max(placed, time)
        else:
            self._variables.setdefault((name, time), Choice(len(node.states), source))

    def span(self, literal: Literal) -> Span | bool:
        """Return the values on which a leaf literal holds; for a constant, whether it holds."""
        node, start = self.model.nodes[literal.node], self.model.start
        value, time = node.states.index(literal.state), literal.time
        if isinstance(node, FailureNode):
            if time <= start:
                return value == 0
            variable = self.numbers[literal.node, None]
            return (
                Span(variable, 0, time - start - 1)
                if value
                else Span(variable, time - start, -start)
            )
        if isinstance(node, MarkovNode):
            time = max(time, start)
            if time == start and isinstance(node.initial, str):
                return literal.state == node.initial
        return Span(self.numbers[literal.node, time], value, value)

    def definition(self, literal: Literal, constant: str | None = None) -> Span | SumOfProducts:
        """Return the equation of a leaf literal, whose node may have a constant state then."""
        holds = self.span(literal) if constant is None else literal.state == constant
        return holds if isinstance(holds, Span) else [[]] * holds

    def literals(self, span: Span) -> list[Literal]:
        """Return the fewest literals that state a span, the earlier first."""
        name, time = self.keys[span.variable]
        states, start = self.model.nodes[name].states, self.model.start
        if time is not None:
            return [Literal(name, time, states[span.first])]
        works = [Literal(name, start + span.first, states[0])] if span.first > 0 else []
        failed = [Literal(name, start + span.last + 1, states[1])] if span.last < -start else []
        return works + failed

    def moves(self) -> Iterator[tuple[MarkovNode, int]]:
        """Yield each Markov node that matters, with each time that it moves to, in order."""
        for name in self._moved:
            node = self.model.nodes[name]
            assert isinstance(node, MarkovNode)
            yield from ((node, time) for time in range(self.model.start + 1, 1))
