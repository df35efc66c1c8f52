"""The `sweep` command."""

from typing import Any

import click

import dfmlp
from dfmlp.cli.options import (
    model_options,
    run_options,
    table_options,
    worker_options,
)
from dfmlp.cli.showing import show
from dfmlp.dfm.formats.event import MAX_STEPS
from dfmlp.support.inputs.names import plain_minus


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
    "--missions",
    callback=lambda _context, _option, text: text and list(filter(str.strip, text.split(","))),
    metavar="LIST",
    help='Lengths of mission, such as "100 h,30 d".',
)
@click.option(
    "--vary",
    "parameters",
    multiple=True,
    callback=_values,
    metavar="NAME=P,P",
    help="Values of a parameter, or of a failure node: probabilities, or rates such as 1e-4/h.",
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
