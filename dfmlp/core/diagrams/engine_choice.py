"""Chooses the engine of a decision diagram: the oxidd library, or the stand-in in plain Python.

Loading oxidd takes longer than a small model's whole analysis, so a process's first few small
diagrams go to the stand-in. Both give the same diagrams, node for node.
"""

import itertools
import sys
from typing import TypeVar, cast

from dfmlp.core.diagrams.plain_engine import Manager
from dfmlp.support.watch import IN_BROWSER, Watch

M = TypeVar("M", bound=Manager)  # type: ignore[type-arg]

SMALL_LEVELS = 20  # no function of so few levels has much over 100,000 nodes
_SMALL_DIAGRAMS = 32  # a process that makes more, such as a sweep, gains from loading oxidd
_PLAIN_NODE_COST = 8  # how many of oxidd's nodes fit in the memory of one in Python
_small_diagrams = itertools.count()


def new_manager(kind: type[M], levels: int, room: int, cache: int, watch: Watch) -> M:
    """Return an empty manager for `room` nodes, or for as many as the memory allows.

    It is a `kind`, or oxidd's counterpart. `cache` is how many results oxidd may remember.
    """
    if _suits_oxidd(levels):
        try:
            from dfmlp.core.diagrams import oxidd_engine
        except ImportError:  # not installed, or there is no memory left to load it
            pass
        else:
            if (manager := oxidd_engine.start(kind.node_type, levels, room, cache)) is not None:
                return cast(M, manager)
    return kind(min(room, watch.scaled(1 << 24) // _PLAIN_NODE_COST), watch.step)


def _suits_oxidd(levels: int) -> bool:
    if IN_BROWSER:
        return False
    if levels > SMALL_LEVELS or "oxidd" in sys.modules:
        return True
    return next(_small_diagrams) >= _SMALL_DIAGRAMS
