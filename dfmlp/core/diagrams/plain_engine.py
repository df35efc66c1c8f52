"""Binary and zero-suppressed decision diagrams in plain Python: the stand-in for oxidd.

It serves small diagrams, which are done before oxidd would have loaded, and every diagram in a
browser. The classes have the part of oxidd's interface that dfmlp uses, under oxidd's names, and
all other code is type-checked against them.

The method is the usual one: a table that keeps nodes unique, and operations that recurse on the
top level and remember their results (Bryant 1986; Minato 1993 for the zero-suppressed kind).
"""

import sys
import weakref
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, Generic, Self, TypeVar

_CONSTANT = sys.maxsize  # the level of the two leaves, which lie below all others
_NODES_PER_STEP = 1024

N = TypeVar("N", bound="Node")
_Shortcut = Callable[[N, N], N | None]
"""Names an operation on two diagrams, and gives its result where no recursion is needed."""


class Node(ABC):  # noqa: B024 (an ABC, so that oxidd's classes can be registered as subclasses)
    """The root of a diagram. Equal diagrams of one manager are the same object."""

    __slots__ = ("__weakref__", "_high", "_level", "_low", "_manager")

    def __init__(self, manager: Any, level: int, high: Self | None, low: Self | None) -> None:
        self._manager, self._level = manager, level
        self._high: Self = high or self
        self._low: Self = low or self

    def node_var(self) -> int | None:
        """The level that the root tests; None for a leaf."""
        return None if self._level == _CONSTANT else self._level

    def cofactors(self) -> tuple[Self, Self] | None:
        """The root's true child and false child; None for a leaf."""
        return None if self._level == _CONSTANT else (self._high, self._low)

    def cofactor_true(self) -> Self | None:
        """The root's true child; None for a leaf."""
        return None if self._level == _CONSTANT else self._high

    def cofactor_false(self) -> Self | None:
        """The root's false child; None for a leaf."""
        return None if self._level == _CONSTANT else self._low

    def satisfiable(self) -> bool:
        """Whether this is not the false function, or not the empty set."""
        return self is not self._manager.zero

    def node_count(self) -> int:
        """The number of nodes, with the leaves."""
        seen, pending = {self}, [self]
        while pending:
            node = pending.pop()
            fresh = {node._high, node._low} - seen
            seen |= fresh
            pending += fresh
        return len(seen)


class Manager(ABC, Generic[N]):
    """Holds up to `room` nodes, and raises MemoryError past that. It calls `step` as it works."""

    node_type: type[N]

    def __init__(self, room: int, step: Callable[[], None]) -> None:
        self._room, self._step = room, step
        self._unique: dict[tuple[int, N, N], N] = {}
        self._known: dict[tuple[_Shortcut[N], N, N], N] = {}
        self._sweeps = 0
        self.zero, self.one = (self.node_type(self, _CONSTANT, None, None) for _ in range(2))

    def num_inner_nodes(self) -> int:
        """The number of nodes held, dead ones included."""
        return len(self._unique)

    def gc_count(self) -> int:
        """How often dead nodes have been swept up."""
        return self._sweeps

    @abstractmethod
    def reduced(self, level: int, high: N, low: N) -> N:
        """The diagram with these children at this level, which may need no new node."""

    @abstractmethod
    def skipped(self, node: N) -> N:
        """The true child of a diagram at a level above its root. The false child is itself."""

    def _node(self, level: int, high: N, low: N) -> N:
        node = self._unique.get((level, high, low))
        if node is None:
            if len(self._unique) >= self._room:
                self._sweep()
            node = self._unique[level, high, low] = self.node_type(self, level, high, low)
        return node

    def _sweep(self) -> None:
        """Drop the nodes that only the tables hold. Python's reference counts tell which."""
        self._sweeps += 1
        references = [weakref.ref(node) for node in self._unique.values()]
        self._known.clear()
        self._unique.clear()
        alive = (node for reference in references if (node := reference()))
        self._unique.update(((node._level, node._high, node._low), node) for node in alive)
        if len(self._unique) >= self._room * 0.95:
            raise MemoryError

    def apply(self, shortcut: _Shortcut[N], left: N, right: N) -> N:
        """Combine two diagrams level by level, on a list, since Python's own stack is shallow."""
        if (result := shortcut(left, right)) is not None:
            return result
        known = self._known
        results: list[N] = []
        pending: list[tuple[N, N, int | None]] = [(left, right, None)]
        while pending:
            left, right, level = pending.pop()
            if level is not None:  # both children are done
                low = results.pop()
                results[-1] = known[shortcut, left, right] = self.reduced(level, results[-1], low)
                if not len(known) % _NODES_PER_STEP:
                    self._step()
                    if len(known) > 2 * self._room:
                        known.clear()
            elif result := shortcut(left, right) or known.get((shortcut, left, right)):
                results.append(result)
            elif left._level == right._level:
                pending.append((left, right, left._level))
                pending += (left._low, right._low, None), (left._high, right._high, None)
            elif left._level < right._level:
                pending.append((left, right, left._level))
                pending += (left._low, right, None), (left._high, self.skipped(right), None)
            else:
                pending.append((left, right, right._level))
                pending += (left, right._low, None), (self.skipped(left), right._high, None)
        return results[0]

    def rebuild(self, root: N, last: int, rebuilt: Callable[[int, N, N], N]) -> N:
        """Make each node down to the level `last` again, from its level and its new children."""
        done: dict[N, N] = {}
        pending = [root]
        while pending:
            node = pending.pop()
            if node._level > last:
                done[node] = node
            elif node._high not in done or node._low not in done:
                pending += node, node._high, node._low
            elif node not in done:
                done[node] = rebuilt(node._level, done[node._high], done[node._low])
                if not len(done) % _NODES_PER_STEP:
                    self._step()
        return done[root]


