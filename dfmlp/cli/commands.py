"""The group of all commands."""

import copy

import click

from dfmlp.cli.analyse import analyse, fmea, importance, replay, simulate, sweep, uncertainty
from dfmlp.cli.bdmp import bdmp
from dfmlp.cli.dispatch import with_static_models
from dfmlp.cli.doctor import doctor
from dfmlp.cli.models import check, clauses, convert, examples, new, tables
from dfmlp.cli.repl import repl
from dfmlp.cli.report import report
from dfmlp.cli.static import ask, export, network, propagate
from dfmlp.cli.teaching import grade, lab

analyse, importance, check = map(with_static_models, [analyse, importance, check])
_analyze = copy.copy(analyse)
_analyze.name, _analyze.hidden = "analyze", True


@click.group(
    commands=[
        analyse,
        _analyze,
        importance,
        uncertainty,
        simulate,
        replay,
        fmea,
        bdmp,
        sweep,
        network,
        ask,
        propagate,
        export,
        check,
        clauses,
        tables,
        convert,
        new,
        report,
        doctor,
        repl,
        grade,
        lab,
        examples,
    ],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="dfmlp", message="dfmlp %(version)s")
def dfmlp() -> None:
    """Find how a dynamic system can fail, and how likely that is.

    A MODEL is a TOML file, a workbook, a clause file, or the name of an example. analyse,
    importance, check and report also take fault trees and equations.

    Example: dfmlp analyse pump
    """
