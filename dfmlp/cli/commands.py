"""The commands and their options."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from dfmlp.analysis import deduction, sources
from dfmlp.analysis.options import BACKENDS, FINDALL_SECONDS, METHODS, STRATEGIES
from dfmlp.analysis.result import DEFAULT_LIMIT, JSON_FORMAT, describe_json
from dfmlp.cli.output import emit_file, json_text, print_json, text_width
from dfmlp.cli.progress import terminal_progress
from dfmlp.errors import InputError
from dfmlp.examples import example_paths
from dfmlp.model.model import summarise
from dfmlp.reading.load import load
from dfmlp.reading.names import Names
from dfmlp.watch import Watch

_Command = Callable[..., None]

_json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")


def _model_options(command: _Command) -> _Command:
    command = click.option(
        "--top",
        metavar="LITERAL",
        multiple=True,
        callback=lambda _context, _option, literals: literals or None,
        help='Another top event, such as "level(0)=low". Repeat it for each literal.',
    )(command)
    command = click.option("--start", type=int, metavar="N", help="Another initial time.")(command)
    return click.argument("model")(command)


def _file_options(command: _Command) -> _Command:
    command = click.option("--force", is_flag=True, help="Replace FILE if it exists.")(command)
    return click.option(
        "-o", "--output", type=Path, metavar="FILE", help="Save to a file, as UTF-8."
    )(command)


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="dfmlp", message="dfmlp %(version)s")
def dfmlp() -> None:
    """Find how a dynamic system can fail, and how likely that is.

    A MODEL is a TOML file, or the name of an example. To begin: dfmlp analyse pump
    """


@dfmlp.command()
@_model_options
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
@_json_option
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


dfmlp.add_command(
    click.Command(
        "analyze", params=analyse.params, callback=analyse.callback, help=analyse.help, hidden=True
    )
)


@dfmlp.command()
@_model_options
@_json_option
def check(model: str, as_json: bool, **event: Any) -> None:
    """Report every mistake in a model, without analysing it.

    Example: dfmlp check my-model.toml
    """
    loaded = load(model, **event)
    notes = sources.check(loaded)
    if as_json:
        print_json({**describe_json(loaded), "problems": [], "notes": notes})
    else:
        summary = replace(summarise(loaded), caption="No mistakes found.", notes=notes)
        click.echo(summary.text(text_width()))


@dfmlp.command()
@_model_options
@_file_options
@_json_option
def clauses(model: str, output: Path | None, force: bool, as_json: bool, **event: Any) -> None:
    """Print a model as Prolog clauses that run in a bare swipl.

    Example: dfmlp clauses pump -o pump.pl
    """
    loaded = load(model, **event)
    text = sources.clauses(loaded)
    if output or not as_json:
        emit_file(text, output, force)
    if as_json:
        print_json({**describe_json(loaded), "clauses": text, "notes": loaded.notes})
    else:
        for note in loaded.notes:
            click.echo(f"Note: {note}", err=True)


@dfmlp.command()
@click.argument("name", required=False)
@_file_options
@_json_option
def examples(name: str | None, output: Path | None, force: bool, as_json: bool) -> None:
    """List the bundled models, or print one to start from.

    Example: dfmlp examples pump -o my-model.toml
    """
    paths = example_paths()
    if name is None:
        if output:
            raise InputError(f"name the example to save: {', '.join(paths)}")
        titles = {each: load(path).name for each, path in paths.items()}
        if as_json:
            print_json({"format": JSON_FORMAT, "examples": titles})
        else:
            width = max(map(len, titles))
            click.echo("\n".join(f"{each:<{width}}  {title}" for each, title in titles.items()))
        return
    if name not in paths:
        raise InputError(f"there is no example {name!r}. {Names(paths, 'examples').advice(name)}")
    text = paths[name].read_text(encoding="utf-8")
    if output or not as_json:
        emit_file(text, output, force)
    if as_json:
        print_json({"format": JSON_FORMAT, "text": text})
