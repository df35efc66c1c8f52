"""A spinner on standard error for work that takes a while."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_QUIET_SECONDS = 0.7  # a quick job shows nothing, and does not pay for importing rich


@contextmanager
def terminal_progress() -> Iterator[Callable[[str], None] | None]:
    """Give a callback that shows the work under way; None if nobody is watching."""
    if not sys.stderr.isatty():
        yield None
        return
    began = time.monotonic()
    update: Callable[[str], None] | None = None
    with ExitStack() as stack:

        def show(work: str) -> None:
            nonlocal update
            seconds = time.monotonic() - began
            if seconds > _QUIET_SECONDS:
                update = update or _start_spinner(stack)
                update(f"{work.capitalize()}, {seconds:.0f} s. Ctrl-C stops.")

        yield show


def _start_spinner(stack: ExitStack) -> Callable[[str], None]:
    from rich.console import Console

    return stack.enter_context(Console(stderr=True).status("", spinner="line")).update
