"""The group of all commands."""

import copy
import importlib

import click

_MODULES = {
    "analyse": "analyse importance fmea",
    "bdmp": "bdmp",
    "check": "check",
    "doctor": "doctor",
    "forward": "simulate replay",
    "grade": "grade",
    "lab": "lab",
    "models": "clauses tables convert new examples",
    "repl": "repl",
    "report": "report",
    "static": "network ask propagate export",
    "sweep": "sweep",
    "uncertainty": "uncertainty",
}
"""The commands that each module of this folder holds."""
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}
_ALIASES = {"analyze": "analyse"}


class _LazyGroup(click.Group):
    """A group that imports only the command that is run."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted([*_HOMES, *_ALIASES])

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in _ALIASES:
            alias = copy.copy(_load(_ALIASES[cmd_name]))
            alias.name, alias.hidden = cmd_name, True
            return alias
        if cmd_name in _HOMES:
            return _load(cmd_name)
        self.commands = {name: _load(name) for name in _HOMES}  # click suggests one of these
        return None


def _load(name: str) -> click.Command:
    command: click.Command = getattr(importlib.import_module(f"dfmlp.cli.{_HOMES[name]}"), name)
    return command


@click.group(
    cls=_LazyGroup,
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="dfmlp", message="dfmlp %(version)s")
def dfmlp() -> None:
    """Find how a dynamic system can fail, and how likely that is.

    A MODEL is a TOML file, a workbook, a clause file, or the name of an example. analyse,
    importance, uncertainty, check and report also take fault trees and equations.

    Example: dfmlp analyse pump
    """
