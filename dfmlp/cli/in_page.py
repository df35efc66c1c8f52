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
from dataclasses import replace
from typing import Any

import click

import dfmlp
from dfmlp.cli import commands
from dfmlp.cli.main import run
from dfmlp.dfm.analyses.implicant import Implicant
from dfmlp.dfm.analyses.replay import Replay, replay
from dfmlp.dfm.model.literal import Literal
from dfmlp.support.errors import DfmlpError, InputError

_COMMANDS = "analyse check clauses convert examples fmea importance lab new repl replay tables"
_OTHER_COMMANDS = set(commands._HOMES) - set(_COMMANDS.split())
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
    """Leave out what the page cannot run, and import now what most requests need."""
    for name in _OTHER_COMMANDS:
        del commands._HOMES[name]  # --help would import them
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
    words = json.loads(arguments)
    if words and words[0] in _OTHER_COMMANDS:
        refusal = f"The page cannot run `{words[0]}`. Install dfmlp to run it.\n"
        return json.dumps({"status": 2, "out": "", "err": refusal})
    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", "backslashreplace") for _ in range(2))
    with redirect_stdout(out), redirect_stderr(err):
        status = run(words)
    return json.dumps({"status": status, "out": _written(out), "err": _written(err)})


def _written(stream: "io.TextIOWrapper[io.BytesIO]") -> str:
    stream.seek(0)
    return stream.read()


def timeline(request: str) -> str:
    """Return the timeline of an implicant, or else an `error`.

    The request's `source` has the arguments of the command that read the model. The implicant is
    given by its `rank` in that command's list, or by its `literals`.
    """
    try:
        replayed = _replay(json.loads(request))
    except (DfmlpError, click.ClickException) as error:
        return json.dumps({"error": str(error)})
    facts = replayed._summary(None).facts
    if not replayed.causes_top:  # a proof of another event, in which brackets would mislead
        replayed = replace(replayed, model=replace(replayed.model, top=()))
    (table,) = replayed._summary(None).more
    return json.dumps(
        {
            "facts": facts,
            "causes_top": replayed.causes_top,
            "headings": [column.heading for column in table.columns],
            "rows": [row.cells for row in table.rows],
            "legend": table.caption,
        }
    )


def _replay(asked: dict[str, Any]) -> Replay:
    name, *arguments = asked["source"]
    options = _command(name).make_context(name, arguments).params
    if isinstance(options["model"], tuple):  # `analyse` takes several files, for a fault tree
        options["model"] = options["model"][0]
    model = dfmlp.load(options["model"], **_accepted(dfmlp.load, options))
    if options.get("each_top"):
        raise InputError("Choose one top event with --top.")
    if "rank" in asked:
        *_, implicant = dfmlp.analyse(**_accepted(dfmlp.analyse, options)).implicants(asked["rank"])
    else:
        implicant = _from_literals(asked["literals"])
        if not model.top:  # a file under way may have no top event yet
            options["top"] = implicant.literals
    return replay(implicant=implicant, **_accepted(replay, options))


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
