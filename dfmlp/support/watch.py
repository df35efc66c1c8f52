"""Keeps long work stoppable: by Ctrl-C, by a time limit, and with word of its progress."""

import atexit
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from dfmlp.support.errors import LimitError

T = TypeVar("T")

POLL_SECONDS = 0.1
GIGABYTES = 2  # the memory limit, unless another is asked for
_QUICK_SECONDS = 0.5  # a job this quick does not pay for a look at its memory
# oxidd recurses on its caller's stack, once per level of a diagram. A main thread has as little
# as 1 MiB, and Windows refuses threads of 256 MiB.
_STACK_BYTES = 192 << 20
_STACK_SIZE_LOCK = threading.Lock()


_LAST_WAIT_SECONDS = 60


def stragglers() -> list[threading.Thread]:
    """Workers that were given up, and are still deep in one long diagram operation."""
    return [thread for thread in threading.enumerate() if thread.name == __name__]


@atexit.register
def _wait_for_stragglers() -> None:
    # One that is inside oxidd while Python shuts down crashes the process.
    for thread in stragglers():
        thread.join(_LAST_WAIT_SECONDS)


class _Abandoned(Exception):
    """Ends a worker whose result nobody waits for."""


class Watch:
    """The clock, the memory and the progress of one analysis."""

    def __init__(
        self,
        seconds: float | None = None,
        progress: Callable[[str], None] | None = None,
        gigabytes: float | None = None,
    ) -> None:
        self._gigabytes = gigabytes or GIGABYTES
        self._resident: int | None = None  # at the first look; a notebook's own data is not ours
        self._seconds = seconds
        self._progress = progress
        self._began = time.monotonic()
        self._abandoned = False
        self._stage = "working"
        self._way_out = ""
        self._steps = 0

    def begin(self, stage: str, way_out: str) -> None:
        """Name the work now under way, and what to try if it proves too big."""
        self._stage, self._way_out, self._steps = stage, way_out, 0

    def limit_error(self, reason: str) -> LimitError:
        """The error for a limit that the present stage has reached."""
        return LimitError(f"Stopped while {self._stage}: {reason}. {self._way_out}".rstrip())

    def scaled(self, size: int) -> int:
        """The size of a table that is sized for the usual memory limit, under this one."""
        return int(size * self._gigabytes / GIGABYTES)

    def memory_error(self) -> LimitError:
        """The error for the memory limit."""
        return self.limit_error(
            f"it needs more memory than --memory-limit {self._gigabytes:g} (GB) allows"
        )

    def step(self) -> None:
        """Count one unit of work. Every loop that can run long under `run` calls this."""
        self._steps += 1
        if self._abandoned:
            raise _Abandoned

    def poll(self) -> None:
        """Report progress and enforce the limits, in the thread that waits."""
        if self._seconds is not None and time.monotonic() - self._began > self._seconds:
            raise self.limit_error(f"the time limit of {self._seconds:g} s (--time-limit) ran out")
        if time.monotonic() - self._began > _QUICK_SECONDS:
            self._enforce_memory_limit()
        if self._progress:
            self._progress(self._stage + (f" ({self._steps:,} steps)" if self._steps else ""))

    def _enforce_memory_limit(self) -> None:
        import psutil

        try:
            resident = psutil.Process().memory_info().rss
        except (psutil.Error, OSError):  # as without /proc; the sizes of the tables still hold
            return
        self._resident = self._resident or resident
        if resident - self._resident > self._gigabytes * 1e9:
            raise self.memory_error()

    def run(self, work: Callable[[], T]) -> T:
        """Do the work in a thread with a deep stack, while this one stays awake for Ctrl-C."""
        outcome: Future[T] = Future()

        def attempt() -> None:
            try:
                outcome.set_result(work())
            except MemoryError:
                outcome.set_exception(self.memory_error())
            except BaseException as error:
                # A notebook keeps the last traceback, and with it every diagram in its frames.
                light = isinstance(error, LimitError | _Abandoned)
                outcome.set_exception(error.with_traceback(None) if light else error)

        worker = threading.Thread(target=attempt, name=__name__, daemon=True)
        try:
            self.poll()
            self._start(worker)
            while True:
                worker.join(POLL_SECONDS)
                if outcome.done():
                    return outcome.result()
                self.poll()
        except BaseException:
            self._abandoned = True
            raise

    def _start(self, worker: threading.Thread) -> None:
        with _STACK_SIZE_LOCK:
            usual = threading.stack_size(_STACK_BYTES)
            try:
                worker.start()
            except RuntimeError:
                raise self.limit_error("there is no memory left for a thread") from None
            finally:
                threading.stack_size(usual)
