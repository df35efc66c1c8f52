"""Runs many jobs on any `concurrent.futures` executor, and stays stoppable meanwhile."""

import numbers
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, Executor, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

from dfmlp.support.errors import InputError, LimitError
from dfmlp.support.watch import POLL_SECONDS, Watch

T = TypeVar("T")

Stop = Callable[[], None]
"""A job calls this now and then. It raises if the result is no longer wanted."""

MAX_JOBS = 1000


def run_jobs(
    work: Sequence[Callable[[Stop], T]],
    what: str,
    watch: Watch,
    executor: Executor | None,
    jobs: int | None,
    processes: bool = False,
) -> list[T]:
    """Run some jobs, and return their results in order. They must be picklable.

    With no executor they run on `jobs` threads or processes, by default one for each core.
    """
    is_count = isinstance(jobs, numbers.Integral) and not isinstance(jobs, bool)
    if jobs is not None and not (is_count and 1 <= jobs <= MAX_JOBS):
        raise InputError(f"the number of jobs must be from 1 to {MAX_JOBS}, not {jobs!r}")
    workers = min(jobs or _cores(), len(work))
    with _pool(executor, workers, processes and workers > 1) as (pool, stop):
        futures = [pool.submit(job, stop) for job in work]
        try:
            while True:
                done, left = wait(futures, POLL_SECONDS, FIRST_EXCEPTION)
                for future in done:
                    future.result()
                if not left:
                    return [future.result() for future in futures]
                watch.begin(f"{what} ({len(done):,} of {len(futures):,} done)", "")
                watch.poll()
        finally:
            for future in futures:
                future.cancel()


@contextmanager
def _pool(
    executor: Executor | None, workers: int, processes: bool
) -> Iterator[tuple[Executor, Stop]]:
    if executor:
        yield executor, _go_on
    elif processes:
        # Unlike the standard pool, loky needs no main guard in a script, and can kill its workers.
        from loky import ProcessPoolExecutor

        pool = ProcessPoolExecutor(workers)
        try:
            yield pool, _go_on
        finally:
            pool.shutdown(kill_workers=True)
    else:
        stopped = threading.Event()

        def stop() -> None:
            if stopped.is_set():
                raise LimitError("The job was stopped.")

        with ThreadPoolExecutor(max(workers, 1)) as threads:
            try:
                yield threads, stop
            finally:
                stopped.set()


def _go_on() -> None:
    """The `Stop` of a job in another process, which cannot be told to stop."""


def _cores() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return len(usable(0)) if usable else os.cpu_count() or 1
