"""The `bdmp` command."""

from typing import Any

import click

from dfmlp.bdmp import analyse
from dfmlp.bdmp.analyses import options as choices
from dfmlp.cli.options import json_option, seed_option
from dfmlp.cli.output import json_text, text_width
from dfmlp.cli.progress import terminal_progress


@click.command(context_settings={"show_default": True})
@click.argument("file")
@click.option(
    "--measure",
    type=click.Choice(choices.MEASURES),
    help="What to compute.  [default: unreliability]",
)
@click.option(
    "--time",
    type=float,
    metavar="T",
    multiple=True,
    help="The mission time, in the unit of the rates. Repeat it for a curve.",
)
@click.option("--points", type=int, metavar="N", help="A curve of N even steps up to T.")
@click.option(
    "--trimming",
    type=click.Choice(choices.TRIMMINGS),
    default=choices.TRIMMINGS[0],
    help="Assume that a part stops failing while that cannot matter.",
)
@click.option(
    "--method",
    type=click.Choice(choices.METHODS),
    default=choices.METHODS[0],
    help="auto is exact if it can be, then gives bounds, then simulates.",
)
@click.option(
    "--tolerance",
    type=float,
    metavar="R",
    default=choices.DEFAULT_TOLERANCE,
    help="Stop when the range is within this share of the value.",
)
@click.option("--runs", type=int, metavar="N", help="Simulate just N runs.")
@seed_option
@click.option("--sequences", is_flag=True, help="List the likeliest failure sequences.")
@click.option("--cut-sets", is_flag=True, help="List the shortest minimal cut sets.")
@click.option(
    "--limit",
    type=int,
    metavar="N",
    default=choices.DEFAULT_LIMIT,
    help="The length of each list; 0 lists all cut sets, and 1,000 sequences.",
)
@click.option(
    "--time-limit",
    type=float,
    metavar="S",
    default=choices.DEFAULT_SECONDS,
    help="Stop after S seconds, with the best figure so far.",
)
@click.option(
    "--memory-limit",
    type=float,
    metavar="GB",
    default=choices.DEFAULT_GIGABYTES,
    help="Keep the states within this much memory.",
)
@json_option
def bdmp(file: str, time: tuple[float, ...], as_json: bool, **options: Any) -> None:
    """Solve a Boolean logic driven Markov process, or a dynamic fault tree.

    FILE is in the extended Galileo format or plain Galileo (.dft), or is the name of an example.

    Example: dfmlp bdmp hospital --time 8760 --sequences
    """
    _show(file, as_json, time=time or None, **options)


def analyse_at(file: str, mission_time: float, as_json: bool, **options: Any) -> None:
    """Print the unreliability at one time, as `dfmlp analyse` does for a BDMP or a .dft file."""
    typed = {name: value for name, value in options.items() if value is not None}
    _show(file, as_json, time=mission_time, **typed)


def _show(file: str, as_json: bool, **options: Any) -> None:
    with terminal_progress() as progress:
        result = analyse(file, progress=progress, **options)
    click.echo(json_text(result.to_dict()) if as_json else result.to_text(width=text_width()))
