"""The commands that only static models have. `dfmlp.static` is imported when one of them runs."""

from pathlib import Path
from typing import Any

import click

from dfmlp.cli.options import (
    backend_option,
    ccf_option,
    file_options,
    json_option,
    limit_option,
    memory_limit_option,
    model_options,
    table_options,
    together,
    truncation_options,
    unless,
)
from dfmlp.cli.output import emit_file, print_json
from dfmlp.cli.progress import terminal_progress
from dfmlp.cli.showing import show
from dfmlp.support.errors import InputError
from dfmlp.support.results.printable import JSON_FORMAT, PrintableResult

_run_options = together(
    click.option("--time-limit", type=float, metavar="S", help="Stop after S seconds."),
    memory_limit_option,
    json_option,
)


@click.command()
@click.argument("graph", metavar="FILE")
@click.option("--source", required=True, metavar="NODE", help="Where the connection starts.")
@click.option("--target", required=True, metavar="NODE", help="Where it must arrive.")
@click.option("--directed", is_flag=True, help="An edge leads only from `from` to `to`.")
@click.option("--paths", is_flag=True, help="Find the minimal paths.")
@click.option("--cuts", is_flag=True, help="Find the minimal cuts.")
@click.option("--importance", is_flag=True, help="Rank the failures of edges and nodes.")
@truncation_options
@limit_option
@table_options
@_run_options
def network(**options: Any) -> None:
    """Find a network's reliability, and its minimal paths or cuts.

    FILE has the columns from, to, reliability, and perhaps name.

    Example: dfmlp network bridge.csv --source s --target t --cuts
    """
    from dfmlp import static

    wanted = [find for find in ("paths", "cuts", "importance") if options.pop(find)]
    if len(wanted) > 1:
        raise InputError("choose one of --paths, --cuts and --importance")
    show(static.network, find=next(iter(wanted), None), **options)


@click.command()
@click.argument("files", metavar="FILE", nargs=-1, required=True)
@click.option("--add", multiple=True, metavar="FORMULA", help="Add to the base, if consistent.")
@click.option("--assume", multiple=True, metavar="LITERAL", help='Such as a, or "not b".')
@click.option("--prove", metavar="LITERAL", help="Say whether this follows.")
@click.option("--supporters", metavar="LITERAL", help="Find the minimal sets that prove this.")
@click.option(
    "--over",
    multiple=True,
    metavar="NAME",
    callback=lambda _context, _option, names: names or None,
    help="Make supporters of these names, in place of the events.",
)
@unless("--all", "minimal", "Find all supporters, minimal or not.")
@limit_option
@_run_options
def ask(
    files: tuple[str, ...],
    add: tuple[str, ...],
    time_limit: float | None,
    memory_limit: float | None,
    **options: Any,
) -> None:
    """Find what follows from a base of formulas, and what would prove a literal.

    Example: dfmlp ask rules.toml --assume rain --prove wet
    """
    from dfmlp import static

    def answer(progress: Any, **question: Any) -> PrintableResult:
        base = static.KnowledgeBase(
            files, time_limit=time_limit, memory_limit=memory_limit, progress=progress
        )
        base.add(*add)
        return base.ask(**question)

    show(answer, **options)


@click.command()
@click.argument("model", metavar="FILE")
@click.argument("failures", metavar="[FAILURE]...", nargs=-1)
@_run_options
def propagate(**options: Any) -> None:
    """Show what some failures bring down, if nothing else fails.

    Example: dfmlp propagate cooling.toml pump spare
    """
    from dfmlp import static

    show(static.propagate, **options)


@click.command()
@model_options
@click.option("--name", help="Of the tree and its top gate. Every other name begins with it.")
@ccf_option
@backend_option
@file_options
@_run_options
def export(output: Path | None, force: bool, as_json: bool, **options: Any) -> None:
    """Print a DFM top event as an Open-PSA fault tree.

    Example: dfmlp export feedwater -o feedwater.xml
    """
    from dfmlp import static

    with terminal_progress() as progress:
        text = static.export(progress=progress, **options)
    if output or not as_json:
        emit_file(text, output, force)
    if as_json:
        print_json({"format": JSON_FORMAT, "text": text})
