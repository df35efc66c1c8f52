"""Times a whole process, and reads its peak memory. Needs Linux or macOS."""

import json
import os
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
