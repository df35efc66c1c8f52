"""The commands `analyse`, `importance` and `fmea`."""

from typing import Any

import click

import dfmlp
from dfmlp.cli.options import (
    any_model_options,
    each_top_option,
    implicant_options,
    model_options,
    run_options,
)
from dfmlp.cli.showing import is_typed, show
from dfmlp.kinds import kind_of

_primes_option = click.option(
    "--primes", is_flag=True, help="Wait for the prime implicants, however long they take."
)


@click.command()
@any_model_options
@each_top_option
@click.option("--cut-sets", is_flag=True, help="List the minimal cut sets: the failures alone.")
@_primes_option
@click.option("--curve", is_flag=True, help="Also give the probability at every step.")
@implicant_options
@click.option(
    "--l-minimal",
    is_flag=True,
    help="List the L-minimal implicants, and the primes that cover them.",
)
@click.option(
    "--within",
    multiple=True,
    metavar="EVENT",
    callback=lambda _context, _option, names: names or None,
    help="Static models: only the sets among these failures. Repeat it for each.",
)
@run_options
def analyse(primes: bool, **options: Any) -> None:
    """Find a top event's probability, cut sets and prime implicants.

    Example: dfmlp analyse pump --start -3 --top "waterLevel(0)=high"
    """
    if primes and (options["cut_sets"] or not options["implicants"]):
        raise click.UsageError("--primes cannot go with --cut-sets or --no-implicants")
    (file, *more), time = options["model"], options["mission_time"]
    if time is not None and not more and kind_of(file) == "bdmp":
        from dfmlp.cli.bdmp import analyse_at

        kept = ("as_json", "cut_sets", "time_limit", "memory_limit")
        for name in options.keys() - {"model", "mission_time", *kept}:
            if is_typed(name):
                raise click.UsageError("for more options on this kind of model, use `dfmlp bdmp`")
        analyse_at(file, time, **{name: options[name] for name in kept})
    else:
        show(dfmlp.analyse, quick=_is_quick(primes, options), **options)


@click.command()
@any_model_options
@each_top_option
@_primes_option
@click.option("--cut-sets", is_flag=True, help="Static models: approximate from the cut sets.")
@implicant_options
@run_options
def importance(primes: bool, **options: Any) -> None:
    """Rank failures and states by DFV, DRIF and DRDF.

    Example: dfmlp importance eccs1 --method mcub
    """
    show(dfmlp.importance, quick=_is_quick(primes, options), **options)


@click.command()
@model_options
@run_options
def fmea(**options: Any) -> None:
    """Tabulate the effect of each single failure at each time.

    Example: dfmlp fmea eccs1
    """
    show(dfmlp.fmea, **options)


def _is_quick(primes: bool, options: dict[str, Any]) -> bool:
    """Whether a person waits for the text, and has not asked for the primes."""
    return not (primes or options["as_json"] or options["output"])
