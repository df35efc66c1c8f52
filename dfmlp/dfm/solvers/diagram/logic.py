"""Unrolls literals into a Boolean circuit, whose inputs are the literals that chance decides."""

import math
from collections.abc import Callable, Generator, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, partial
from typing import Protocol

from dfmlp.core.circuits.circuit import FALSE, TRUE, Circuit
from dfmlp.core.diagrams.equations import Equations, SumOfProducts
from dfmlp.core.diagrams.variables import Choice, Span
from dfmlp.dfm.model.conditions import Claim, Condition
from dfmlp.dfm.model.leaves import Leaves
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import Model, follows_table, source_of
from dfmlp.dfm.model.nodes import Distribution, FailureNode, MarkovNode, OpenNode, TableNode
from dfmlp.dfm.prolog.one_step import StepEquations
from dfmlp.dfm.solvers.interface import Run, TooCostlyError
from dfmlp.support.graphs import strong_components
from dfmlp.support.recursion import recurse
from dfmlp.support.watch import Watch

Place = tuple[str, int]
"""A node and a time."""
Leaf = tuple[str, int, int]
"""A node, a time, and the number of a state."""


class Proved(Protocol):
    """What Prolog has proved over all the steps, as an UnrolledModel holds it."""

    @property
    def leaves(self) -> Leaves:
        """The variables that the equations speak of."""

    @property
    def equations(self) -> Equations:
        """The equations of the top event and of other goals."""

    @property
    def watch(self) -> Watch:
        """The limits of the analysis."""


class UnprovedError(LookupError):
    """A literal of a clause file was needed that Prolog was not asked to prove."""


