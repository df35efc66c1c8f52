"""The commands that analyse a model."""

from typing import Any

import click

import dfmlp
from dfmlp.cli.dispatch import with_static_models
from dfmlp.cli.options import (
    implicant_options,
    model_options,
    run_options,
)
from dfmlp.cli.showing import show


@with_static_models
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
    show(dfmlp.analyse, **options)


@with_static_models
@click.command()
@model_options
@implicant_options
@run_options
def importance(**options: Any) -> None:
    """Rank states and failure states by DFV, DRIF and DRDF.

    Example: dfmlp importance eccs1 --method mcub
    """
    show(dfmlp.importance, **options)


@click.command()
@model_options
@run_options
def fmea(**options: Any) -> None:
    """Tabulate the effect of each single failure at each time.

    Example: dfmlp fmea eccs1
    """
    show(dfmlp.fmea, **options)
