"""A `swipl` process of its own for one clause file, limited from outside.

The sandbox inside accepts endless loops and printing, and `catch/3` can swallow any signal. So
time, memory and output are watched from here, and the process is always killed.
"""

import json
import queue
import subprocess
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from dfmlp.dfm.prolog.backends import HOW_TO_INSTALL
from dfmlp.dfm.prolog.process import find_swipl, start_server
from dfmlp.dfm.prolog.proofs import read_reply
from dfmlp.support.errors import InputError, Problem
from dfmlp.support.watch import POLL_SECONDS, Watch

MAX_MEMORY_BYTES = 512_000_000
MAX_PRINTED_BYTES = 10_000_000
MAX_REPLY_BYTES = 100_000_000
_STACK_LIMIT = "--stack-limit=200m"


class Sandbox:
    """Requests to `sandboxed.pl`, which lists them."""

    def __init__(self, child: "subprocess.Popen[bytes]", watch: Watch) -> None:
        import psutil

        self.watch = watch
        self._child = child
        self._replies: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._printed = 0
        self._process = psutil.Process(child.pid)
        # Where the system can, it also stops one huge allocation between two looks from here.
        with suppress(AttributeError, psutil.Error):
            self._process.rlimit(psutil.RLIMIT_DATA, (MAX_MEMORY_BYTES * 5 // 4,) * 2)
        self._gone = psutil.Error
        self.readers = [
            threading.Thread(target=self._read_replies, args=[child.stdout], daemon=True),
            threading.Thread(target=self._count_printing, args=[child.stderr], daemon=True),
        ]
        for reader in self.readers:
            reader.start()

    def ask(self, do: str, **request: object) -> dict[str, Any]:
        """The reply. Raises LimitError if the file takes too much."""
        assert self._child.stdin
        with suppress(OSError):  # if the child has gone, its reader says so
            self._child.stdin.write(json.dumps({"do": do, **request}, ensure_ascii=False).encode())
            self._child.stdin.write(b"\n")
            self._child.stdin.flush()
        while True:
            self._enforce_limits()
            with suppress(queue.Empty):
                line = self._replies.get(timeout=POLL_SECONDS / 2)
                break
        self._enforce_limits()
        if not (line.endswith(b"\n") and line.strip()):
            raise self.watch.limit_error("the clauses ended SWI-Prolog, or took too much memory")
        return read_reply(line.decode(errors="replace"), self.watch)

    def _enforce_limits(self) -> None:
        self.watch.poll()
        if self._printed > MAX_PRINTED_BYTES:
            raise self.watch.limit_error(f"the clauses print over {MAX_PRINTED_BYTES // 10**6} MB")
        with suppress(self._gone):
            if self._process.memory_info().rss > MAX_MEMORY_BYTES:
                raise self.watch.limit_error(
                    f"the clauses take over {MAX_MEMORY_BYTES // 10**6} MB of memory"
                )

    def _read_replies(self, stream: IO[bytes]) -> None:
        while (line := stream.readline(MAX_REPLY_BYTES)).endswith(b"\n"):
            self._replies.put(line)
        self._replies.put(b"")

    def _count_printing(self, stream: IO[bytes]) -> None:
        while self._printed <= MAX_PRINTED_BYTES and (chunk := stream.read(4096)):
            self._printed += len(chunk)


def require_swipl(file: str | None = None) -> str:
    """The program, for what Python cannot stand in for."""
    program = find_swipl()
    if program is None:
        raise InputError(Problem(f"this needs SWI-Prolog: {HOW_TO_INSTALL}", file))
    return program


@contextmanager
def sandbox(file: str, watch: Watch) -> Iterator[Sandbox]:
    """A fresh process, which is gone when the block ends."""
    program = require_swipl(file)
    child = start_server(program, "sandboxed.pl", "serve_sandboxed", subprocess.PIPE, _STACK_LIMIT)
    readers: list[threading.Thread] = []
    try:
        box = Sandbox(child, watch)
        readers = box.readers
        yield box
    finally:
        child.kill()
        child.wait()
        for reader in readers:
            reader.join()
        for stream in (child.stdin, child.stdout, child.stderr):
            with suppress(OSError):
                assert stream
                stream.close()
