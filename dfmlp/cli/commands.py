"""The group of all commands."""

import copy

import click

from dfmlp.cli.analyse import analyse
from dfmlp.cli.bdmp import bdmp
from dfmlp.cli.models import check, clauses, examples

_analyze = copy.copy(analyse)
_analyze.name, _analyze.hidden = "analyze", True


@click.group(
    commands=[analyse, _analyze, bdmp, check, clauses, examples],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="dfmlp", message="dfmlp %(version)s")
def dfmlp() -> None:
    """Find how a dynamic system can fail, and how likely that is.

    A MODEL is a TOML file, or the name of an example. To begin: dfmlp analyse pump
    """
