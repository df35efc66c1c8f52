"""The `process` back end: a `swipl` of its own for each request."""

import subprocess
from contextlib import suppress
from functools import partial

from dfmlp.dfm.prolog.installed import LOCALE, environment, find_swipl
from dfmlp.dfm.prolog.proofs import Serve
from dfmlp.support.errors import DfmlpError
from dfmlp.support.installation import SERVER
from dfmlp.support.watch import Watch

# The user's init file and packs stay out, and Ctrl-C is Python's to handle.
_ARGUMENTS = ["-q", "-f", "none", "--no-packs", "--no-signals", "-t", "halt"]


def open_process() -> Serve:
    """Return the back end; or raise OSError if there is no `swipl`."""
    program = find_swipl()
    if program is None:
        raise FileNotFoundError("swipl is not on the PATH")
    return partial(_serve, program)


def start_server(
    program: str, script: str, goal: str, stderr: int, *flags: str
) -> "subprocess.Popen[bytes]":
    """Run a goal of one of the server's files, with pipes to and from it."""
    try:
        return subprocess.Popen(
            [program, *flags, *_ARGUMENTS, "-g", goal, script],
            cwd=SERVER,
            env=environment() | LOCALE,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=stderr,
        )
    except OSError as error:
        raise DfmlpError(f"{program} does not start: {error}") from None


def _serve(program: str, request: str, watch: Watch) -> str:
    child = start_server(program, "server.pl", "serve_stdio", subprocess.DEVNULL)
    assert child.stdin and child.stdout
    source, sink = child.stdout, child.stdin

    def exchange() -> bytes:
        # The input stays open: its closing tells the child that this process has gone.
        with suppress(OSError):
            sink.write(request.encode() + b"\n")
            sink.flush()
        return source.readline()

    try:
        return watch.run(exchange).decode(errors="replace")
    finally:
        child.kill()
        child.wait()
        source.close()
        with suppress(OSError):
            sink.close()
