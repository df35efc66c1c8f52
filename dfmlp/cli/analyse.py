"""The `analyse` command."""

from typing import Any

import click

from dfmlp.analysis import deduction
from dfmlp.analysis.options import BACKENDS, FINDALL_SECONDS, METHODS, STRATEGIES
from dfmlp.analysis.result import DEFAULT_LIMIT
from dfmlp.cli.options import json_option, model_options
from dfmlp.cli.output import json_text, text_width
from dfmlp.cli.progress import terminal_progress
from dfmlp.watch import Watch


@click.command()
@model_options
@click.option(
    "--method",
    type=click.Choice(METHODS),
    default=METHODS[0],
    show_default=True,
    help="How the probability is computed.",
)
@click.option(
    "--strategy",
    type=click.Choice(STRATEGIES),
    default=STRATEGIES[0],
    show_default=True,
    help="Prove a row at a time, or collect whole proofs (small models only).",
)
@click.option(
    "--backend",
    type=click.Choice(BACKENDS),
    help="How to reach SWI-Prolog.  [default: the first that is installed]",
)
@click.option(
    "--limit",
    type=click.IntRange(min=0),
    metavar="N",
    default=DEFAULT_LIMIT,
    show_default=True,
    help="List the N likeliest implicants; 0 lists all.",
)
@click.option("--cutoff", type=float, metavar="P", help="Drop implicants less probable than P.")
@click.option("--max-order", type=int, metavar="K", help="Drop implicants of over K literals.")
@click.option("--no-implicants", is_flag=True, help="Compute the probability alone.")
@click.option(
    "--time-limit",
    type=float,
    metavar="S",
    help=f"Stop after S seconds.  [default: {FINDALL_SECONDS} for findall, else none]",
)
@json_option
def analyse(model: str, limit: int, no_implicants: bool, as_json: bool, **options: Any) -> None:
    """Find a top event's prime implicants and probability.

    Example: dfmlp analyse pump --start -3 --top "waterLevel(0)=high"
    """
    with terminal_progress() as progress:
        result = deduction.analyse(
            model, implicants=not no_implicants, progress=progress, **options
        )
        watch = Watch(progress=progress)
        watch.begin("listing implicants", "Shorten the list with --limit.")
        width = text_width()
        text = watch.run(
            lambda: (
                json_text(result.to_dict(limit)) if as_json else result.to_text(limit, width=width)
            )
        )
    click.echo(text)
