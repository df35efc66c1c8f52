"""Bit planes: one truth value for each of many states, as the bits of one Python integer.

A gate then costs one `&` or `|` for a whole frontier. Integers are as quick at that as arrays
when the frontier is wide, and far quicker when it is narrow.
"""

from collections.abc import Sequence
from functools import reduce
from operator import and_, or_

import numpy as np

from dfmlp.core.markov.arrays import Mask, States


def to_planes(states: States, bits: int) -> list[int]:
    """Return a plane for each of the first `bits` bits of some states."""
    columns = np.ascontiguousarray(states.view(np.uint8)[:, : (bits + 7) // 8].T)
    size = (len(states) + 7) // 8
    planes = [0] * (8 * len(columns))
    for bit in range(8):
        data = np.packbits(columns & (1 << bit), axis=1, bitorder="little").tobytes()
        planes[bit::8] = [
            int.from_bytes(data[size * at : size * (at + 1)], "little")
            for at in range(len(columns))
        ]
    return planes


def to_masks(planes: Sequence[int], count: int) -> Mask:
    """Return Booleans, with a row for each plane and a column for each of `count` states."""
    size = (count + 7) // 8
    data = np.frombuffer(b"".join(plane.to_bytes(size, "little") for plane in planes), np.uint8)
    rows = data.reshape(len(planes), size)
    return np.unpackbits(rows, axis=1, count=count, bitorder="little").view(np.bool_)


def at_least(needed: int, planes: Sequence[int], everywhere: int) -> int:
    """Return the plane of the states where at least `needed` of some planes are true."""
    if needed == 1:
        return reduce(or_, planes)
    if needed == len(planes):
        return reduce(and_, planes)
    total = [0] * len(planes).bit_length()
    for carry in planes:
        digit = 0
        while carry:
            total[digit], carry = total[digit] ^ carry, total[digit] & carry
            digit += 1
    return everywhere ^ below(total, needed, everywhere)


def below(digits: Sequence[int], limit: int, everywhere: int) -> int:
    """Return the plane where a binary number, given lowest digit first, is less than the limit."""
    if limit >> len(digits):
        return everywhere
    less = 0
    for place, digit in enumerate(digits):
        zero = everywhere ^ digit
        less = less | zero if limit >> place & 1 else less & zero
    return less
