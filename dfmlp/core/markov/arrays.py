"""The kinds of array that the solvers pass around."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.signedinteger[Any]]
Mask: TypeAlias = NDArray[np.bool_]
States: TypeAlias = NDArray[np.uint64]
"""One state a row, packed into little-endian words."""


def enlarged(array: NDArray[Any], used: int, needed: int) -> NDArray[Any]:
    """Return a longer copy of the rows in use. Its spare rows take no memory until written."""
    larger = np.empty((needed * 3 // 2, *array.shape[1:]), array.dtype)
    larger[:used] = array[:used]
    return larger


def sums(group: Indices, values: Floats, groups: int = 0) -> Floats:
    """Return the total of the values in each group."""
    return np.bincount(group, values, groups).astype(np.float64, copy=False)
