"""The loops of a circuit, cut into blocks that are solved one at a time."""

from dataclasses import dataclass
from functools import cached_property

from dfmlp.core.circuits.circuit import Circuit
from dfmlp.support.graphs import narrow_sweep, strong_components
from dfmlp.support.watch import Watch


@dataclass(frozen=True)
class Clause:
    """A term that makes an unknown true. `unknowns` has that one, and those in the term."""

    unknown: int
    term: int
    unknowns: frozenset[int]


@dataclass(eq=False)
class Block:
    """Unknowns that are solved together, and the gates between them.

    In a monotone block no unknown is negated, so there is always a least solution.
    """

    circuit: Circuit
    nodes: frozenset[int]
    monotone: bool
    watch: Watch

    @cached_property
    def unknowns(self) -> list[int]:
        """The block's unknowns, in the order of the circuit."""
        return sorted(node for node in self.nodes if node in self.circuit.loops)

    @cached_property
    def gates(self) -> frozenset[int]:
        """The block's nodes that are not unknowns."""
        return self.nodes.difference(self.unknowns)

    @cached_property
    def clauses(self) -> list[Clause]:
        """The block's clauses, in the order of a sweep that has few unknowns open at a time."""
        clauses = []
        for unknown in self.unknowns:
            for term in self._terms(self.circuit.loops[unknown]):
                self.watch.step()
                cone = map(abs, self.circuit.signed_cone([term], self.gates))
                used = (n for n in cone if n in self.nodes and n in self.circuit.loops)
                clauses.append(Clause(unknown, term, frozenset([unknown, *used])))
        neighbours: dict[int, set[int]] = {unknown: set() for unknown in self.unknowns}
        for clause in clauses:
            for other in clause.unknowns - {clause.unknown}:
                neighbours[other].add(clause.unknown)
                neighbours[clause.unknown].add(other)
        ranks = {node: rank for rank, node in enumerate(narrow_sweep(neighbours, self.watch))}
        return sorted(clauses, key=lambda clause: sorted(ranks[n] for n in clause.unknowns))

    @cached_property
    def boundary(self) -> list[int]:
        """The literals from outside that the clauses use, in their order."""
        cone = self.circuit.signed_cone([clause.term for clause in self.clauses], self.gates)
        return [literal for literal in cone if abs(literal) not in self.nodes]

    @cached_property
    def stages(self) -> list[list[Clause]]:
        """The clauses of each loop in the block, after those of the loops that feed it."""
        inputs: dict[int, list[int]] = {unknown: [] for unknown in self.unknowns}
        for clause in self.clauses:
            inputs[clause.unknown] += clause.unknowns
        loops = strong_components(inputs, inputs.__getitem__)
        numbers = {unknown: number for number, loop in enumerate(loops) for unknown in loop}
        stages: list[list[Clause]] = [[] for _ in loops]
        for clause in self.clauses:
            stages[numbers[clause.unknown]].append(clause)
        return stages

    def _terms(self, definition: int) -> list[int]:
        if not self.monotone:
            return [definition]
        terms, pending = {}, [definition]
        while pending:
            term = pending.pop()
            if term not in terms:
                terms[term] = splits = -term in self.gates
                pending += [-factor for factor in self.circuit.gates[-term]] if splits else []
        return [term for term, splits in terms.items() if not splits]


def blocks_of(circuit: Circuit, watch: Watch, together: bool = False) -> dict[int, Block]:
    """Return each unknown's block; with `together`, one for all.

    Where an unknown is negated on its way to another, making one smaller can make another larger.
    Rauzy's condition then speaks of all of them at once, so they are one block.
    """
    components = strong_components(circuit.loops, lambda node: map(abs, circuit.below(node)))
    literals = circuit.signed_cone(circuit.loops.values(), circuit.gates)
    monotone = not any(-literal in circuit.loops for literal in literals)
    if together or not monotone:
        tied = set(circuit.loops)
        for node in sorted(node for component in components for node in component):
            if not tied.isdisjoint(map(abs, circuit.below(node))):
                tied.add(node)
        components = [list(tied)]
    looped = (nodes for nodes in components if not circuit.loops.keys().isdisjoint(nodes))
    blocks = (Block(circuit, frozenset(nodes), monotone, watch) for nodes in looped)
    return {unknown: block for block in blocks for unknown in block.unknowns}
