"""Builds the diagrams of a circuit's top, module by module, in the best order that it can find."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from dfmlp.core.circuits.circuit import TRUE, Circuit
from dfmlp.core.circuits.least_fixpoint import LeastSolution
from dfmlp.core.circuits.loops import Block, blocks_of
from dfmlp.core.circuits.modules import decomposed
from dfmlp.core.circuits.variable_orders import HEURISTICS, VariableOrders, along_loops
from dfmlp.core.diagrams.decision_diagrams import Function, Functions, capacity
from dfmlp.core.diagrams.variables import Choice
from dfmlp.core.probability.flat_diagram import FlatDiagram
from dfmlp.support.watch import Watch

# Limits on the nodes, tried in turn. A good order fits a low one, and a bad one fails quickly.
ROOMS = (1 << 14, 1 << 17, 1 << 20, 1 << 25)
_FULL_TRIES = 2


@dataclass(frozen=True, eq=False)
class ModuleDiagram:
    """The decision diagram of a module or of the top, over inputs and lower modules.

    `rising` says that it has no negation, so a true input never makes it false.
    """

    function: Function
    rising: bool
    functions: Functions
    watch: Watch

    @cached_property
    def layers(self) -> FlatDiagram:
        """The diagram, laid out for arithmetic."""
        return FlatDiagram([self.function], self.functions, self.watch)


@dataclass(frozen=True, eq=False)
class CircuitDiagrams:
    """The diagrams of a circuit.

    `nodes` has each variable's node of the circuit. `modules` has the diagram of each variable that
    stands for a module, the lowest first.
    """

    functions: Functions
    nodes: Sequence[int]
    modules: Mapping[int, ModuleDiagram]
    top: ModuleDiagram

    @property
    def rising(self) -> bool:
        """Whether neither the top nor any module has a negation, so that the top is monotone."""
        return self.top.rising and all(module.rising for module in self.modules.values())


def solve(circuit: Circuit, top: int, watch: Watch, together: bool = False) -> CircuitDiagrams:
    """Return the diagrams of a circuit's top and of its modules.

    Raises NoLeastSolution if the circuit's loops give the top no meaning.
    `together` sweeps all the unknowns as one block, which suits a network even without loops.
    """
    blocks = blocks_of(circuit, watch, together)
    parts: dict[int, int] = {}
    if all(b.monotone for b in blocks.values()) and blocks.keys().isdisjoint(circuit.cone([top])):
        top, parts = decomposed(circuit, top, watch)
        blocks = {}
    problem = _Problem(circuit, top, parts, blocks, watch)
    most = capacity(watch, ROOMS[-1])
    for room in ROOMS:
        for order in itertools.islice(problem.orders(), _FULL_TRIES if room == ROOMS[-1] else None):
            if solved := problem.attempt(order, min(room, most) if room < ROOMS[-1] else most):
                if solved.rising or room == ROOMS[-1]:
                    return solved
                # With negation, prime implicants take many more functions than these.
                return problem.attempt(order, None) or solved
    raise MemoryError


class _Problem:
    """A circuit whose diagrams are tried in one order of the variables after another."""

    def __init__(
        self,
        circuit: Circuit,
        top: int,
        parts: Mapping[int, int],
        blocks: Mapping[int, Block],
        watch: Watch,
    ) -> None:
        self._circuit, self._top, self._parts, self._blocks = circuit, top, parts, blocks
        self._watch = watch
        self._monotone = all(block.monotone for block in blocks.values())
        self._fresh = self._new_orders()
        self._reached: dict[tuple[int, ...], int] = {}  # for each order, how far its last try came

    def orders(self) -> Iterator[tuple[int, ...]]:
        """Yield the orders to try: first those that came furthest, and then new ones."""
        yield from sorted(self._reached, key=lambda order: -self._reached[order])
        for order in self._fresh:
            if order not in self._reached:
                self._reached[order] = 0
                yield order

    def _new_orders(self) -> Iterator[tuple[int, ...]]:
        circuit, blocks = self._circuit, self._blocks
        if blocks:
            roots = [self._top] if self._monotone else [self._top, *blocks]
            swept = tuple(along_loops(circuit, roots, blocks))
            if not self._monotone or any(len(b.stages) < len(b.unknowns) for b in blocks.values()):
                yield swept
            if not self._monotone:
                return
            # The other orders leave the unknowns out, so that the loops are iterated.
            yield tuple(node for node in swept if node not in blocks)
        roots = [self._top, *list(self._parts.values())[::-1]]
        orders = [VariableOrders(circuit, root, self._watch) for root in roots]
        for heuristic in HEURISTICS:
            yield tuple(n for each in orders for n in heuristic(each) if n not in blocks)

    def attempt(self, order: tuple[int, ...], room: int | None) -> CircuitDiagrams | None:
        """Return the diagrams in an order; None if they need more than `room` nodes.

        Without a `room`, the memory limit decides.
        """
        if room and len(order) > room // 4:
            return None
        levels = {node: level for level, node in enumerate(order)}
        functions = Functions([Choice(2, None)] * len(order), self._watch, room)
        solution = LeastSolution(self._circuit, self._blocks, levels, functions, self._watch)

        def part(literal: int) -> ModuleDiagram:
            return ModuleDiagram(solution[literal], self._rises(literal), functions, self._watch)

        try:
            solution.check()
            modules = {}
            for node, literal in self._parts.items():
                modules[levels[node]] = module = part(literal)
                if not module.function.satisfiable():
                    solution.rule_out(node)
            return CircuitDiagrams(functions, order, modules, part(self._top))
        except MemoryError:
            self._reached[order] = solution.progress
            return None

    def _rises(self, root: int) -> bool:
        circuit = self._circuit
        literals = circuit.signed_cone([root], range(circuit.last + 1))
        return self._monotone and all(x >= -TRUE or circuit.below(-x) for x in literals)