class Function(Node):
    """A Boolean function, as a reduced ordered binary decision diagram."""

    __slots__ = ()
    _manager: "FunctionManager"

    def __and__(self, other: "Function") -> "Function":
        return self._manager.apply(_both, self, other)

    def __or__(self, other: "Function") -> "Function":
        return self._manager.apply(_either, self, other)

    def __xor__(self, other: "Function") -> "Function":
        return self._manager.apply(_differing, self, other)

    def __invert__(self) -> "Function":
        return self ^ self._manager.one

    def imp(self, other: "Function") -> "Function":
        """The function "this implies the other"."""
        return ~self | other

    def equiv(self, other: "Function") -> "Function":
        """The function "this and the other agree"."""
        return ~(self ^ other)

    def ite(self, then: "Function", otherwise: "Function") -> "Function":
        """The function "if this, then the first, else the second"."""
        return (self & then) | (~self & otherwise)

    def valid(self) -> bool:
        """Whether this is the true function."""
        return self is self._manager.one

    def exists(self, levels: "Function") -> "Function":
        """Quantify away the levels in a conjunction of plain variables."""
        manager, bound = self._manager, set()
        while levels._level != _CONSTANT:
            bound.add(levels._level)
            levels = levels._high

        def rebuilt(level: int, high: Function, low: Function) -> Function:
            return high | low if level in bound else manager.reduced(level, high, low)

        return manager.rebuild(self, max(bound, default=-1), rebuilt)

    def forall(self, levels: "Function") -> "Function":
        """Like `exists`, but true only where every value of those levels makes this true."""
        return ~(~self).exists(levels)


class FunctionManager(Manager[Function]):
    """The nodes of Boolean functions. A node with two equal children is left out."""

    node_type = Function

    def reduced(self, level: int, high: Function, low: Function) -> Function:
        return low if high is low else self._node(level, high, low)

    def skipped(self, node: Function) -> Function:
        return node

    def false(self) -> Function:
        """The function that is never true."""
        return self.zero

    def true(self) -> Function:
        """The function that is always true."""
        return self.one

    def var(self, level: int) -> Function:
        """The function that is true where one level is."""
        return self._node(level, self.one, self.zero)


class Products(Node):
    """A set of sets of levels, as a zero-suppressed decision diagram."""

    __slots__ = ()
    _manager: "ProductManager"

    def __or__(self, other: "Products") -> "Products":
        return self._manager.apply(_union, self, other)

    def __and__(self, other: "Products") -> "Products":
        return self._manager.apply(_intersection, self, other)

    def __sub__(self, other: "Products") -> "Products":
        return self._manager.apply(_difference, self, other)

    def make_node(self, within: "Products", without: "Products") -> "Products":
        """The sets of `within`, each with this singleton's level added, and those of `without`."""
        return self._manager.reduced(self._level, within, without)

    def subset0(self, level: int) -> "Products":
        """The sets that lack a level."""
        manager = self._manager
        return manager.rebuild(
            self,
            level,
            lambda at, high, low: low if at == level else manager.reduced(at, high, low),
        )

    def subset1(self, level: int) -> "Products":
        """The sets that have a level, each with that level taken out."""
        manager, having = self._manager, self - self.subset0(level)
        return manager.rebuild(
            having,
            level,
            lambda at, high, low: high if at == level else manager.reduced(at, high, low),
        )


class ProductManager(Manager[Products]):
    """The nodes of sets of products. A node whose true child is the empty set is left out."""

    node_type = Products

    def reduced(self, level: int, high: Products, low: Products) -> Products:
        return low if high is self.zero else self._node(level, high, low)

    def skipped(self, node: Products) -> Products:
        return self.zero

    def empty(self) -> Products:
        """The set of no products."""
        return self.zero

    def base(self) -> Products:
        """The set that holds only the empty product."""
        return self.one

    def singleton(self, level: int) -> Products:
        """The set that holds one product of one level."""
        return self._node(level, self.one, self.zero)


def _both(left: Function, right: Function) -> Function | None:
    return right if left.valid() else left if right.valid() else _intersection(left, right)


def _either(left: Function, right: Function) -> Function | None:
    return left if left.valid() else right if right.valid() else _union(left, right)


def _differing(left: Function, right: Function) -> Function | None:
    return left._manager.zero if left is right else _union(left, right)


def _union(left: N, right: N) -> N | None:
    zero = left._manager.zero
    return left if left is right or right is zero else right if left is zero else None


def _intersection(left: N, right: N) -> N | None:
    zero = left._manager.zero
    return left if left is right or left is zero else right if right is zero else None


def _difference(left: Products, right: Products) -> Products | None:
    zero = left._manager.zero
    return zero if left is right or left is zero else left if right is zero else None
