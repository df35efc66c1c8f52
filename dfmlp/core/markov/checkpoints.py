"""Replays a sequence of large values from last to first in bounded memory, by checkpoints."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from dfmlp.support.watch import Watch

T = TypeVar("T")

KEPT_BYTES = 100_000_000  # at each level of checkpoints, under the usual memory limit


def in_reverse(
    seed: T, advance: Callable[[T, int], T], count: int, size: int, watch: Watch
) -> Iterator[T]:
    """Yield the `count` values after a seed, the last first. Each takes `size` bytes.

    `advance(value, i)` gives the value after number i, and the seed is number 0. If not all can be
    kept, some are, and the stretches between them are computed again.
    """
    room = max(2, watch.scaled(KEPT_BYTES) // max(size, 1))

    def stretch(value: T, first: int, last: int) -> Iterator[T]:
        if last == first + 1:
            yield advance(value, first)
            return
        stride = -((first - last) // room)
        kept = [(value, first)]
        for index in range(first, last if stride == 1 else last - 1 - (last - first - 1) % stride):
            value = advance(value, index)
            if (index + 1 - first) % stride == 0:
                kept.append((value, index + 1))
        while len(kept) > (stride == 1):
            value, index = kept.pop()
            yield from [value] if stride == 1 else stretch(value, index, min(index + stride, last))

    return stretch(seed, 0, count) if count else iter(())
