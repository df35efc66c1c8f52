"""Cuts a rule's decision diagram into layers, each small enough to be one decision table.

An ordinary rule is a single layer. In a wide one, such as a vote of 20, each layer hands the vertex
that it ends in to the next, so the rows grow with the diagram and not with its paths.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from dfmlp.dfm.formats.rules.value_diagrams import LEAF, TooWideError, ValueDiagrams
from dfmlp.support.inputs.values import MAX_STATES

MAX_PLAIN_ROWS = 1_000  # of a rule that stays one table
MAX_PLAIN_INPUTS = 16
_LAYER_ROWS = 64  # a layer takes further inputs up to this size

HANDED = -1  # the level, in a Cube, whose branch says at which of its entries a layer begins

Cube = dict[int, int]
"""The branch taken at some levels. At the others it makes no difference."""


class Layer(NamedTuple):
    """A slice of a diagram: the `levels` that lead from the vertices `entries` to the `exits`."""

    entries: list[int]
    levels: list[int]
    exits: list[int]


def layers_of(diagrams: ValueDiagrams, root: int) -> list[Layer]:
    """Return the layers from a root to the leaves. Raises TooWideError if one is too wide."""
    levels = sorted({diagrams.levels[vertex] for vertex in diagrams.below([root])} - {LEAF})
    whole = _layer(diagrams, [root], levels[:MAX_PLAIN_INPUTS], MAX_PLAIN_ROWS)
    if whole.levels == levels:
        return [whole]
    layers, entries = [], [root]
    while levels:
        if len(entries) > MAX_STATES:
            raise TooWideError
        layers.append(_layer(diagrams, entries, levels[:MAX_PLAIN_INPUTS], _LAYER_ROWS))
        entries, levels = layers[-1].exits, levels[len(layers[-1].levels) :]
    return layers


def _layer(diagrams: ValueDiagrams, entries: list[int], levels: list[int], most: int) -> Layer:
    """Return the layer of as many levels as give at most `most` paths, and of at least one."""
    paths = Counter(entries)
    for taken, level in enumerate(levels):
        longer: Counter[int] = Counter()
        for vertex, count in paths.items():
            for child in (
                diagrams.children[vertex] if diagrams.levels[vertex] == level else [vertex]
            ):
                longer[child] += count
        if taken and longer.total() > most:
            return Layer(entries, levels[:taken], list(paths))
        paths = longer
    return Layer(entries, levels, list(paths))


def rows_of(diagrams: ValueDiagrams, layer: Layer) -> Iterator[tuple[Cube, int]]:
    """Yield rows that cover a layer, each with its exit. None has a needless cell."""
    exits, seen = set(layer.exits), set()

    def leads_only_to(cube: Cube, wanted: int) -> bool:
        pending = [layer.entries[cube[HANDED]]] if HANDED in cube else list(layer.entries)
        visited = set()
        while pending:
            diagrams.work += 1
            if (vertex := pending.pop()) in exits:
                if vertex != wanted:
                    return False
            elif vertex not in visited:
                visited.add(vertex)
                level, children = diagrams.levels[vertex], diagrams.children[vertex]
                pending += [children[cube[level]]] if level in cube else children
        return True

    paths = [({HANDED: index}, entry) for index, entry in enumerate(layer.entries)][::-1]
    while paths:
        cube, vertex = paths.pop()
        if vertex not in exits:
            branches = reversed(list(enumerate(diagrams.children[vertex])))
            paths += [({**cube, diagrams.levels[vertex]: i}, child) for i, child in branches]
            continue
        for level in list(cube):
            branch = cube.pop(level)
            if not leads_only_to(cube, vertex):
                cube[level] = branch
        if (key := frozenset(cube.items())) not in seen:
            seen.add(key)
            yield cube, vertex
