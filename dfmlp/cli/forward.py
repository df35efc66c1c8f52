"""The commands that run a model forward: `simulate` and `replay`."""

from typing import Any

import click

import dfmlp
from dfmlp.cli.options import (
    model_options,
    run_options,
    seed_option,
    worker_options,
)
from dfmlp.cli.showing import show
from dfmlp.dfm.analyses.simulation import DEFAULT_RUNS


@click.command()
@model_options
@click.option("--runs", type=int, metavar="N", default=DEFAULT_RUNS, show_default=True)
@seed_option
@click.option(
    "--states", is_flag=True, help="Follow every node through time. --given implies this."
)
@click.option("--biased", is_flag=True, help="Use importance sampling, for a rare top event.")
@worker_options
@run_options
def simulate(states: bool, **options: Any) -> None:
    """Estimate the probability from random runs, and show what follows.

    Example: dfmlp simulate pump --given "waterLevel(-2)=low"
    """
    show(dfmlp.simulate, states=states or bool(options["given"]), **options)


@click.command()
@model_options
@click.argument("implicant", metavar="[RANK]", type=int, default=1)
@run_options
def replay(**options: Any) -> None:
    """Show how the prime implicant of a rank leads to the top event.

    Example: dfmlp replay feedwater 2
    """
    show(dfmlp.replay, **options)
