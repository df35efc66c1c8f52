"""Times a whole process, and reads its peak memory. Needs Linux or macOS."""

import json
import os
import re
import resource
import signal
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from typing import Any

_RSS_BYTES = 1 if sys.platform == "darwin" else 1024  # the unit of ru_maxrss


@dataclass(frozen=True)
class Measurement:
    """Median seconds, the highest peak of memory in MB, and the command's JSON."""

    seconds: float
    megabytes: float
    reply: dict[str, Any]


def measure(arguments: list[str], runs: int) -> Measurement:
    """Run `dfmlp ARGUMENTS --json` once to warm the caches, then `runs` times."""
    _, *counted = (_run(arguments) for _ in range(runs + 1))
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


def _run(arguments: list[str]) -> Measurement:
    began = time.perf_counter()
    command = [sys.executable, "-m", "dfmlp", *arguments, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as child:
        assert child.stdout
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    seconds = time.perf_counter() - began
    if status:
        sys.exit(f"dfmlp {' '.join(arguments)} failed")
    return Measurement(seconds, usage.ru_maxrss * _RSS_BYTES / 1e6, json.loads(output))