class Logic:
    """A circuit that grows as literals are asked for. `leaves` has the meaning of each input.

    A literal comes from `proved` if that has it, and otherwise from one step's equations. The
    places in `opaque` are inputs whatever decides them, as a module's is. Each maps the node's
    states to the values of its variable.
    """

    def __init__(
        self, model: Model, step: StepEquations, watch: Watch, proved: Proved | None
    ) -> None:
        self.model, self.step, self.watch, self.proved = model, step, watch, proved
        self.circuit = Circuit()
        self.leaves: dict[int, Leaf] = {}
        self.opaque: dict[Place, dict[str, int]] = {}
        self._budget: float = math.inf
        self._inputs: dict[Leaf, int] = {}
        self._known: dict[Hashable, int] = {}

    @contextmanager
    def within(self, products: int | None) -> Iterator[None]:
        """Raise TooCostlyError if more than so many products are unrolled in this context."""
        self._budget = products or math.inf
        try:
            if products and not self.proved and self._products_in_loops() > products:
                raise TooCostlyError
            yield
        finally:
            self._budget = math.inf

    def _products_in_loops(self) -> int:
        """Estimate how many products the top event's loops have over all the steps."""
        opaque = [name for name, _ in self.opaque]
        needed = self.cone([literal.node for literal in self.model.top], opaque)
        looped = self.looped.intersection(needed).difference(opaque)
        each = sum(len(own) for (name, _), own in self.step.products.items() if name in looped)
        latest = max((literal.time for literal in self.model.top), default=0)
        # A loop with long lags skips steps, and the top event may not need every state.
        lag = max((lag for name in looped for _, lag in self.reads[name]), default=1)
        return each * (latest - self.model.start) // (2 * max(lag, 1))

    def top(self, shift: int = 0) -> int:
        """Return the circuit's literal for the top event, moved in time."""
        if self.proved and not shift:
            return self._unrolled(self.proved.equations.top, self._known)
        if not self.model.top and self.proved:
            raise UnprovedError
        top = [Claim(x.node, x.time + shift, (x.state,)) for x in self.model.top]
        return self._all_of(top, None if shift or len({x.time for x in top}) < 2 else ())

    def _all_of(self, claims: Sequence[Claim], assumed: Sequence[Claim] | None) -> int:
        """Return the circuit's literal for a conjunction.

        If there is `assumed`, each claim is worked out as if those and the earlier claims held,
        which can spare much of its cone, but shares nothing with other literals.
        """
        known = self._known if assumed is None else {}

        def assume(claim: Claim) -> None:
            for state in self.model.nodes[claim.node].states if assumed is not None else ():
                if state not in claim.states or len(claim.states) == 1:
                    name = self._name(claim.node, claim.time, state)
                    known[name] = TRUE if state in claim.states else FALSE

        for claim in assumed or ():
            assume(claim)
        factors: dict[Claim, int] = {}
        for claim in sorted(claims, key=self.precedence):
            names = [self._name(claim.node, claim.time, state) for state in claim.states]
            own = self.circuit.any_of([self._unrolled(name, known) for name in names])
            factors.setdefault(claim, own)
            assume(claim)
        return self.circuit.all_of(map(factors.__getitem__, claims))

    def precedence(self, claim: Claim) -> tuple[int, int]:
        """Return a key that sorts a claim after those that it can depend on."""
        return claim.time, self._heights[claim.node]

    @cached_property
    def _heights(self) -> dict[str, int]:
        return {name: height for height, names in enumerate(self.components) for name in names}

    def _unrolled(self, name: Hashable, known: dict[Hashable, int]) -> int:
        return recurse(partial(self._gate, known), name, self.watch, known)

    def literal(self, node: str, time: int, state: str) -> int:
        """Return the circuit's literal for a node in a state."""
        return self._unrolled(self._name(node, time, state), self._known)

    def condition(self, condition: Condition, assumed: Sequence[Claim] | None = None) -> int:
        """Return the circuit's literal for meeting a condition, where any `assumed` claims hold."""
        claims = self._all_of(condition.claims, assumed)
        return -claims if condition.forbidden else claims

    def input(self, leaf: Leaf) -> int:
        """Return the circuit's input for a leaf."""
        if leaf not in self._inputs:
            self._inputs[leaf] = node = self.circuit.new_node()
            self.leaves[node] = leaf
        return self._inputs[leaf]

    def places(self, nodes: Iterable[int]) -> list[Place]:
        """Return the places of the inputs among some nodes of the circuit, each once, in order."""
        return list(dict.fromkeys(self.leaves[n][:2] for n in nodes if n in self.leaves))

    def source(self, place: Place) -> str | Distribution | None:
        """Return the constant state or the distribution of a node that is drawn at a time."""
        node = self.model.nodes[place[0]]
        assert not isinstance(node, FailureNode)
        if not isinstance(node, OpenNode):
            return source_of(self.model, node, place[1])
        if not self.proved or place not in self.proved.leaves.numbers:
            raise UnprovedError
        variable = self.proved.leaves.variables[self.proved.leaves.numbers[place]]
        assert isinstance(variable, Choice)
        return variable.weights

    def _name(self, node: str, time: int, state: str) -> Hashable:
        if (
            self.proved
            and (goal := Literal(node, time, state)) in self.proved.equations.definitions
        ):
            return goal
        return node, time, state

    def _definition(self, name: Hashable) -> Leaf | SumOfProducts:
        model = self.model
        if not isinstance(name, tuple):
            assert self.proved
            proof = self.proved.equations.definitions[name]
            if isinstance(proof, Span):
                return [[(x.node, x.time, x.state) for x in self.proved.leaves.literals(proof)]]
            return list(proof)
        key, time, state = name
        node = model.nodes.get(key)  # None for a row of a large table
        if (key, time) in self.opaque:
            return key, time, self.opaque[key, time][state]
        if node is None or (isinstance(node, TableNode) and follows_table(model, node, time)):
            products = self.step.products.get((key, state), ())
            return [[(x, time - lag, s) for x, s, lag in product] for product in products]
        known: str | Distribution | None
        if isinstance(node, FailureNode):
            known = node.states[0] if time <= model.start else None
        elif isinstance(node, MarkovNode):
            time = max(time, model.start)
            known = self.source((key, time)) if time == model.start else None
        else:
            known = self.source((key, time))
        if isinstance(known, str):
            return [[]] * (state == known)
        return key, time, node.states.index(state)

    def _gate(self, known: dict[Hashable, int], name: Hashable) -> Generator[Hashable, int, int]:
        definition = self._definition(name)
        if isinstance(definition, tuple):
            return self.input(definition)
        self._budget -= len(definition)
        if self._budget < 0:
            raise TooCostlyError
        terms = []
        for product in definition:
            factors = list(map(known.get, product))
            if FALSE not in factors:
                found = []
                for factor, literal in zip(product, factors, strict=True):
                    found.append(literal or (yield factor))
                terms.append(self.circuit.all_of(found))
        return self.circuit.any_of(terms)

    def states(self, chosen: Callable[[Place], int], shown: Run) -> dict[str, list[str]]:
        """Return the nodes' states from the start to 0, given those of the leaves and some nodes.

        A node of a clause file is left out unless it was proved at every step.
        """

        def holds(name: Hashable) -> Generator[Hashable, bool, bool]:
            definition = self._definition(name)
            if isinstance(definition, tuple):
                return bool(chosen(definition[:2]) == definition[2])
            for product in definition:
                for factor in product:
                    if not (yield factor):
                        break
                else:
                    return True
            return False

        known: dict[Hashable, bool] = {
            (node, time, each): each == state
            for node in shown.keys() & self.model.nodes.keys()
            for time, state in enumerate(shown[node], self.model.start)
            for each in self.model.nodes[node].states
        }

        def state_at(node: str, time: int) -> str:
            for state in self.model.nodes[node].states:
                if recurse(holds, self._name(node, time, state), self.watch, known):
                    return state
            raise UnprovedError

        run = {}
        for node in self.model.nodes:
            try:
                run[node] = [state_at(node, time) for time in range(self.model.start, 1)]
            except UnprovedError:
                continue
        return run

    @cached_property
    def reads(self) -> dict[str, list[tuple[str, int]]]:
        """For each name in the equations, the names that it reads, with their lags."""
        found: dict[str, dict[tuple[str, int], None]] = {name: {} for name in self.model.nodes}
        for (name, _), products in self.step.products.items():
            needs = ((need.node, need.lag) for product in products for need in product)
            found.setdefault(name, {}).update(dict.fromkeys(needs))
        return {name: list(needs) for name, needs in found.items()}

    @cached_property
    def components(self) -> list[list[str]]:
        """The strongly connected components of `reads`, each after all that it reads."""
        return strong_components(self.model.nodes, lambda n: (x for x, _ in self.reads[n]))

    @cached_property
    def looped(self) -> set[str]:
        """The names that read their own past."""
        return {
            name
            for names in self.components
            for name in names
            if len(names) > 1 or any(x == name for x, _ in self.reads[name])
        }

    def memory(self, names: Iterable[str]) -> float:
        """Return how many steps back some nodes read: infinite through a loop or a clause."""
        return max((self._memories[name] for name in names), default=0)

    @cached_property
    def _memories(self) -> dict[str, float]:
        opaque, memories = {name for name, _ in self.opaque}, {}
        for name in (name for names in self.components for name in names):
            if name in opaque:
                memories[name] = 0.0
            elif name in self.looped or isinstance(self.model.nodes.get(name), OpenNode):
                memories[name] = math.inf
            else:
                memories[name] = max((lag + memories[x] for x, lag in self.reads[name]), default=0)
        return memories

    @cached_property
    def steady(self) -> int:
        """The first time from which on every step has the same equations and the same draws."""
        time = self.model.start + 1
        for node in self.model.nodes.values():
            while time <= 0 and isinstance(node, TableNode):
                if follows_table(self.model, node, time):
                    break
                time += 1
        return time

    def cone(self, names: Sequence[str], closed: Iterable[str] = ()) -> list[str]:
        """Return the names that some names depend on, themselves included; `closed` read none."""
        found, ends = dict.fromkeys(names), set(closed)
        pending = list(found)
        for name in pending:
            for other, _ in () if name in ends else self.reads[name]:
                if other not in found:
                    found[other] = None
                    pending.append(other)
        return pending
