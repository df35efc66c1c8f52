"""The `repl` command."""

import json
import locale
import signal
import subprocess
import sys
from typing import Any

import click

from dfmlp.cli.options import model_options, time_limit_option
from dfmlp.dfm.analyses.loading import load
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.nodes import TableNode
from dfmlp.dfm.prolog.clause_files.sandbox import require_swipl
from dfmlp.dfm.prolog.generator import node_clauses, top_event
from dfmlp.dfm.prolog.installed import LOCALE, environment
from dfmlp.dfm.prolog.syntax import ascii_atom, constant
from dfmlp.support.installation import SERVER
from dfmlp.support.watch import IN_BROWSER


@click.command()
@model_options
@time_limit_option
def repl(model: str, **options: Any) -> None:
    """Open the SWI-Prolog prompt on a model or a clause file.

    Example: dfmlp repl pump
    """
    loaded = load(model, **options)  # a file that cannot run is refused with the usual status
    flags = [
        f"--{name.replace('_', '-')}={each}"
        for name, value in options.items()
        for each in (value if isinstance(value, tuple) else [] if value is None else [value])
    ]
    # -P keeps a student's folder off Python's import path.
    settings = {"command": [sys.executable, "-P", "-m", "dfmlp"], "file": model, "options": flags}
    if loaded.program and options.get("top"):
        settings["top"] = _top_clauses(loaded)
    if IN_BROWSER:  # the page of `lab web` has a prompt of its own, which takes the same settings
        click.echo(json.dumps(settings))
        return
    program = require_swipl()
    variables = environment() | {"DFMLP_PROMPT": json.dumps(settings), "PYTHONIOENCODING": "utf-8"}
    if locale.getencoding().upper() != "UTF-8":
        variables |= LOCALE
    begin = f"use_module({ascii_atom((SERVER / 'prompt.pl').as_posix())}, []), dfm_prompt:begin"
    # Ctrl-C is for Prolog. A handler, unlike SIG_IGN, is not handed down to it.
    usual = signal.signal(signal.SIGINT, lambda *_: None)
    try:
        subprocess.run([program, "-q", "-f", "none", "-g", begin], env=variables, check=False)
    finally:
        signal.signal(signal.SIGINT, usual)


def _top_clauses(model: Model) -> str:
    """Return the clauses for a clause file's --top: top_event/2, and a formula's helpers."""
    # The file's own nodes are open ones, even if it calls some of them helpers.
    helpers = [node for node in model.nodes.values() if isinstance(node, TableNode)]
    clauses = [clause for node in helpers for clause in node_clauses(model, node)]
    facts = [f"helper_node({constant(node.name)})." for node in helpers]
    return "\n".join([top_event(model), *clauses, *facts])
