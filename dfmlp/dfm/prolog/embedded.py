"""The `pyswip` and `janus` back ends: SWI-Prolog inside this process."""

import atexit
import itertools
import sys
import threading
from collections.abc import Callable
from functools import cache, partial

from dfmlp.dfm.prolog.proofs import Serve
from dfmlp.dfm.prolog.syntax import ascii_atom
from dfmlp.support.installation import SERVER
from dfmlp.support.watch import POLL_SECONDS, Watch

_Query = Callable[[str], str | None]
"""Run a goal once. The result is the text of its variable Reply, or None if it has none."""

_JOB_NUMBERS = itertools.count()
_ONE_QUERY = threading.Lock()  # pyswip refuses a query while any thread has one open


@cache
def open_pyswip() -> Serve:
    """The back end; raises whatever pyswip does if it cannot find or start SWI-Prolog."""
    _refuse_beside("janus_swi")
    ours = "pyswip" not in sys.modules
    from pyswip import Prolog, core

    if ours:
        # Its clean-up waits for every Python thread that ever made a query, and then complains.
        atexit.unregister(core.cleanupProlog)

    def query(goal: str) -> str | None:
        answers = list(Prolog.query(goal, maxresult=1))
        return answers[0]["Reply"].decode() if answers and "Reply" in answers[0] else None

    return _open(query)


@cache
def open_janus() -> Serve:
    """The back end; raises ImportError if the `janus` extra is not installed."""
    _refuse_beside("pyswip")
    import janus_swi

    def query(goal: str) -> str | None:
        reply: str | None = janus_swi.query_once(goal).get("Reply")
        return reply

    return _open(query)


def _refuse_beside(other: str) -> None:
    # Each starts the one Prolog system of the process, and shuts it down at exit.
    if other in sys.modules:
        raise RuntimeError(f"this process already runs SWI-Prolog through {other}")


def _open(query: _Query) -> Serve:
    def locked(goal: str) -> str | None:
        with _ONE_QUERY:
            return query(goal)

    locked(f"use_module({ascii_atom((SERVER / 'jobs.pl').as_posix())}, [])")
    return partial(_serve, locked)


def _serve(query: _Query, request: str, watch: Watch) -> str:
    job = next(_JOB_NUMBERS)
    try:
        query(f"dfm_jobs:start_job({job}, {ascii_atom(request)})")
        while (reply := query(f"dfm_jobs:await_job({job}, {POLL_SECONDS}, Reply)")) is None:
            watch.poll()
        return reply
    finally:
        query(f"dfm_jobs:end_job({job})")
