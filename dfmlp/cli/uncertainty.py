"""The `uncertainty` command."""

from typing import Any

import click

import dfmlp
from dfmlp.cli.options import (
    any_model_options,
    each_top_option,
    run_options,
    seed_option,
)
from dfmlp.cli.showing import show
from dfmlp.support.options import DEFAULT_SAMPLES


@click.command()
@any_model_options
@each_top_option
@click.option("--samples", type=int, metavar="N", default=DEFAULT_SAMPLES, show_default=True)
@seed_option
@run_options
def uncertainty(**options: Any) -> None:
    """Give the mean and percentiles of the probability.

    Example: dfmlp uncertainty two-trains --samples 100000
    """
    show(dfmlp.uncertainty, **options)
