"""The `doctor` command: what is installed, and how to get the rest."""

import importlib.util
import json
import platform
import subprocess
import sys
from importlib.metadata import version

import click

from dfmlp.cli.options import json_option
from dfmlp.cli.output import print_json
from dfmlp.dfm.options import BACKENDS
from dfmlp.dfm.prolog.backends import HOW_TO_INSTALL
from dfmlp.dfm.prolog.installed import find_swipl
from dfmlp.support.results.printable import JSON_FORMAT

_SECONDS = 30


@click.command()
@json_option
def doctor(as_json: bool) -> None:
    """Say which SWI-Prolog and back ends were found, and how to get the rest.

    Example: dfmlp doctor
    """
    program = find_swipl()
    prolog = program and _output([program, "--version"]).strip()
    problems = {name: _problem(name) for name in BACKENDS}
    has_dask = importlib.util.find_spec("distributed") is not None
    if as_json:
        print_json(
            {
                "format": JSON_FORMAT,
                "dfmlp": version("dfmlp"),
                "python": platform.python_version(),
                "swipl": program,
                "swipl_version": prolog,
                "backends": {n: {"works": not p, "problem": p} for n, p in problems.items()},
                "dask": has_dask,
            }
        )
        return
    default = next((name for name, problem in problems.items() if not problem), None)
    missing = f"not found. Clause files, the prompt and grading need it: {HOW_TO_INSTALL}"
    lines = {
        "dfmlp": f"{version('dfmlp')}, on Python {platform.python_version()}",
        "SWI-Prolog": f"{prolog}, at {program}" if program else missing,
        **{
            f"Back end {name}": problem or "works" + ", and is the default" * (name == default)
            for name, problem in problems.items()
        },
        "Dask": "installed"
        if has_dask
        else "not installed. For --scheduler: pip install distributed",
    }
    click.echo("\n".join(f"{label:<17} {text}" for label, text in lines.items()))


def _problem(backend: str) -> str | None:
    """Return why a back end does not work, or None.

    It is tried in a process of its own, since one process can embed only one Prolog.
    """
    command = [
        sys.executable,
        "-P",
        "-m",
        "dfmlp",
        "analyse",
        "pump",
        "--json",
        "--backend",
        backend,
    ]
    try:
        problems = json.loads(_output(command)).get("problems")
    except ValueError:
        return "it crashed or did not answer"
    return problems[0]["message"].partition(" Leave out")[0] if problems else None


def _output(command: list[str]) -> str:
    try:
        done = subprocess.run(command, capture_output=True, timeout=_SECONDS, check=False)
    except (OSError, subprocess.TimeoutExpired):
        return ""
    return done.stdout.decode(errors="replace")
