"""The commands that analyse a model."""

from typing import Any

import click

import dfmlp
from dfmlp.analysis.simulation import DEFAULT_RUNS
from dfmlp.analysis.uncertainty import DEFAULT_SAMPLES
from dfmlp.cli.options import (
    implicant_options,
    model_options,
    run_options,
    seed_option,
    table_options,
    worker_options,
)
from dfmlp.cli.showing import show
from dfmlp.reading.event import MAX_STEPS
from dfmlp.reading.names import plain_minus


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
@click.option("--samples", type=int, metavar="N", default=DEFAULT_SAMPLES, show_default=True)
@seed_option
@run_options
def uncertainty(**options: Any) -> None:
    """Give the mean and percentiles of the probability.

    Example: dfmlp uncertainty two-trains --samples 100000
    """
    show(dfmlp.uncertainty, **options)


@click.command()
@model_options
@click.option("--runs", type=int, metavar="N", default=DEFAULT_RUNS, show_default=True)
@seed_option
@click.option(
    "--states", is_flag=True, help="Follow every node through time. --given implies this."
)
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


def _starts(
    _context: click.Context, _option: click.Parameter, text: str | None
) -> list[int] | None:
    try:
        ranges = [
            list(map(int, plain_minus(part).split("..", 1)))
            for part in (text or "").split(",")
            if part
        ]
    except ValueError:
        raise click.BadParameter("write times such as -2,-4 or -2..-10") from None
    if any(abs(time) > MAX_STEPS for ends in ranges for time in ends):
        raise click.BadParameter(f"a start can go back {MAX_STEPS:,} steps at most")
    return [t for ends in ranges for t in range(max(ends), min(ends) - 1, -1)] or None


def _values(
    _context: click.Context, _option: click.Parameter, texts: tuple[str, ...]
) -> dict[str, list[str]]:
    if not all("=" in text for text in texts):
        raise click.BadParameter("write a name and its values, such as pump=0.01,0.02")
    values: dict[str, list[str]] = {}
    for name, _, listed in (text.rpartition("=") for text in texts):
        values.setdefault(name, []).extend(listed.split(","))
    return values


@click.command()
@model_options
@click.option("--starts", callback=_starts, metavar="LIST", help="Initial times, such as -2..-10.")
@click.option(
    "--vary",
    "parameters",
    multiple=True,
    callback=_values,
    metavar="NAME=P,P",
    help="Values of a parameter, or of a failure node's `fails`.",
)
@click.option("--count", is_flag=True, help="Also count the prime implicants.")
@table_options
@worker_options
@run_options
def sweep(**options: Any) -> None:
    """Compute the probability for several horizons or parameter values.

    Example: dfmlp sweep eccs1 --starts -5..-8 --vary P-fail=0.01,0.1
    """
    show(dfmlp.sweep, **options)


@click.command()
@model_options
@run_options
def fmea(**options: Any) -> None:
    """Tabulate the effect of each single failure at each time.

    Example: dfmlp fmea eccs1
    """
    show(dfmlp.fmea, **options)
