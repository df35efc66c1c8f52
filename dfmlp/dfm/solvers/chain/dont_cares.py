"""Finds the parts of a state that no longer matter once some slot is stuck at a value.

A *trap* is a value that a slot never leaves: a failure without repair, a level that ends the
mission, a latch. Under a trap some rows of the tables can never match, and the slots that only
those rows read cannot affect what is observed. They are given a fixed value, which merges states.
A top event that is settled is the extreme case: nothing else matters then.

The analysis is constant propagation followed by liveness, as in a compiler. It is made for all
candidate traps at once: each has one bit in the integers below.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple

from dfmlp.dfm.solvers.chain.operations import Draw, Operation, Row, Variable
from dfmlp.dfm.solvers.chain.program import Program, operations_of
from dfmlp.support.watch import Watch


class DontCare(NamedTuple):
    """Where the slot of this number has this value, each slot in `blanks` can take a fixed one."""

    slot: int
    value: int
    blanks: Sequence[tuple[int, int]]


def dont_cares(program: Program, watch: Watch) -> list[DontCare]:
    """Return the rules that merge states. Each is sound by itself, so any order will do."""
    sizes = [program.definitions.size(name) for name, _ in program.slots]
    latest = [slot for slot, (_, lag) in enumerate(program.slots) if lag == 0]
    candidates = [(slot, value) for slot in latest for value in range(sizes[slot])]
    everyone = (1 << len(candidates)) - 1
    possible = {each: [everyone] * size for each, size in zip(program.before, sizes, strict=True)}
    first_bit = 0
    for slot in latest:
        elsewhere = everyone ^ (((1 << sizes[slot]) - 1) << first_bit)
        possible[program.before[slot]] = [
            elsewhere | 1 << (first_bit + value) for value in range(sizes[slot])
        ]
        first_bit += sizes[slot]
    reads = _propagate(program, possible, everyone, watch)
    after = program.step[-1].kept
    varying = {slot: _varying(possible[after[slot]]) for slot in latest}
    traps = [
        (bit, slot, value)
        for bit, (slot, value) in enumerate(candidates)
        if (possible[after[slot]][value] & ~varying[slot]) >> bit & 1
    ]
    live = _live_slots(program, reads, everyone, watch)
    # A blank that is itself a trap has a single move, and so adds no branches to a step.
    blank = {slot: value for _, slot, value in reversed(traps)}
    rules = []
    for bit, slot, value in traps:
        dead = [other for other, bits in enumerate(live) if other != slot and not bits >> bit & 1]
        if dead:
            rules.append(DontCare(slot, value, [(other, blank.get(other, 0)) for other in dead]))
    return rules


def _propagate(
    program: Program, possible: dict[Variable, list[int]], everyone: int, watch: Watch
) -> dict[Variable, dict[Variable, int]]:
    """Add the candidates under which each variable can have each value to `possible`.

    Return, for each variable and input, those under which the input can change it.
    """
    reads = {}
    for variable, operation in operations_of(program.step):
        results = possible[variable] = [0] * operation.size
        read: defaultdict[Variable, int] = defaultdict(int)
        for cells, result in _rows(operation):
            watch.step()
            matches = everyone
            for source, values in cells.items():
                matches &= reduce(or_, map(possible[source].__getitem__, values), 0)
            results[result] |= matches
            for source in cells:
                read[source] |= matches
        varying = _varying(results)
        reads[variable] = {source: bits & varying for source, bits in read.items()}
    return reads


def _rows(operation: Operation) -> Iterable[Row]:
    if isinstance(operation, Draw):
        return ((dict.fromkeys(operation.inputs, (i,)), j) for i, j in operation.moves)
    return operation.rows


def _varying(possible: Iterable[int]) -> int:
    """Return the candidates under which more than one value is possible."""
    once = twice = 0
    for bits in possible:
        once, twice = once | bits, twice | once & bits
    return twice


def _live_slots(
    program: Program, reads: dict[Variable, dict[Variable, int]], everyone: int, watch: Watch
) -> list[int]:
    """Return, for each slot, the candidates under which it can affect an observed slot."""
    after = program.step[-1].kept
    earlier = dict(zip(program.before, after, strict=True))
    live: defaultdict[Variable, int] = defaultdict(int)
    pairs = zip(program.slots, program.before, strict=True)
    pending = [(before, everyone) for slot, before in pairs if slot in program.observed]
    while pending:
        watch.step()
        variable, bits = pending.pop()
        if bits := bits & ~live[variable]:
            live[variable] |= bits
            if variable in earlier:
                pending.append((earlier[variable], bits))
            else:
                pending += [(source, bits & read) for source, read in reads[variable].items()]
    return [live[variable] for variable in program.before]
