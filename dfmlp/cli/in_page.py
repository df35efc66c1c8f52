"""What the page of `lab web` asks of Python: to run a command, or to replay an implicant.

It runs under Pyodide. Each function takes and returns JSON text.
"""

import inspect
import io
import json
import shlex
import sys
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout
from typing import Any

import click

import dfmlp
from dfmlp.cli import commands
from dfmlp.cli.main import run
from dfmlp.dfm.analyses.implicant import Implicant
from dfmlp.dfm.analyses.replay import marked_cells
from dfmlp.dfm.model.literal import Literal
from dfmlp.support.errors import DfmlpError, InputError

_ABSENT = {"distributed", "jinja2", "loky", "matplotlib", "numpy", "openpyxl", "psutil", "scipy"}
_ABSENT |= {"python_calamine", "dfmlp.reporting", "dfmlp.teaching.browser"}


class _NotInPage(InputError, ModuleNotFoundError):
    """A package is missing. Code that can do without it sees an ImportError, and goes on."""


class _AbsentPackages:
    """The last finder on `sys.meta_path`. It explains why a job cannot be done in the page."""

    @staticmethod
    def find_spec(name: str, *_: object) -> None:
        if name in _ABSENT:
            raise _NotInPage(f"This needs {name}, which the page lacks. Install dfmlp to run it.")


def prepare() -> None:
    """Import what most requests need, so that the first is as quick as the rest."""
    sys.meta_path.append(_AbsentPackages)
    for name in "lab", "analyse", "clauses":
        _command(name)
    for name in "analyse", "check":
        getattr(dfmlp, name)


def split(line: str) -> str:
    """Return the `words` of a command line, as a shell would split it, or else an `error`."""
    try:
        return json.dumps({"words": shlex.split(line)})
    except ValueError as error:
        return json.dumps({"error": f"{error}."})


def run_command(arguments: str) -> str:
    """Run `dfmlp` with a list of arguments, and return its `status`, `out` and `err`."""
    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", "backslashreplace") for _ in range(2))
    with redirect_stdout(out), redirect_stderr(err):
        status = run(json.loads(arguments))
    return json.dumps({"status": status, "out": _written(out), "err": _written(err)})


def _written(stream: "io.TextIOWrapper[io.BytesIO]") -> str:
    stream.seek(0)
    return stream.read()


def timeline(request: str) -> str:
    """Return the timeline of an implicant, or else an `error`.

    The request's `source` has the arguments of the command that read the model. The implicant is
    given by its `rank` in that command's list, or by its `literals`.
    """
    asked = json.loads(request)
    try:
        name, *arguments = asked["source"]
        options = _command(name).make_context(name, arguments).params
        if "rank" in asked:
            result = dfmlp.analyse(**_accepted(dfmlp.analyse, options))
            *_, implicant = result.implicants(asked["rank"])
        else:
            implicant = _from_literals(asked["literals"])
            if not dfmlp.load(**_accepted(dfmlp.load, options), source=options["model"]).top:
                options["top"] = implicant.literals  # a file under way may have no top event yet
        replayed = dfmlp.replay(implicant=implicant, **_accepted(dfmlp.replay, options))
    except (DfmlpError, click.ClickException) as error:
        return json.dumps({"error": str(error)})
    cells = marked_cells(replayed)
    return json.dumps(
        {
            "implicant": str(implicant),
            "top": replayed.to_dict()["top"],
            "causes_top": replayed.causes_top,
            "times": list(next(iter(cells.values()))),
            "rows": [[node, [c._asdict() for c in row.values()]] for node, row in cells.items()],
        }
    )


def _from_literals(triples: Sequence[tuple[str, str, int]]) -> Implicant:
    literals = tuple(Literal(node, time, state) for node, state, time in triples)
    return Implicant(literals, None, tuple(map(str, literals)))


def _command(name: str) -> click.Command:
    command = commands.dfmlp.get_command(click.Context(commands.dfmlp), name)
    assert command
    return command


def _accepted(function: Any, options: dict[str, Any]) -> dict[str, Any]:
    """Return those of a command's options that were given, and that a function takes."""
    names = inspect.signature(function).parameters
    return {name: value for name, value in options.items() if name in names and value != ()}
