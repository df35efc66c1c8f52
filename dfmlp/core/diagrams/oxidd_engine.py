"""Starts oxidd's managers, the engine of all but the smallest diagrams. Only this imports oxidd.

oxidd reserves its whole capacity at the start, and ends the process if an allocation fails. So
the system is asked first, and the capacity is cut to what it would grant.
"""

import os
from typing import cast

from oxidd.bdd import BDDFunction, BDDManager
from oxidd.zbdd import ZBDDFunction, ZBDDManager

from dfmlp.core.diagrams.plain_engine import Function, Manager, N, Products
from dfmlp.support.watch import can_reserve

_CACHE_ENTRY_BYTES = 24
_LEVEL_BYTES = 128
# A node takes 16 bytes at the start, and about 20 more in tables that grow. As much again is left
# for Python, which would otherwise take what those tables are yet to ask for.
_NODE_BYTES = 72
# Each manager has two threads. Each has a stack, and glibc sets 64 MiB aside for its heap.
_THREAD_BYTES = 160 << 20
_FEWEST_NODES = 1 << 16

# The pool thread is idle, and would otherwise reserve a stack of 1 GiB. oxidd reads this for each
# manager, and it is set only once because changing the environment is not safe among threads.
os.environ.setdefault("OXIDD_STACK_SIZE", str(16 << 20))

Function.register(BDDFunction)
Products.register(ZBDDFunction)


def start(kind: type[N], levels: int, room: int, cache: int) -> Manager[N] | None:
    """Return a manager of functions or products, or None if the system has no memory for one."""
    fixed = _THREAD_BYTES + levels * _LEVEL_BYTES
    while not can_reserve(fixed + room * _NODE_BYTES + cache * _CACHE_ENTRY_BYTES):
        room = room * 3 // 4
        cache = min(cache, room)
        if room < max(_FEWEST_NODES, 2 * levels):
            return None
    manager = (BDDManager if kind is Function else ZBDDManager)(room, cache, 1)
    manager.add_vars(levels)
    return cast(Manager[N], manager)
