"""A fresh SWI-Prolog for one clause file, limited from outside.

The sandbox inside accepts endless loops and printing, and `catch/3` can swallow any signal. So
time, memory and output are watched from here. It is a `swipl` process, which is always killed,
or in a browser a WebAssembly instance, which the page's worker resets.
"""

import importlib
import json
import queue
import subprocess
import threading
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from dfmlp.dfm.prolog.backends import HOW_TO_INSTALL
from dfmlp.dfm.prolog.installed import find_swipl
from dfmlp.dfm.prolog.process import start_server
from dfmlp.dfm.prolog.proofs import read_reply
from dfmlp.support.errors import InputError, Problem
from dfmlp.support.watch import IN_BROWSER, POLL_SECONDS, Watch

MAX_MEMORY_BYTES = 512_000_000
MAX_PRINTED_BYTES = 10_000_000
MAX_REPLY_BYTES = 100_000_000
_STACK_LIMIT = "--stack-limit=200m"


class Sandbox(ABC):
    """A Prolog that holds one clause file, and answers the requests that `sandboxed.pl` lists."""

    def __init__(self, watch: Watch) -> None:
        self.watch = watch

    def ask(self, do: str, **request: object) -> dict[str, Any]:
        """Return the reply. Raises LimitError if the file takes too much."""
        reply = self._exchange(json.dumps({"do": do, **request}, ensure_ascii=False))
        self._enforce_limits()
        if not reply.strip():
            raise self.watch.limit_error("the clauses ended SWI-Prolog, or took too much memory")
        return read_reply(reply, self.watch)

    def _enforce_limits(self) -> None:
        self.watch.poll()
        printed, memory = self._usage()
        if printed > MAX_PRINTED_BYTES:
            raise self.watch.limit_error(f"the clauses print over {MAX_PRINTED_BYTES // 10**6} MB")
        if memory > MAX_MEMORY_BYTES:
            raise self.watch.limit_error(
                f"the clauses take over {MAX_MEMORY_BYTES // 10**6} MB of memory"
            )

    @abstractmethod
    def _exchange(self, request: str) -> str:
        """Return the reply's text, or an empty text if Prolog has ended."""

    @abstractmethod
    def _usage(self) -> tuple[int, int]:
        """Return the bytes that the file has printed, and the bytes of memory in use."""

    @abstractmethod
    def close(self) -> None:
        """End Prolog, and forget the file."""


class _PageSandbox(Sandbox):
    """A client of `teaching/browser/worker/sandbox.js`, which gives up at the limits it is told."""

    def __init__(self, watch: Watch) -> None:
        super().__init__(watch)
        self._host = importlib.import_module("dfmlp_sandbox")
        self._host.open(MAX_PRINTED_BYTES, MAX_MEMORY_BYTES)

    def _exchange(self, request: str) -> str:
        # At the time limit the page ends Python too, so it is given the message beforehand.
        return str(self._host.ask(request, self.watch.seconds_left(), str(self.watch.time_error())))

    def _usage(self) -> tuple[int, int]:
        return self._host.printed(), 0  # the page caps its memory, so that need not be measured

    def close(self) -> None:
        self._host.close()


class _ProcessSandbox(Sandbox):
    """A `swipl` process, with a thread to read each of its two streams."""

    def __init__(self, program: str, watch: Watch) -> None:
        import psutil

        super().__init__(watch)
        self._child = child = start_server(
            program, "sandboxed.pl", "serve_sandboxed", subprocess.PIPE, _STACK_LIMIT
        )
        self._replies: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._printed = 0
        self._readers: list[threading.Thread] = []
        self._gone = psutil.Error
        try:
            self._process = psutil.Process(child.pid)
            # Polling could miss one huge allocation, so the operating system caps it where it can.
            with suppress(AttributeError, psutil.Error):
                self._process.rlimit(psutil.RLIMIT_DATA, (MAX_MEMORY_BYTES * 5 // 4,) * 2)
            for read, stream in (self._read_replies, child.stdout), (self._count, child.stderr):
                reader = threading.Thread(target=read, args=[stream], daemon=True)
                reader.start()
                self._readers.append(reader)
        except BaseException:
            self.close()
            raise

    def _exchange(self, request: str) -> str:
        assert self._child.stdin
        with suppress(OSError):  # if the child has gone, its reader says so
            self._child.stdin.write(request.encode() + b"\n")
            self._child.stdin.flush()
        while True:
            self._enforce_limits()
            with suppress(queue.Empty):
                return self._replies.get(timeout=POLL_SECONDS / 2).decode(errors="replace")

    def _usage(self) -> tuple[int, int]:
        with suppress(self._gone):
            return self._printed, self._process.memory_info().rss
        return self._printed, 0

    def close(self) -> None:
        child = self._child
        child.kill()
        child.wait()
        for reader in self._readers:
            reader.join()
        for stream in (child.stdin, child.stdout, child.stderr):
            with suppress(OSError):
                assert stream
                stream.close()

    def _read_replies(self, stream: IO[bytes]) -> None:
        while (line := stream.readline(MAX_REPLY_BYTES)).endswith(b"\n"):
            self._replies.put(line)
        self._replies.put(b"")

    def _count(self, stream: IO[bytes]) -> None:
        while self._printed <= MAX_PRINTED_BYTES and (chunk := stream.read(4096)):
            self._printed += len(chunk)


def require_swipl(file: str | None = None) -> str:
    """Return the path of `swipl`, or raise InputError with how to install it."""
    if IN_BROWSER:
        raise InputError("This cannot be done in the page. Install dfmlp to run it.")
    program = find_swipl()
    if program is None:
        raise InputError(Problem(f"this needs SWI-Prolog: {HOW_TO_INSTALL}", file))
    return program


@contextmanager
def sandbox(file: str, watch: Watch) -> Iterator[Sandbox]:
    """Start a fresh Prolog, which is gone when the block ends."""
    box = _PageSandbox(watch) if IN_BROWSER else _ProcessSandbox(require_swipl(file), watch)
    try:
        yield box
    finally:
        box.close()
