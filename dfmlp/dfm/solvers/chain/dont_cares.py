"""Finds the parts of a state that no longer matter once another is stuck, so that states merge.

A *trap* is a value that a slot never leaves: a failure without repair, a level that ends the
mission, a latch. Under a trap some rows of the tables can never match, and what only those rows
read cannot affect what is observed. It is given a fixed value, which merges states. A top event
that is settled is the extreme case: nothing else matters then.

The analysis is constant propagation followed by liveness, as in a compiler. It is made for all
candidate traps at once: each has one bit in the integers below.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple, TypeAlias

from dfmlp.dfm.solvers.chain.operations import Operation, Row, Table, Variable
from dfmlp.dfm.solvers.chain.program import Program, operations_of
from dfmlp.dfm.solvers.chain.signals import Happened
from dfmlp.support.watch import Watch

Possible: TypeAlias = dict[Variable, list[int]]
"""For each variable and value, the candidates under which the variable can have the value."""
Reads: TypeAlias = dict[Variable, dict[Variable, int]]
"""For each variable and input, the candidates under which the input can change the variable."""


class DontCare(NamedTuple):
    """A rule: where `variable` has `value`, each variable in `blanks` gets the value beside it."""

    variable: Variable
    value: int
    blanks: Sequence[tuple[Variable, int]]


class DontCares:
    """The rules that merge states. Each is sound by itself, so any order will do.

    Those of `between_steps` name the slots as a step reads them. Those of `within_step` apply as
    soon as their variable is computed, so that the draws that no longer matter do not multiply.
    With `all_happened`, they hold only for runs in which every flag of a failure is already 1.
    """

    def __init__(self, program: Program, watch: Watch, all_happened: bool = False) -> None:
        self._all_happened = all_happened
        self._program = program
        self._watch = watch
        size = program.definitions.size
        self._after = dict(zip(program.before, program.step[-1].kept, strict=True))
        self._bits: dict[Variable, list[int]] = {}
        count = 0
        for (name, lag), variable in zip(program.slots, program.before, strict=True):
            if lag == 0:
                self._bits[variable] = [1 << (count + value) for value in range(size(name))]
                count += size(name)
        self._everyone = (1 << count) - 1
        self._unknown = {each: [self._everyone] * size(each[0]) for each in program.before}
        self._traps, possible = self._find_traps()
        reads = {each: self._reads(op, possible, each) for each, op in operations_of(program.step)}
        # A blank that is itself a trap has a single move, and so adds no branches to a step.
        self._blanks = {variable[0]: value for variable, value, _ in reversed(self._traps)}
        pairs = zip(program.slots, program.before, strict=True)
        observed = {each: self._everyone for slot, each in pairs if slot in program.observed}
        live = self._live(observed, reads | {old: {new: -1} for old, new in self._after.items()})
        rules = (self._rule(*trap, program.before, live) for trap in self._traps)
        self.between_steps = [rule for rule in rules if rule.blanks]
        self.within_step = self._early_rules(live) if self.between_steps else {}

    def _find_traps(self) -> tuple[list[tuple[Variable, int, int]], Possible]:
        """Return each trap's variable, value and bit, and the values that a step can compute."""
        possible = dict(self._unknown)
        for variable, bits in self._bits.items():
            possible[variable] = [self._everyone ^ sum(bits) | bit for bit in bits]
        for variable, operation in operations_of(self._program.step):
            possible[variable] = self._results(operation, possible)
        traps = []
        for variable, bits in self._bits.items():
            later = possible[self._after[variable]]
            constant = ~_varying(later)
            traps += [(variable, v, bit) for v, bit in enumerate(bits) if later[v] & constant & bit]
        return traps, possible

    def _early_rules(self, live_slots: Mapping[Variable, int]) -> dict[Variable, list[DontCare]]:
        """Return the rules that apply within a step, by the variable after which they do.

        Nothing is assumed of what is computed before a trap's variable, since it may be blank.
        """
        traps = defaultdict(list)
        for variable, value, bit in self._traps:
            traps[self._after[variable]].append((value, bit))
        possible, reads, waiting = dict(self._unknown), {}, self._everyone
        for variable, operation in operations_of(self._program.step):
            possible[variable] = [bits | waiting for bits in self._results(operation, possible)]
            read = self._reads(operation, possible, variable)
            reads[variable] = {source: bits & ~waiting for source, bits in read.items()}
            for value, bit in traps[variable]:
                possible[variable] = [bits & ~bit for bits in possible[variable]]
                possible[variable][value] |= bit
                waiting &= ~bit
        live = self._live({new: live_slots[old] for old, new in self._after.items()}, reads)
        rules = {}
        for stage in self._program.step:
            to_come = {variable for variable, _ in stage.operations}
            for variable, _ in stage.operations:
                to_come.remove(variable)
                if traps[variable]:
                    there = [each for each in stage.kept if each not in to_come]
                    own = (self._rule(variable, *trap, there, live) for trap in traps[variable])
                    rules[variable] = [rule for rule in own if rule.blanks]
        return rules

    def _rule(
        self,
        variable: Variable,
        value: int,
        bit: int,
        others: Iterable[Variable],
        live: Mapping[Variable, int],
    ) -> DontCare:
        dead = (each for each in others if each != variable and not live[each] & bit)
        return DontCare(variable, value, [(each, self._blanks.get(each[0], 0)) for each in dead])

    def _matching(self, operation: Operation, possible: Possible) -> Iterator[tuple[Row, int]]:
        """Yield each row with the candidates under which it can match."""
        for row in operation.rows:
            self._watch.step()
            bits = self._everyone
            for source, values in row[0].items():
                bits &= reduce(or_, map(possible[source].__getitem__, values), 0)
            yield row, bits

    def _results(self, operation: Operation, possible: Possible) -> list[int]:
        results = [0] * operation.size
        for (_, result), bits in self._matching(operation, possible):
            results[result] |= bits
        return results

    def _reads(
        self, operation: Operation, possible: Possible, result: Variable
    ) -> dict[Variable, int]:
        """Return the traps under which each input can change the result of an operation."""
        if self._all_happened and isinstance(result[0], Happened):
            return {(result[0], result[1] - 1): self._everyone}
        varying = _varying(possible[result])
        read = dict.fromkeys(operation.inputs, 0)
        if read and isinstance(operation, Table) and operation.has_grid:
            # Exactly, since a row often names an input where a `*` would do.
            boxes: defaultdict[tuple[tuple[int, ...], ...], int] = defaultdict(int)
            for bit in (bit for *_, bit in self._traps if bit & varying):
                self._watch.step()
                boxes[tuple(_values_under(bit, possible[source]) for source in read)] |= bit
            for box, bits in boxes.items():
                for source in operation.deciding_inputs(box):
                    read[source] |= bits
        else:
            for (cells, _), bits in self._matching(operation, possible):
                for source in cells:
                    read[source] |= bits & varying
        return read

    def _live(self, roots: Mapping[Variable, int], reads: Reads) -> Mapping[Variable, int]:
        """Return, for each variable, the candidates under which it can affect a root."""
        live: defaultdict[Variable, int] = defaultdict(int)
        pending = list(roots.items())
        while pending:
            self._watch.step()
            variable, bits = pending.pop()
            if bits := bits & ~live[variable]:
                live[variable] |= bits
                pending += [(each, bits & read) for each, read in reads.get(variable, {}).items()]
        return live


def _values_under(bit: int, possible: Iterable[int]) -> tuple[int, ...]:
    return tuple(value for value, bits in enumerate(possible) if bits & bit)


def _varying(possible: Iterable[int]) -> int:
    """Return the candidates under which more than one value is possible."""
    once = twice = 0
    for bits in possible:
        once, twice = once | bits, twice | once & bits
    return twice
