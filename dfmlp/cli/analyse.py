"""The commands that analyse a model."""

from collections.abc import Callable
from typing import Any

import click

import dfmlp
from dfmlp.analysis.outcome import DEFAULT_LIMIT, Outcome
from dfmlp.analysis.simulation import DEFAULT_RUNS
from dfmlp.analysis.uncertainty import DEFAULT_SAMPLES
from dfmlp.cli.options import implicant_options, model_options, run_options, seed_option
from dfmlp.cli.output import json_text, text_width
from dfmlp.cli.progress import terminal_progress
from dfmlp.watch import Watch


def _show(
    analysis: Callable[..., Outcome], as_json: bool, limit: int = DEFAULT_LIMIT, **options: Any
) -> None:
    with terminal_progress() as progress:
        result = analysis(progress=progress, **options)
        watch = Watch(progress=progress)
        watch.begin("listing the results", "Shorten the list with --limit.")
        width = text_width()
        text = watch.run(
            lambda: (
                json_text(result.to_dict(limit)) if as_json else result.to_text(limit, width=width)
            )
        )
    click.echo(text)


@click.command()
@model_options
@implicant_options
@click.option(
    "--l-minimal",
    is_flag=True,
    help="List the L-minimal implicants, and the primes that cover them.",
)
@run_options
def analyse(**options: Any) -> None:
    """Find a top event's prime implicants and probability.

    Example: dfmlp analyse pump --start -3 --top "waterLevel(0)=high"
    """
    _show(dfmlp.analyse, **options)


@click.command()
@model_options
@implicant_options
@run_options
def importance(**options: Any) -> None:
    """Rank states and failure states by DFV, DRIF and DRDF.

    Example: dfmlp importance eccs1 --method mcub
    """
    _show(dfmlp.importance, **options)


@click.command()
@model_options
@click.option("--samples", type=int, metavar="N", default=DEFAULT_SAMPLES, show_default=True)
@seed_option
@run_options
def uncertainty(**options: Any) -> None:
    """Give the mean and percentiles of the probability.

    Example: dfmlp uncertainty two-trains --samples 100000
    """
    _show(dfmlp.uncertainty, **options)


@click.command()
@model_options
@click.option("--runs", type=int, metavar="N", default=DEFAULT_RUNS, show_default=True)
@seed_option
@click.option(
    "--states", is_flag=True, help="Follow every node through time. --given implies this."
)
@run_options
def simulate(states: bool, **options: Any) -> None:
    """Estimate the probability from random runs, and show what follows.

    Example: dfmlp simulate pump --given "waterLevel(-2)=low"
    """
    _show(dfmlp.simulate, states=states or bool(options["given"]), **options)


@click.command()
@model_options
@click.argument("implicant", metavar="[RANK]", type=int, default=1)
@run_options
def replay(**options: Any) -> None:
    """Show how the prime implicant of a rank leads to the top event.

    Example: dfmlp replay feedwater 2
    """
    _show(dfmlp.replay, **options)


@click.command()
@model_options
@run_options
def fmea(**options: Any) -> None:
    """Tabulate the effect of each single failure at each time.

    Example: dfmlp fmea eccs1
    """
    _show(dfmlp.fmea, **options)
