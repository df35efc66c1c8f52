"""Keeps long work stoppable: by Ctrl-C, by limits of time and memory, and with word of progress."""

import atexit
import math
import sys
import threading
import time
from collections.abc import Callable
from typing import TypeVar

from dfmlp.support.errors import LimitError

T = TypeVar("T")

IN_BROWSER = sys.platform == "emscripten"
"""Whether this is Pyodide, which has no threads, no other processes and no compiled packages."""

POLL_SECONDS = 0.1
GIGABYTES = 2  # the memory limit, unless another is asked for
_QUICK_SECONDS = 0.5  # a job this quick does not pay for a look at its memory
_LAST_WAIT_SECONDS = 60
# oxidd recurses on its caller's stack, once per level of a diagram. A main thread has as little
# as 1 MiB, and Windows refuses threads of 256 MiB. The smaller sizes are for a tight `ulimit -v`.
_STACK_SIZES = (192 << 20, 48 << 20, 8 << 20)
_STACK_SIZE_LOCK = threading.Lock()


class _Worker(threading.Thread):
    """The thread in which `Watch.run` does its work."""

    stack_bytes = 0


class _Abandoned(Exception):
    """Ends a worker whose result nobody waits for."""


class _Overdue(Exception):
    """Ends the part of a job that `Watch.attempt` gave a limit of its own."""


def stragglers() -> list[threading.Thread]:
    """Return the workers that were given up, and are still inside one long diagram operation."""
    return [thread for thread in threading.enumerate() if isinstance(thread, _Worker)]


@atexit.register
def _wait_for_stragglers() -> None:
    # One that is inside oxidd while Python shuts down crashes the process.
    for thread in stragglers():
        thread.join(_LAST_WAIT_SECONDS)


def can_reserve(size: int) -> bool:
    """Whether the system would now grant so many bytes. No page is touched, so this is quick."""
    try:
        bytes(size)
    except (MemoryError, OverflowError):
        return False
    return True


def stack_share() -> float:
    """Return this thread's stack as a share of the deepest that `Watch.run` asks for."""
    thread = threading.current_thread()
    return thread.stack_bytes / _STACK_SIZES[0] if isinstance(thread, _Worker) else 1.0


