"""Shares one time limit among the stages of an analysis."""

import threading
import time
from collections.abc import Callable
from typing import TypeVar

from dfmlp.errors import LimitError
from dfmlp.watch import Watch

T = TypeVar("T")

_GRACE_SECONDS = 5


class Deadline:
    """Starts its clock when it is made."""

    def __init__(self, seconds: float, progress: Callable[[str], None] | None) -> None:
        self._seconds, self._progress = seconds, progress
        self._end = time.monotonic() + seconds

    def run(self, work: Callable[[Watch], T], share: float = 1) -> T:
        """Do one stage under a Watch of its own, in a share of the time that is left."""
        end = time.monotonic() + share * (self._end - time.monotonic())
        whose = "the" if share == 1 else "its share of the"
        running = threading.Lock()

        def poll(stage: str) -> None:
            if time.monotonic() > end and running.locked():
                limit = f"time limit of {self._seconds:g} s (--time-limit)"
                raise watch.limit_error(f"{whose} {limit} ran out")
            if self._progress and running.locked():
                self._progress(stage)

        def stage() -> T:
            with running:
                return work(watch)

        watch = Watch(progress=poll)
        try:
            return watch.run(stage)
        except LimitError:
            # The worker stops at its next step. Only then is its memory free for the next stage.
            running.acquire(timeout=_GRACE_SECONDS)
            raise
