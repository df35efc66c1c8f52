"""Runs an analysis for a command, and prints or saves its result."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from dfmlp.cli.cluster import with_cluster
from dfmlp.cli.output import json_text, text_width
from dfmlp.cli.progress import terminal_progress
from dfmlp.support.files.saving import refuse_existing
from dfmlp.support.files.table_writer import require_table_name
from dfmlp.support.results.printable import DEFAULT_LIMIT, PrintableResult
from dfmlp.support.results.saved_tables import save_results
from dfmlp.support.watch import Watch


def is_typed(option: str) -> bool:
    """Whether the user gave this option, rather than left its default."""
    return click.get_current_context().get_parameter_source(option) is ParameterSource.COMMANDLINE


def show(
    analysis: Callable[..., PrintableResult],
    as_json: bool,
    limit: int = DEFAULT_LIMIT,
    output: Path | None = None,
    force: bool = False,
    **options: Any,
) -> None:
    """Run an analysis, and print its result. A saved table has all rows by default."""
    if output:
        if options.get("each_top"):
            raise click.UsageError("a table holds one top event. Leave out --each-top or -o.")
        require_table_name(output)
        refuse_existing(output, force)
    saved_limit, width = limit * is_typed("limit"), text_width()
    with terminal_progress() as progress, with_cluster(options) as chosen:
        result = analysis(progress=progress, **chosen)
        watch = Watch(None, progress, options.get("memory_limit"))
        watch.begin("listing the results", "Shorten the list with --limit.")
        if output:
            watch.run(lambda: save_results(result.to_dict(saved_limit), output, force))
        text = watch.run(
            lambda: (
                json_text(result.to_dict(limit)) if as_json else result.to_text(limit, width=width)
            )
        )
    click.echo(text)
