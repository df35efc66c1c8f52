"""Times a whole process, and reads its peak memory. Needs Linux or macOS."""

import json
import os
import re
import resource
import signal
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

DFMLP = [sys.executable, "-m", "dfmlp"]

_ADDRESS_SPACE = 8 << 30
_MOST_SECONDS = 900
_LONG_SECONDS = 10
_RSS_BYTES = 1 if sys.platform == "darwin" else 1024  # the unit of ru_maxrss


@dataclass(frozen=True)
class Measurement:
    """Median seconds, the highest peak of memory in MB, and the command's JSON."""

    seconds: float
    megabytes: float
    reply: dict[str, Any]


def measure(arguments: list[str], runs: int) -> Measurement:
    """Run `dfmlp ARGUMENTS --json` once to warm the caches, then `runs` times if it is quick."""
    first = _run(arguments)
    counted = [first] if first.seconds > _LONG_SECONDS else [_run(arguments) for _ in range(runs)]
    return Measurement(
        statistics.median(run.seconds for run in counted),
        max(run.megabytes for run in counted),
        counted[0].reply,
    )


def cpu_until(command: list[str], pattern: str, most: int) -> tuple[float, list[str]] | None:
    """The CPU seconds until a command prints a pattern, and its groups; None if it never does."""

    def limit() -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (most, most))

    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, preexec_fn=limit
    ) as child:
        assert child.stdout
        found = next(filter(None, (re.search(pattern, line) for line in child.stdout)), None)
        os.kill(child.pid, signal.SIGKILL)  # Popen.kill may reap it, and lose its usage
        _, _, usage = os.wait4(child.pid, 0)
    return (usage.ru_utime + usage.ru_stime, list(found.groups())) if found else None


class Run(NamedTuple):
    """One whole process that ended well."""

    seconds: float
    megabytes: float
    output: str


def run_once(command: list[str], most_seconds: float) -> Run | None:
    """None if it fails or runs out of time. It may take 8 GB of address space."""

    def limit() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (_ADDRESS_SPACE, _ADDRESS_SPACE))

    began = time.perf_counter()
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, preexec_fn=limit, start_new_session=True
    ) as child:
        assert child.stdout
        timer = threading.Timer(most_seconds, os.killpg, [child.pid, signal.SIGKILL])
        timer.start()
        try:
            output = child.stdout.read()
        except KeyboardInterrupt:  # Ctrl-C does not reach another session
            os.killpg(child.pid, signal.SIGKILL)
            raise
        finally:
            timer.cancel()
        _, status, usage = os.wait4(child.pid, 0)
    seconds = time.perf_counter() - began
    return None if status else Run(seconds, usage.ru_maxrss * _RSS_BYTES / 1e6, output)


def take_turns(commands: Mapping[str, list[str]], runs: int, seconds: float) -> dict[str, Run]:
    """Return the median time, the highest peak and an output of the commands that finish."""
    done: dict[str, list[Run]] = {name: [] for name in commands}
    for _ in range(runs):
        for name in list(done):
            if run := run_once(commands[name], seconds):
                done[name].append(run)
            else:
                del done[name]
    return {
        name: Run(
            statistics.median(run.seconds for run in each),
            max(run.megabytes for run in each),
            each[0].output,
        )
        for name, each in done.items()
    }


def _run(arguments: list[str]) -> Measurement:
    done = run_once([*DFMLP, *arguments, "--json"], _MOST_SECONDS)
    if done is None:
        sys.exit(f"dfmlp {' '.join(arguments)} failed")
    return Measurement(done.seconds, done.megabytes, json.loads(done.output))
