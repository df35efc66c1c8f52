"""Unrolls a DFM top event into a fault tree over independent two-valued events.

A variable of several values becomes a row of coins: it takes the value of the first coin that comes
up, or else the last value. For a failure time, that is a coin for each step.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from dfmlp.core.circuits.circuit import FALSE, TRUE, Circuit
from dfmlp.core.diagrams.decision_diagrams import Function
from dfmlp.core.diagrams.variables import Choice, FailureTime, Span
from dfmlp.core.probability.conditional import ConditionalProbability
from dfmlp.dfm.analyses.loading import Source, load_for_analysis
from dfmlp.dfm.formats.event import Literals
from dfmlp.dfm.formats.open_psa_writer import Coin, write_open_psa
from dfmlp.dfm.model.leaves import LATER_START
from dfmlp.dfm.model.model import Model, describe_event
from dfmlp.dfm.options import Backend, DfmOptions
from dfmlp.dfm.solvers.conditioned_model import ConditionedModel
from dfmlp.dfm.solvers.independent_variables import LeafEvents, StepDraw
from dfmlp.dfm.solvers.unrolled_model import LiteralEvents, UnrolledModel, unroll

_CONDITIONAL = (
    "The probabilities are conditional on what is given. An event that the conditions bear on "
    "has a copy for each way that the earlier ones can turn out."
)


def export(
    model: Source,
    *,
    start: int | None = None,
    mission: str | None = None,
    top: Literals | None = None,
    given: Literals | None = None,
    ccf: bool = True,
    name: str | None = None,
    backend: Backend | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> str:
    """Return a DFM model's top event as the text of an Open-PSA file of the same probability.

    `name` is that of the tree and its top gate, and begins every other name in the file. By
    default it is that of the model's file. The other arguments are those of `dfmlp.analyse`.
    """
    options = DfmOptions(backend=backend, time_limit=time_limit, memory_limit=memory_limit)
    unrolled = unroll(
        load_for_analysis(model, start, top, given, ccf, options, mission), options, progress
    )
    stem = model.name if isinstance(model, Model) else Path(model).stem

    def text() -> str:
        unrolled.watch.begin("writing the fault tree", LATER_START)
        coins = _Coins(unrolled)
        facts = [f"{label}: {value}." for label, value in describe_event(unrolled.model)]
        if unrolled.conditions:
            conditioned = ConditionedModel(unrolled)
            conditioned.refuse_contradiction()
            conditioned.require_probability("exporting with conditions")
            coins.condition_on(conditioned.measure)
            facts.append(_CONDITIONAL)
        root = LiteralEvents(unrolled, LeafEvents(unrolled.chances, coins)).top
        label = " ".join([f"{unrolled.model.name}.", *facts])
        return write_open_psa(coins.circuit, root, coins.coins, name or stem, label)

    return unrolled.watch.run(text)


class _Coins:
    """The spans of a model's independent variables, as literals of a circuit."""

    def __init__(self, unrolled: UnrolledModel) -> None:
        self.circuit = Circuit()
        self.coins: dict[int, Coin] = {}
        self._unrolled, self._variables = unrolled, unrolled.chances.variables
        self._values: dict[int, list[int]] = {}  # for each variable, the literal of each value
        self._failures: dict[int, list[int]] = {}
        chances = unrolled.chances
        self._leaves = {first: leaf for leaf, first in enumerate(chances.firsts)}

    def all_of(self, factors: Iterable[int]) -> int:
        """Return the intersection."""
        return self.circuit.all_of(factors)

    def any_of(self, terms: Iterable[int]) -> int:
        """Return the union."""
        return self.circuit.any_of(terms)

    def within(self, span: Span) -> int:
        """Return the literal that a variable has a value in the span."""
        index, first, last = span
        variable = self._variables[index]
        if index not in self._values and isinstance(variable, FailureTime):
            by = self._failed_by(index, variable)
            return self.all_of([-by[first], by[last + 1]])
        if index not in self._values:
            self._values[index] = self._drawn(index, self._weights(index))
        return self.any_of(self._values[index][first : last + 1])

    def condition_on(self, measure: ConditionalProbability) -> None:
        """Draw each variable of the conditions as it is distributed at each node of their diagram.

        A fault tree cannot divide by their probability, but it can follow only outcomes that meet
        them.
        """
        functions = self._unrolled.chance_functions
        self._variables = measure.variables
        prior = ConditionalProbability(functions, [], self._unrolled.watch)
        prior.variables = measure.variables
        ways: dict[Function, list[int]] = {measure.condition: [TRUE]}
        for index in sorted(functions.support([measure.condition])):
            values: list[list[int]] = [[] for _ in range(self._variables[index].size)]
            onward, passing = defaultdict(list), []
            weights = self._weights(index)
            for node, arrivals in ways.items():
                self._unrolled.watch.step()
                here, (tested, runs) = self.any_of(arrivals), functions.split(node) or (-1, [])
                if tested != index:
                    onward[node].append(here)
                    passing.append(here)
                    continue
                children = [child for first, last, child in runs for _ in range(first, last + 1)]
                odds = [
                    (w or 0) and w * (prior.of(c) or 0)
                    for w, c in zip(weights, children, strict=True)
                ]
                for value, drawn in enumerate(self._drawn(index, odds)):
                    if drawn != FALSE:
                        values[value].append(self.all_of([here, drawn]))
                        onward[children[value]].append(values[value][-1])
            for value, drawn in enumerate(self._drawn(index, weights) if passing else []):
                values[value].append(self.all_of([self.any_of(passing), drawn]))
            self._values[index], ways = list(map(self.any_of, values)), onward

    def _weights(self, index: int) -> list[float | None]:
        variable = self._variables[index]
        return [variable.probability(value, value) for value in range(variable.size)]

    def _failed_by(self, index: int, variable: FailureTime) -> list[int]:
        """Return for each number of steps, and one more, the literal of failing within so many."""
        if index not in self._failures:
            by = [FALSE]
            for step in range(variable.steps):
                self._unrolled.watch.step()
                by.append(self.any_of([by[-1], self._coin(index, step, variable.rate, step > 0)]))
            self._failures[index] = [*by, TRUE]
        return self._failures[index]

    def _drawn(self, index: int, weights: Sequence[float | None]) -> list[int]:
        """Return each value's literal. The likeliest gets no coin, so rare states are events."""
        known = None not in weights
        order = [value for value, weight in enumerate(weights) if weight != 0]
        if known and isinstance(self._unrolled.chances.variables[index], Choice):
            order.sort(key=lambda value: weights[value] or 0)
        rests = list(itertools.accumulate(weights[value] or 0 for value in reversed(order)))[::-1]
        literals, none_yet = [FALSE] * len(weights), TRUE
        for rank, (value, rest) in enumerate(zip(order, rests, strict=True)):
            chance = (weights[value] or 0) / rest if known else None
            coin = TRUE if value == order[-1] else self._coin(index, value, chance, rank > 0)
            literals[value], none_yet = (
                self.all_of([none_yet, coin]),
                self.all_of([none_yet, -coin]),
            )
        return literals

    def _coin(self, index: int, value: int, probability: float | None, later: bool) -> int:
        node = self.circuit.new_node()
        self.coins[node] = Coin(self._label(index, value), probability, later)
        return node

    def _label(self, index: int, value: int) -> str:
        chances, model = self._unrolled.chances, self._unrolled.model
        step = model.start + value + 1
        if share := chances.shares.get(index):
            if len(share.members) == 1:
                return f"{share.members[0]} fails alone at {step}"
            return f"{share.group.name} fails {' and '.join(share.members)} at {step}"
        if drawn := chances.step_draws.get(index):
            return _outcome_label(drawn, value)
        name, time = chances.leaves.keys[self._leaves[index]]
        if time is None:
            return f"{name} fails at {step}"
        return f"{name}({time})={model.nodes[name].states[value]}"


def _outcome_label(drawn: StepDraw, value: int) -> str:
    process, draw, time = drawn
    state, nodes = draw.outcomes[value].state, [process.nodes[member] for member in draw.members]
    node, names = nodes[0], " and ".join(each.name for each in nodes)
    if not process.group:
        return f"{names}({time})={node.states[state or 0]} from {node.states[draw.before[0]]}"
    if not draw.is_cause:
        return f"{names} is {'not ' * (state is None)}repaired at {time}"
    mode = f" as {node.states[state]}" if state and len(node.states) > 2 else ""
    if len(nodes) > 1:
        return f"{process.group.name} {'fails' if state else 'spares'} {names}{mode} at {time}"
    return f"{names} {'fails' if state else 'does not fail'} alone{mode} at {time}"
