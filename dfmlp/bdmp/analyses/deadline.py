"""Shares one time limit among the stages of an analysis. Each has the whole memory limit."""

import threading
import time
from collections.abc import Callable
from typing import TypeVar

from dfmlp.support.errors import LimitError
from dfmlp.support.watch import Watch

T = TypeVar("T")

_GRACE_SECONDS = 5


class Deadline:
    """The time limit of a whole analysis, counted from when this is made."""

    def __init__(
        self, seconds: float, gigabytes: float, progress: Callable[[str], None] | None
    ) -> None:
        self._seconds, self._gigabytes, self._progress = seconds, gigabytes, progress
        self._end = time.monotonic() + seconds

    def run(self, work: Callable[[Watch], T], share: Callable[[], float] = lambda: 1) -> T:
        """Do one stage under a Watch of its own, in a share of the time that is left.

        The share is asked for again and again, since it may depend on what the stage finds.
        """
        began, running = time.monotonic(), threading.Lock()

        def poll(stage: str) -> None:
            if not running.locked():
                return  # the stage has not named itself yet
            if time.monotonic() > began + share() * (self._end - began):
                whose = "the" if share() == 1 else "its share of the"
                limit = f"time limit of {self._seconds:g} s (--time-limit)"
                raise watch.limit_error(f"{whose} {limit} ran out")
            if self._progress:
                self._progress(stage)

        def stage() -> T:
            with running:
                return work(watch)

        watch = Watch(None, poll, self._gigabytes)
        try:
            return watch.run(stage)
        except LimitError:
            # The worker stops at its next step. Only then is its memory free for the next stage.
            running.acquire(timeout=_GRACE_SECONDS)
            raise
