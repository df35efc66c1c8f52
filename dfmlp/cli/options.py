"""The options that several commands share."""

from collections.abc import Callable
from pathlib import Path

import click

Command = Callable[..., None]

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")


def model_options(command: Command) -> Command:
    """MODEL, --start and --top."""
    command = click.option(
        "--top",
        metavar="LITERAL",
        multiple=True,
        callback=lambda _context, _option, literals: literals or None,
        help='Another top event, such as "level(0)=low". Repeat it for each literal.',
    )(command)
    command = click.option("--start", type=int, metavar="N", help="Another initial time.")(command)
    return click.argument("model")(command)


def file_options(command: Command) -> Command:
    """-o and --force, for a command that prints a file."""
    command = click.option("--force", is_flag=True, help="Replace FILE if it exists.")(command)
    return click.option(
        "-o", "--output", type=Path, metavar="FILE", help="Save to a file, as UTF-8."
    )(command)
