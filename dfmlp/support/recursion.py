"""Memoised recursion that does not use Python's stack, since horizons run to thousands of steps."""

from collections.abc import Callable, Generator, Hashable
from typing import Any, TypeVar

from dfmlp.support.watch import Watch

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")

MAX_SUBPROBLEMS = 5_000_000


def recurse(
    rule: Callable[[K], Generator[K, V, V]], root: K, watch: Watch, known: dict[K, V] | None = None
) -> V:
    """Return f(root), where `rule` defines f and writes each call f(x) as `(yield x)`.

    Calls that pass the same `known` share the values found.
    """
    known = {} if known is None else known
    if root in known:
        return known[root]
    stack = [(root, rule(root))]
    value: Any = None
    most = watch.scaled(MAX_SUBPROBLEMS)
    while stack:
        key, pending = stack[-1]
        try:
            wanted = pending.send(value)
            while wanted in known:
                wanted = pending.send(known[wanted])
        except StopIteration as finished:
            value = known[key] = finished.value
            stack.pop()
            continue
        watch.step()
        if len(known) + len(stack) > most:
            raise watch.memory_error()
        stack.append((wanted, rule(wanted)))
        value = None
    return known[root]
