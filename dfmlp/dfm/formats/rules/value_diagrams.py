"""Evaluates a term for all combinations of its inputs at once, without listing them.

The method is Bryant's `apply` (IEEE Transactions on Computers, 1986), on a reduced and ordered
decision diagram that has a branch for each state of an input, and values as its leaves.
"""

import itertools
import sys
from collections.abc import Callable, Generator, Iterable, Sequence
from functools import partial, reduce

from dfmlp.dfm.formats.rules.terms import CHAINED, Apply, Term, Value, evaluate
from dfmlp.dfm.model.nodes import Input
from dfmlp.support.recursion import recurse
from dfmlp.support.watch import Watch

LEAF = sys.maxsize  # the level of a value, below every input

_Operands = tuple[int, ...]


class TooWideError(Exception):
    """A diagram takes more work than it was allowed."""


class ValueDiagrams:
    """Builds the decision diagrams of terms. Vertices are numbers; `inputs` has each level's."""

    def __init__(self, values_of: Callable[[str], Sequence[Value]], most_work: int) -> None:
        self.inputs: list[Input] = []
        self.levels: list[int] = []
        self.children: list[_Operands] = []
        self.values: dict[int, Value] = {}  # of the leaves
        self.work = 0
        self._most_work = most_work
        self._values_of = values_of
        self._read: dict[Input, int] = {}
        self._leaves: dict[Value, int] = {}
        self._unique: dict[tuple[int, _Operands], int] = {}
        self._known: dict[str, dict[_Operands, int]] = {}
        self._watch = Watch()

    def of(self, term: Term) -> int:
        """Return the root of a term's diagram."""
        if isinstance(term, Input):
            if term not in self._read:
                leaves = tuple(map(self._leaf, self._values_of(term.node)))
                self._read[term] = self._vertex(len(self.inputs), leaves)
                self.inputs.append(term)
            return self._read[term]
        if not isinstance(term, Apply):
            return self._leaf(term)
        if term.operator in CHAINED:
            return self._chain(term.operator, [self.of(part) for part in term.operands])
        if (threshold := self._threshold(term)) is not None:
            return threshold
        return self._apply(term.operator, *[self.of(part) for part in term.operands])

    def below(self, roots: Iterable[int]) -> list[int]:
        """Return the vertices that can be reached from some roots, nearest first."""
        found = list(dict.fromkeys(roots))
        seen = set(found)
        for vertex in found:
            found += (new := [c for c in dict.fromkeys(self.children[vertex]) if c not in seen])
            seen.update(new)
        return found

    def path(self, root: int, leaf: int) -> dict[int, int]:
        """Return a shortest way from a root to a leaf, as the branch taken at each level."""
        parents: dict[int, int] = {}
        for vertex in self.below([root]):
            for child in self.children[vertex]:
                parents.setdefault(child, vertex)
        taken = {}
        while leaf != root:
            taken[self.levels[parents[leaf]]] = self.children[parents[leaf]].index(leaf)
            leaf = parents[leaf]
        return dict(sorted(taken.items()))

    def _threshold(self, term: Apply) -> int | None:
        """Return the diagram of a sum compared with a whole number; None for any other term.

        Counting stops just past that number where it can, which keeps a vote small.
        """
        if term.operator not in ("==", "<", "<=", ">", ">="):
            return None
        total, bound = term.operands
        if not (isinstance(total, Apply) and total.operator == "+" and isinstance(bound, int)):
            return None
        parts = [self.of(part) for part in total.operands]
        values = [self.values[v] for v in self.below(parts) if v in self.values]
        if bound < 0 or not all(isinstance(value, int) and value >= 0 for value in values):
            return self._apply(term.operator, self._chain("+", parts), self._leaf(bound))
        counted = self._chain("+ up to", parts, self._leaf(bound + 1))
        return self._apply(term.operator, counted, self._leaf(bound))

    def _chain(self, name: str, parts: list[int], *fixed: int) -> int:
        if name == "and":
            return reduce(lambda b, a: self._apply("if", a, b, self._leaf(0)), reversed(parts))
        if name == "or":
            return reduce(lambda b, a: self._apply("if", a, self._leaf(1), b), reversed(parts))
        # From the left, each part costs a walk over the diagram so far. From the right, the whole
        # costs one walk for each value of a part.
        if len(parts) > 3 * max(len(self.children[part]) for part in parts):
            parts = parts[::-1]
        join = partial(self._apply, name, *fixed)
        return reduce(join, parts) if len(parts) > 1 else join(parts[0])

    def _apply(self, name: str, *operands: int) -> int:
        levels, children, values = self.levels, self.children, self.values

        def result(vertices: _Operands) -> Generator[_Operands, int, int]:
            if name == "if" and vertices[0] in values:
                test = values[vertices[0]]
                return vertices[1] if test == 1 else vertices[2] if test == 0 else vertices[0]
            level = min([levels[vertex] for vertex in vertices])
            self.work += 1
            if level == LEAF:
                return self._leaf(evaluate(name, tuple([values[vertex] for vertex in vertices])))
            columns = [children[v] if levels[v] == level else itertools.repeat(v) for v in vertices]
            branches = []
            for branch in zip(*columns, strict=False):
                branches.append((yield branch))
            self.work += len(branches)
            if self.work > self._most_work:
                raise TooWideError
            return self._vertex(level, tuple(branches))

        return recurse(result, operands, self._watch, self._known.setdefault(name, {}))

    def _leaf(self, value: Value) -> int:
        if value not in self._leaves:
            self._leaves[value] = self._add(LEAF, ())
            self.values[self._leaves[value]] = value
        return self._leaves[value]

    def _vertex(self, level: int, children: _Operands) -> int:
        if children.count(children[0]) == len(children):
            return children[0]
        if (level, children) not in self._unique:
            self._unique[level, children] = self._add(level, children)
        return self._unique[level, children]

    def _add(self, level: int, children: _Operands) -> int:
        self.levels.append(level)
        self.children.append(children)
        return len(self.levels) - 1
