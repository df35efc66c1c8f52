"""Runs Graphviz's `dot` layout, which comes inside the wheels of pygraphviz.

It runs in a process of its own. Graphviz is not thread-safe, sets the locale while it works, and
cannot be stopped from inside.
"""

import json
import subprocess
import sys
from functools import lru_cache
from typing import Any

from dfmlp.support.errors import LimitError

_PROGRAM = """
import sys, pygraphviz
graph = pygraphviz.AGraph(string=sys.stdin.read())
sys.stdout.buffer.write(graph.draw(format="json0", prog="dot"))
"""


@lru_cache(maxsize=8)  # the variants of a lab share one graph
def laid_out(dot: str, seconds: float) -> Any:
    """Return Graphviz's JSON for a graph in the DOT language. Raises LimitError if it has none."""
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-c", _PROGRAM],
            input=dot.encode(),
            capture_output=True,
            timeout=min(seconds, 86_400),
        )
    except subprocess.TimeoutExpired:
        raise LimitError(f"Graphviz did not lay out the graph within {seconds:g} s.") from None
    except OSError as error:
        raise LimitError(f"Graphviz could not be started: {error}.") from None
    try:
        return json.loads(done.stdout)
    except ValueError:
        said = done.stderr.decode(errors="replace").strip().splitlines() or ["it stopped"]
        raise LimitError(f"Graphviz could not lay out the graph: {said[-1]}.") from None
