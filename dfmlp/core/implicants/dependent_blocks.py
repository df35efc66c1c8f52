"""Prime implicants where some variables depend on one another (Tyrväinen, paper I, definition 4).

It is used for DFM models with conditions, Markov nodes or common cause groups. A box is a product
of spans, and an implicant is L-minimal if no literal can be dropped from it.

The maximal boxes of "the function holds, or a constraint is broken" are the L-minimal implicants,
and some impossible ones. Within a block of dependent variables, one box can imply another without
looking so. Each block is therefore split off, thinned out, and put back as a single variable whose
values are its boxes. That makes the variables independent again, for ranking and for sums.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from typing import TypeVar

from dfmlp.core.diagrams.family import EMPTY
from dfmlp.core.diagrams.variables import Compound, Span
from dfmlp.core.implicants.family_algebra import FamilyAlgebra
from dfmlp.support.watch import Watch

MAX_BOXES = 100_000  # in one block; their order takes a bit for each pair

P = TypeVar("P", bound=Hashable)

Implies = Callable[[tuple[P, ...]], Callable[[P], bool]]
"""For a box, which is a tuple of parts, a test of whether it implies a part."""


def connected(supports: Sequence[Collection[int]]) -> list[list[int]]:
    """Return the positions of some sets of variables, grouped where they share a variable."""
    holders = defaultdict(list)
    for position, support in enumerate(supports):
        for variable in support:
            holders[variable].append(position)
    groups = []
    unseen = dict.fromkeys(reversed(range(len(supports))))
    while unseen:
        group = [unseen.popitem()[0]]
        for position in group:
            for variable in supports[position]:
                for other in holders.pop(variable, []):
                    if other in unseen:
                        del unseen[other]
                        group.append(other)
        groups.append(group)
    return groups


def thinned(
    algebra: FamilyAlgebra,
    rests: Mapping[tuple[P, ...], int],
    implies: Implies[P],
    preference: Callable[[tuple[P, ...]], tuple[int, ...]],
    watch: Watch,
) -> dict[tuple[P, ...], int]:
    """Drop each product that implies another. Of equivalent boxes, keep the least by preference.

    `rests` has, for each box of a block, the rest of the products that hold it.
    """
    boxes = sorted(rests, key=preference)
    wider = _wider(boxes, implies, watch)
    classes: dict[int, int] = {}  # equivalent boxes have the same wider ones
    merged: dict[int, int] = {}
    for index, box in enumerate(boxes):
        best = classes.setdefault(wider[index], index)
        merged[best] = algebra.merged(merged.get(best, EMPTY), rests[box])
    kept = {}
    for index, rest in merged.items():
        for other in members(wider[index]):
            if other != index and other in merged and rest != EMPTY:
                watch.step()
                rest = algebra.uncovered(rest, merged[other])
        if rest != EMPTY:
            kept[boxes[index]] = rest
    return kept


def rejoined(
    algebra: FamilyAlgebra,
    rests: Mapping[tuple[P, ...], int],
    implies: Implies[P],
    weigh: Callable[[tuple[P, ...]], tuple[int, float | None]],
    watch: Watch,
) -> int:
    """Return the products with the block as one variable. `weigh` gives order and probability."""
    boxes = [box for box in rests if box]
    wider = _wider(boxes, implies, watch)
    variable = algebra.add_variable(Compound(tuple(boxes), tuple(map(weigh, boxes))), wider)
    branches = {Span(variable, value, value): rests[box] for value, box in enumerate(boxes)}
    return algebra.node(variable, branches, rests.get((), EMPTY))


def _wider(boxes: Sequence[tuple[P, ...]], implies: Implies[P], watch: Watch) -> list[int]:
    """Return, for each box, those that it implies, as bits."""
    if len(boxes) > MAX_BOXES:
        raise watch.limit_error(f"dependent nodes combine in over {MAX_BOXES:,} ways")
    holders: defaultdict[P, int] = defaultdict(int)
    for index, box in enumerate(boxes):
        for part in box:
            holders[part] |= 1 << index
    everyone = (1 << len(boxes)) - 1
    wider = []
    for box in boxes:
        watch.step()
        implied, unmet = implies(box), 0
        for part, bits in holders.items():
            if not implied(part):
                unmet |= bits
        wider.append(everyone ^ unmet)
    return wider


def members(bits: int) -> Iterator[int]:
    """Yield the positions of the bits that are set."""
    while bits:
        index = bits.bit_length() - 1
        yield index
        bits ^= 1 << index
