"""The `dfmlp` program: runs a command, and turns every failure into a message and a status."""

import gc
import io
import os
import sys
from collections.abc import Sequence
from dataclasses import asdict
from typing import NoReturn

import click

from dfmlp.cli.commands import dfmlp
from dfmlp.cli.output import print_json
from dfmlp.support.errors import DfmlpError, InputError, LimitError, Problem
from dfmlp.support.results.printable import JSON_FORMAT
from dfmlp.support.watch import stragglers

_STATUS = {"internal": 1, "input": 2, "limit": 3, "interrupted": 130}
_TEXT_OPTIONS = ("--top", "--given", "--vary", "--add", "--assume", "--prove", "--seed", "--name")


def main() -> NoReturn:
    """Run the command line's arguments, and exit."""
    gc.set_threshold(50_000)  # importing makes many objects, and little garbage
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a pipe on Windows is not Unicode
    # Starting OpenBLAS's threads is much of numpy's import, and the products here are small.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    status = run(expanded(sys.argv[1:]) if os.name == "nt" else sys.argv[1:])
    if stragglers() or status in (_STATUS["limit"], _STATUS["interrupted"]):
        os._exit(status)  # nothing can interrupt them, and all output has been flushed
    gc.freeze()  # spares a last collection of what the system frees anyway
    sys.exit(status)


def expanded(arguments: Sequence[str]) -> list[str]:
    """Return the arguments with patterns such as *.pl expanded, which no Windows shell does.

    The value of an option is left alone, since a formula can hold * and brackets. So is a name that
    exists, and a pattern that matches nothing.
    """
    import glob

    words: list[str] = []
    for before, word in zip(["", *arguments], arguments, strict=False):
        is_text = word.startswith("-") or before in _TEXT_OPTIONS or os.path.exists(word)  # noqa: PTH110
        pattern = word.replace("[", "[[]")  # only * and ? are wild on Windows
        words += [word] if is_text else sorted(glob.glob(pattern)) or [word]  # noqa: PTH207
    return words


def run(arguments: Sequence[str]) -> int:
    """Run a command, and return its exit status."""
    try:
        dfmlp.main(list(arguments), prog_name="dfmlp", standalone_mode=False)
        return 0
    except click.ClickException as error:
        error.show()
        return _fail("input", [Problem(error.format_message())], arguments, shown=True)
    except InputError as error:
        return _fail("input", error.problems, arguments)
    except LimitError as error:
        return _fail("limit", [Problem(str(error))], arguments)
    except MemoryError:
        return _fail(
            "limit",
            [
                Problem(
                    "Out of memory. Try --limit, or a lower --memory-limit to see where it goes."
                )
            ],
            arguments,
        )
    except (click.Abort, KeyboardInterrupt):
        return _fail("interrupted", [Problem("Stopped.")], arguments)
    except (DfmlpError, OSError) as error:
        return _fail("internal", [Problem(str(error))], arguments)
    except Exception as error:
        message = f"dfmlp has a fault: {error!r}. Please report it, with the model."
        return _fail("internal", [Problem(message)], arguments)


def _fail(
    kind: str, problems: Sequence[Problem], arguments: Sequence[str], shown: bool = False
) -> int:
    if not shown:
        click.echo("\n".join(map(str, problems)), err=True)
    if "--json" in arguments:
        print_json({"format": JSON_FORMAT, "error": kind, "problems": list(map(asdict, problems))})
    return _STATUS[kind]
