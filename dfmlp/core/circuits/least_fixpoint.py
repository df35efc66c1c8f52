"""The least solution of looped equations, as functions of the inputs.

The source is Rauzy, "A new methodology to handle Boolean models with loops", section 3.2.

An unknown is true in the least solution just when it is true in every solution. That can be found
by quantifying the unknowns away, which suits sparse loops such as networks. A monotone block can
also be iterated from "all false", which suits dense ones.
"""

from collections.abc import Generator, Hashable, Mapping
from dataclasses import dataclass

from dfmlp.core.circuits.circuit import TRUE, Circuit, Definitions
from dfmlp.core.circuits.loops import Block
from dfmlp.core.diagrams.decision_diagrams import Function, Functions
from dfmlp.core.diagrams.equations import Equations, Solution
from dfmlp.core.diagrams.variables import Span
from dfmlp.support.watch import Watch


@dataclass
class NoLeastSolution(Exception):
    """The equations have no least solution when just `inputs` are true.

    `solutions` is empty if they have none at all. Otherwise it has two minimal ones, each as its
    true unknowns. `culprit` is an unknown whose equation is involved.
    """

    inputs: list[int]
    solutions: list[list[int]]
    culprit: int


class LeastSolution(Solution[Function]):
    """Each literal of a circuit as a function. Unknowns that have no level are iterated."""

    def __init__(
        self,
        circuit: Circuit,
        blocks: Mapping[int, Block],
        levels: Mapping[int, int],
        functions: Functions,
        watch: Watch,
    ) -> None:
        self._equations = Equations(functions.variables, Definitions(circuit, levels), TRUE)
        super().__init__(self._equations, functions, watch)
        self.functions = functions
        self._circuit, self._blocks, self._levels = circuit, blocks, levels

    @property
    def progress(self) -> int:
        """How many literals have been worked out."""
        return len(self._known)

    def rule_out(self, node: int) -> None:
        """Take an input as false. Nothing that rests on it may have been worked out yet."""
        self._known |= {node: self.functions.false, -node: self.functions.true}

    def check(self) -> None:
        """Raise NoLeastSolution unless Rauzy's correctness condition (equation 2) holds."""
        for unknown, block in self._blocks.items():
            if not block.monotone:
                wrong = self[unknown] ^ self[self._circuit.loops[unknown]]
                if wrong.satisfiable():
                    raise self._counterexample(block, wrong)

    def _event_of(self, name: Hashable) -> Generator[Hashable, Function, Function]:
        assert isinstance(name, int)
        if abs(name) not in self._blocks:
            return (yield from super()._event_of(name))
        if name < 0:
            return ~(yield -name)
        block, given = self._blocks[name], {}
        for literal in block.boundary:
            given[literal] = yield literal
        if name in self._levels:
            return ~self._solvable(block, given, self._variable(-name))
        self._known |= self._iterated(block, given)
        return self._known[name]

    def _step(self) -> None:
        self._watch.step()
        # Each step leaves dead nodes, so a full diagram would crawl on from one sweep to the next.
        if self.functions.has_filled:
            raise MemoryError

    def _variable(self, literal: int) -> Function:
        return self.functions.within(Span(self._levels[abs(literal)], literal > 0, literal > 0))

    def _supposing(self, given: Mapping[int, Function]) -> Solution[Function]:
        return _Supposing(self._equations, self.functions, self._watch, given)

    def _solvable(self, block: Block, given: Mapping[int, Function], demand: Function) -> Function:
        """Return the inputs for which some solution meets a demand on the unknowns."""
        terms, functions = self._supposing(given), self.functions
        ends = {n: clause for clause in reversed(block.clauses) for n in clause.unknowns}
        # From the bottom of the diagram up, dropping each unknown after its last clause.
        for clause in reversed(block.clauses):
            self._step()
            term, unknown = terms[clause.term], self._variable(clause.unknown)
            demand &= term.imp(unknown) if block.monotone else term.equiv(unknown)
            if done := [self._levels[n] for n in clause.unknowns if ends[n] is clause]:
                demand = functions.exists(demand, done)
        return demand

    def _iterated(self, block: Block, given: dict[int, Function]) -> dict[Hashable, Function]:
        given |= dict.fromkeys(block.unknowns, self.functions.false)
        for clauses in block.stages:
            changed = True
            while changed:
                changed, clauses = False, clauses[::-1]
                for clause in clauses:
                    before = given[clause.unknown]
                    given[clause.unknown] |= self._supposing(given)[clause.term]
                    changed |= given[clause.unknown] != before
                    self._step()
        return {unknown: given[unknown] for unknown in block.unknowns}

    def _counterexample(self, block: Block, wrong: Function) -> NoLeastSolution:
        functions = self.functions
        inputs = [node for node in self._levels if node not in self._blocks]
        true = self._smallest(wrong, inputs)
        point = functions.all_of(self._variable(n if n in true else -n) for n in inputs)
        given = {
            literal: functions.true if (self[literal] & point).satisfiable() else functions.false
            for literal in block.boundary
        }
        terms, solutions = self._supposing(given), functions.true
        for clause in block.clauses:
            solutions &= terms[clause.term].equiv(self._variable(clause.unknown))
            if not solutions.satisfiable():
                return NoLeastSolution(true, [], clause.unknown)
        first = self._smallest(solutions, block.unknowns)
        culprit = next(n for n in first if (solutions & self._variable(-n)).satisfiable())
        second = self._smallest(solutions & self._variable(-culprit), block.unknowns)
        return NoLeastSolution(true, [first, second], culprit)

    def _smallest(self, function: Function, nodes: list[int]) -> list[int]:
        """Return a minimal set of true nodes that satisfies a function."""
        true = []
        for node in nodes:
            self._watch.step()
            if (without := function & self._variable(-node)).satisfiable():
                function = without
            else:
                true.append(node)
        return true


class _Supposing(Solution[Function]):
    """The gates of a block, where some literals have given functions."""

    def __init__(
        self, equations: Equations, events: Functions, watch: Watch, given: Mapping[int, Function]
    ) -> None:
        super().__init__(equations, events, watch)
        self._given = given

    def _event_of(self, name: Hashable) -> Generator[Hashable, Function, Function]:
        assert isinstance(name, int)
        if name in self._given:
            return self._given[name]
        return (yield from super()._event_of(name))
