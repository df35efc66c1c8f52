"""Evaluates one diagram for many samples of the probabilities at once."""

from collections import defaultdict
from collections.abc import Callable, Generator, Sequence

import numpy as np
from numpy.typing import NDArray

from dfmlp.core.diagrams.decision_diagrams import Function, Functions
from dfmlp.core.diagrams.variables import Span
from dfmlp.support.recursion import recurse
from dfmlp.support.watch import Watch

Samples = NDArray[np.float64]

_MOST_CELLS = 10_000_000  # nodes times samples, held at one time


def sampled_probabilities(
    roots: Sequence[Function],
    functions: Functions,
    weights: Callable[[Span, slice], Samples | float],
    samples: int,
    watch: Watch,
) -> Samples:
    """A row for each function. `weights` gives a span's probability in some of the samples."""
    numbers = {functions.false: 0, functions.true: 1}
    # Nodes that split a variable in the same places are evaluated together.
    alike: defaultdict[tuple[Span, ...], list[list[int]]] = defaultdict(list)

    def number_of(function: Function) -> Generator[Function, int, int]:
        variable, runs = functions.split(function) or (0, [])
        children = []
        for _, _, cofactor in runs:
            children.append((yield cofactor))
        spans = tuple(Span(variable, first, last) for first, last, _ in runs)
        alike[spans].append([len(numbers), *children])
        return len(numbers)

    tops = [recurse(number_of, root, watch, numbers) for root in roots]
    layers = [(spans, np.array(alike[spans]).T) for spans in sorted(alike, reverse=True)]
    chunk = max(1, _MOST_CELLS // len(numbers))
    results = np.empty((len(roots), samples))
    for begin in range(0, samples, chunk):
        part = slice(begin, min(begin + chunk, samples))
        values = np.zeros((len(numbers), part.stop - begin))
        values[1] = 1
        for spans, (nodes, *children) in layers:
            watch.step()
            pairs = zip(spans, children, strict=True)
            values[nodes] = sum(values[child] * weights(span, part) for span, child in pairs)
        results[:, part] = values[tops]
    return results