class Watch:
    """The clock, the memory limit and the progress of one analysis."""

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
        self._part_deadline = self._part_last_step = math.inf
        self._next_poll = math.inf  # finite only while no other thread does the polling
        self._alert = False  # whether `step` has more to do than count
        self._stage = "working"
        self._way_out = ""
        self._steps = self._steps_before_stage = 0

    @property
    def steps_taken(self) -> int:
        """The number of calls of `step`, in all stages."""
        return self._steps

    def begin(self, stage: str, way_out: str) -> None:
        """Name the work now under way, and what to try if it proves too big."""
        self._stage, self._way_out, self._steps_before_stage = stage, way_out, self._steps

    def limit_error(self, reason: str) -> LimitError:
        """Return the error for a limit that the present stage has reached."""
        return LimitError(f"Stopped while {self._stage}: {reason}. {self._way_out}".rstrip())

    def scaled(self, size: int) -> int:
        """Scale the size of a table from the default memory limit to this watch's."""
        return int(size * self._gigabytes / GIGABYTES)

    def time_error(self) -> LimitError:
        """Return the error for the time limit."""
        seconds = math.inf if self._seconds is None else self._seconds
        return self.limit_error(f"the time limit of {seconds:g} s (--time-limit) ran out")

    def memory_error(self) -> LimitError:
        """Return the error for the memory limit, or for the system's if that is the lower."""
        if not IN_BROWSER and not can_reserve(int(self._gigabytes * 1e9)):
            return self.limit_error("it needs more memory than the system allows")
        return self.limit_error(
            f"it needs more memory than --memory-limit {self._gigabytes:g} (GB) allows"
        )

    def seconds_left(self) -> float:
        """Return the time until the time limit, or the present attempt's; infinity if none."""
        end = math.inf if self._seconds is None else self._began + self._seconds
        return max(0.0, min(end, self._part_deadline) - time.monotonic())

    def step(self) -> None:
        """Count one unit of work. Every loop that can run long under `run` calls this."""
        self._steps += 1
        if self._alert:
            if self._abandoned:
                raise _Abandoned
            now = time.monotonic()
            if now > self._next_poll:
                self._next_poll = now + POLL_SECONDS
                self.poll()
            if now > self._part_deadline or self._steps > self._part_last_step:
                raise _Overdue

    def attempt(
        self, work: Callable[[], T], seconds: float = math.inf, steps: int | None = None
    ) -> T | None:
        """Return the result of one part of a job, or None if it takes over `seconds` or `steps`.

        The part ends at its first `step` past either, and the job goes on in the stage that it
        had before. Attempts may be nested. The job's own limits still raise LimitError.
        """
        deadline, last_step = self._part_deadline, self._part_last_step
        stage = self._stage, self._way_out
        self._part_deadline = min(deadline, time.monotonic() + seconds)
        self._part_last_step = min(last_step, math.inf if steps is None else self._steps + steps)
        self._alert = True
        try:
            return work()
        except _Overdue:
            if time.monotonic() > deadline or self._steps > last_step:
                raise  # an attempt around this one is over too
            self.begin(*stage)
            return None
        finally:
            self._part_deadline, self._part_last_step = deadline, last_step
            self._alert = min(deadline, last_step, self._next_poll) < math.inf
            if self._abandoned:  # looked at last, since the waiting thread may set it at any time
                self._alert = True

    def poll(self) -> None:
        """Report progress and enforce the limits. The thread that waits for the work calls this."""
        if self._seconds is not None and time.monotonic() - self._began > self._seconds:
            raise self.time_error()
        if time.monotonic() - self._began > _QUICK_SECONDS and not IN_BROWSER:
            self._enforce_memory_limit()
        if self._progress:
            steps = self._steps - self._steps_before_stage
            self._progress(self._stage + (f" ({steps:,} steps)" if steps else ""))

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
        """Do the work in a thread with a deep stack, while this one stays awake for Ctrl-C.

        A browser has no threads. There the work is done here, and `step` does the polling.
        """
        self.poll()
        try:
            return self._run_here(work) if IN_BROWSER else self._run_in_thread(work)
        except MemoryError:
            pass  # leaving this block frees the traceback, and the diagrams in its frames
        raise self.memory_error()

    def _run_here(self, work: Callable[[], T]) -> T:
        before = self._next_poll, self._alert
        self._next_poll, self._alert = time.monotonic() + POLL_SECONDS, True
        try:
            return work()
        finally:
            self._next_poll, self._alert = before

    def _run_in_thread(self, work: Callable[[], T]) -> T:
        results: list[T] = []
        errors: list[BaseException] = []

        def keep_outcome() -> None:
            try:
                results.append(work())
            except MemoryError:
                errors.append(MemoryError())
            except BaseException as error:
                # A notebook keeps the last traceback, and with it every diagram in its frames.
                light = isinstance(error, LimitError | _Abandoned | _Overdue)
                errors.append(error.with_traceback(None) if light else error)

        worker = _Worker(target=keep_outcome, daemon=True)
        try:
            self._start(worker)
            worker.join(POLL_SECONDS)
            while worker.is_alive():
                self.poll()
                worker.join(POLL_SECONDS)
        except BaseException:
            self._abandoned = True
            self._alert = True
            raise
        if errors:
            raise errors.pop()
        return results[0]

    def _start(self, worker: _Worker) -> None:
        # The stack takes at most a fifth of what is left, since the diagrams need the rest.
        roomy = (size for size in _STACK_SIZES if can_reserve(5 * size))
        worker.stack_bytes = next(roomy, _STACK_SIZES[-1])
        with _STACK_SIZE_LOCK:
            usual = threading.stack_size(worker.stack_bytes)
            try:
                worker.start()
            except RuntimeError:
                raise self.limit_error("there is no memory left for a thread") from None
            finally:
                threading.stack_size(usual)
