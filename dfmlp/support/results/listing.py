"""Lists of implicants that are held whole in memory, and so have a limit."""

import itertools
import math
import sys
from collections.abc import Callable, Iterable, Iterator, Sized
from typing import Protocol, TypeVar

from dfmlp.support.errors import InputError, LimitError

MAX_LISTED = 500_000
MAX_LISTED_LITERALS = 10_000_000


class _Product(Protocol):
    @property
    def literals(self) -> Sized: ...


P = TypeVar("P", bound=_Product)


def first(implicants: Iterable[P], limit: int | None) -> Iterator[P]:
    """Return the first implicants, up to a limit. None or 0 means all of them."""
    if limit is not None and limit < 0:
        raise InputError(f"the limit cannot be negative, as {limit} is")
    return itertools.islice(implicants, min(limit, sys.maxsize) if limit else None)


def listed(
    implicants: Callable[[int | None], Iterator[P]], count: int | None, limit: int | None
) -> Iterator[P]:
    """Yield the implicants of a listing; or raise LimitError, at once if that can be foreseen."""
    too_long = LimitError(
        f"A listing holds at most {MAX_LISTED:,} implicants and {MAX_LISTED_LITERALS:,} "
        "literals. Shorten it with --limit, or iterate over Result.implicants() in Python."
    )
    if min(count or 0, limit or math.inf) > MAX_LISTED:
        raise too_long
    literals = 0
    for implicant in implicants(limit):
        literals += len(implicant.literals)
        if literals > MAX_LISTED_LITERALS:
            raise too_long
        yield implicant
