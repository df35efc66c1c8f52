"""The `report` command."""

from pathlib import Path
from typing import Any

import click

import dfmlp
from dfmlp.bdmp.analyses.options import TRIMMINGS
from dfmlp.cli.options import (
    backend_option,
    ccf_option,
    event_options,
    force_option,
    histogram_option,
    json_option,
    memory_limit_option,
    truncation_options,
)
from dfmlp.cli.output import report_written
from dfmlp.cli.progress import terminal_progress
from dfmlp.reporting.request import DEFAULT_ROWS, DEFAULT_SECONDS
from dfmlp.support.errors import InputError, Problem
from dfmlp.support.files.saving import refuse_existing


@click.command(context_settings={"show_default": True})
@click.argument("files", metavar="MODEL", nargs=-1, required=True)
@click.option("-o", "--output", type=Path, metavar="FILE", default="report.html", help="The page.")
@click.option("--figures", type=Path, metavar="FOLDER", help="Also save each figure as SVG.")
@force_option
@event_options
@ccf_option
@backend_option
@truncation_options
@click.option("--cut-sets", is_flag=True, help="Static models: leave out the prime implicants.")
@click.option("--mission-time", "--time", type=float, metavar="T", help="Fault trees and BDMPs.")
@histogram_option
@click.option("--trimming", type=click.Choice(TRIMMINGS), default=TRIMMINGS[0], help="BDMPs.")
@click.option("--source", metavar="NODE", help="Networks: where the connection starts.")
@click.option("--target", metavar="NODE", help="Networks: where it must arrive.")
@click.option("--directed", is_flag=True, default=None, help="Networks: edges have a direction.")
@click.option(
    "--limit", type=int, metavar="N", default=DEFAULT_ROWS, help="Rows a table; 0 for all."
)
@click.option(
    "--time-limit", type=float, metavar="S", default=DEFAULT_SECONDS, help="Seconds for each part."
)
@memory_limit_option
@json_option
def report(
    files: tuple[str, ...],
    output: Path,
    figures: Path | None,
    force: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """Write one HTML page: the findings first, then the figures and tables behind them.

    MODEL is a DFM model, a fault tree's files, equations, a network or a BDMP.

    Example: dfmlp report protection -o report.html
    """
    if output.suffix.lower() not in ("", ".html", ".htm"):
        raise InputError(
            Problem("the name must end in .html. A browser can print it as PDF.", str(output))
        )
    for path in filter(None, [output, figures]):
        refuse_existing(path, force)
    with terminal_progress() as progress:
        made = dfmlp.report(files, progress=progress, **options)
    made.save(output, force=force)
    written = [output]
    if figures:
        made.save_figures(figures, force=force or output.parent.resolve() == figures.resolve())
        written += (figures / f"{name}.svg" for name in made.figures)
    report_written(written, as_json, made.notes)
