"""The `pyswip` and `janus` back ends: SWI-Prolog inside this process.

The process may be someone's notebook or server, so starting Prolog must leave it as it was.
"""

import atexit
import importlib.util
import itertools
import locale
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from dfmlp.dfm.prolog.installed import library_and_home
from dfmlp.dfm.prolog.proofs import Serve
from dfmlp.dfm.prolog.syntax import ascii_atom
from dfmlp.support.installation import SERVER
from dfmlp.support.watch import POLL_SECONDS, Watch

_Query = Callable[[str], str | None]
"""Run a goal once. The result is the text of its variable Reply, or None if it has none."""

# No init file, no packs, no signal handlers (the alert is SIGUSR2), and no use of the terminal.
_GUEST_FLAGS = ["-q", "-f", "none", "--no-packs", "--no-signals", "--sigalert=0", "--no-tty"]

_OPENED: dict[str, tuple[int, Serve]] = {}  # by module, with the process that opened it
_KEPT: list[object] = []  # SWI-Prolog goes on pointing to its arguments
_STARTING = threading.Lock()
_JOB_NUMBERS = itertools.count()
_ONE_QUERY = threading.Lock()  # pyswip refuses a query while any thread has one open


def open_pyswip() -> Serve:
    """Return the back end; or raise, if SWI-Prolog cannot be found or safely started here."""
    return _open_once("pyswip", "janus_swi", _start_pyswip)


def open_janus() -> Serve:
    """Return the back end; or raise ImportError, if the `janus` extra is not installed."""
    return _open_once("janus_swi", "pyswip", _start_janus)


def _open_once(module: str, rival: str, start: Callable[[], _Query]) -> Serve:
    if _OPENED and next(iter(_OPENED.values()))[0] != os.getpid():
        raise RuntimeError("this process was forked from one that runs SWI-Prolog")
    with _STARTING:
        if module not in _OPENED:
            # Each starts the one Prolog system of the process, and shuts it down at exit.
            if rival in sys.modules:
                raise RuntimeError(f"this process already runs SWI-Prolog through {rival}")
            jobs = (SERVER / "jobs.pl").as_posix()
            if (
                not jobs.isascii()
                and locale.getencoding().upper() != "UTF-8"
                and os.name == "posix"
            ):
                raise RuntimeError("in this locale, SWI-Prolog cannot name dfmlp's folder")
            query = partial(_locked, start())
            query(f"use_module({ascii_atom(jobs)}, [])")
            _OPENED[module] = os.getpid(), partial(_serve, query)
        return _OPENED[module][1]


def _start_pyswip() -> _Query:
    is_ours = "pyswip" not in sys.modules
    if is_ours:
        _import_as_guest("pyswip")
    from pyswip import Prolog, core

    if is_ours:
        # Its clean-up waits for every Python thread that ever made a query, and then complains.
        atexit.unregister(core.cleanupProlog)

    def query(goal: str) -> str | None:
        had_engine = core.PL_thread_self() != -1
        try:
            answers = list(Prolog.query(goal, maxresult=1))
        finally:
            if not had_engine:  # pyswip gives each thread an engine, and never frees it
                core._lib.PL_thread_destroy_engine()
        return answers[0]["Reply"].decode() if answers and "Reply" in answers[0] else None

    return query


def _start_janus() -> _Query:
    if "janus_swi" not in sys.modules:
        if importlib.util.find_spec("janus_swi") is None:
            raise ImportError("No module named 'janus_swi'")
        _import_as_guest("janus_swi")
    import janus_swi

    def query(goal: str) -> str | None:
        reply: str | None = janus_swi.query_once(goal).get("Reply")
        return reply

    return query


def _import_as_guest(binding: str) -> None:
    """Start SWI-Prolog with our own flags, so that a binding finds it running and leaves it so."""
    import ctypes

    library, home = library_and_home()
    flags = ["swipl", f"--home={home}", *_GUEST_FLAGS]
    arguments = (ctypes.c_char_p * (len(flags) + 1))(*map(os.fsencode, flags), None)
    _KEPT.append(arguments)
    with _host_kept(LIBSWIPL_PATH=library, SWI_HOME_DIR=home):
        if not ctypes.CDLL(library, ctypes.RTLD_GLOBAL).PL_initialise(len(flags), arguments):
            raise OSError("SWI-Prolog did not start")
        importlib.import_module(binding)


@contextmanager
def _host_kept(**variables: str) -> Iterator[None]:
    """Set some environment variables for a moment, and undo what starting SWI-Prolog changes."""
    before = {name: os.environ.get(name) for name in variables}
    locales, leave = locale.setlocale(locale.LC_ALL), sys.exit
    os.environ.update(variables)
    try:
        yield
    finally:
        locale.setlocale(locale.LC_ALL, locales)
        sys.exit = leave
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


def _locked(query: _Query, goal: str) -> str | None:
    with _ONE_QUERY:
        return query(goal)


def _serve(query: _Query, request: str, watch: Watch) -> str:
    job = next(_JOB_NUMBERS)
    try:
        query(f"dfm_jobs:start_job({job}, {ascii_atom(request)})")
        while (reply := query(f"dfm_jobs:await_job({job}, {POLL_SECONDS}, Reply)")) is None:
            watch.poll()
        return reply
    finally:
        query(f"dfm_jobs:end_job({job})")
