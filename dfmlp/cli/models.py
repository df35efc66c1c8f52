"""The commands that write a model: as clauses, as tables, in another format, or a new one."""

from pathlib import Path
from typing import Any

import click

from dfmlp.bdmp import examples as bdmp_examples
from dfmlp.cli.options import (
    file_options,
    force_option,
    json_option,
    model_options,
    time_limit_option,
)
from dfmlp.cli.output import emit_file, print_json, report_written
from dfmlp.dfm.analyses import loading
from dfmlp.dfm.analyses.base_result import describe_json
from dfmlp.dfm.analyses.loading import load
from dfmlp.dfm.examples import TEMPLATE, example_paths
from dfmlp.dfm.model.model import Model
from dfmlp.support.errors import InputError
from dfmlp.support.files.saving import save_file
from dfmlp.support.inputs.names import Names
from dfmlp.support.results.printable import JSON_FORMAT


@click.command()
@model_options
@file_options
@time_limit_option
@json_option
def clauses(model: str, output: Path | None, force: bool, as_json: bool, **event: Any) -> None:
    """Print a model as Prolog clauses that run in a bare swipl.

    Example: dfmlp clauses pump -o pump.pl
    """
    loaded = load(model, **event)
    _emit(loaded, "clauses", loading.clauses(loaded), output, force, as_json)


@click.command()
@model_options
@file_options
@time_limit_option
@json_option
def tables(model: str, output: Path | None, force: bool, as_json: bool, **event: Any) -> None:
    """Print a model's rules, or a clause file, as plain decision tables.

    Example: dfmlp tables pump.pl -o pump.toml
    """
    tabled = loading.with_decision_tables(load(model, **event), event["time_limit"])
    _emit(tabled, "tables", loading.tables(tabled), output, force, as_json)


def _emit(
    model: Model, key: str, text: str, output: Path | None, force: bool, as_json: bool
) -> None:
    if output or not as_json:
        emit_file(text, output, force)
    if as_json:
        print_json({**describe_json(model), key: text, "notes": model.notes})
    else:
        for note in model.notes:
            click.echo(f"Note: {note}", err=True)


@click.command()
@click.argument("source")
@click.argument("target", type=Path)
@force_option
@json_option
def convert(source: str, target: Path, force: bool, as_json: bool) -> None:
    """Save a model as a .toml file, an .xlsx workbook or a .pl clause file.

    Example: dfmlp convert pump pump.xlsx
    """
    report_written([target], as_json, loading.convert(source, target, force=force))


@click.command()
@click.argument("target", metavar="[FILE]", type=Path, default="model.toml")
@force_option
@json_option
def new(target: Path, force: bool, as_json: bool) -> None:
    """Write a commented model to start from, as .toml, .xlsx or .pl.

    Example: dfmlp new my-model.toml
    """
    if target.suffix.lower() == ".toml":
        save_file(target, TEMPLATE.read_bytes(), force)
    else:
        loading.convert(TEMPLATE, target, force=force)
    report_written([target], as_json)


@click.command()
@click.argument("name", required=False)
@file_options
@json_option
def examples(name: str | None, output: Path | None, force: bool, as_json: bool) -> None:
    """List the bundled models, or print one to start from.

    Example: dfmlp examples pump -o my-model.toml
    """
    dfm, bdmps = example_paths(), bdmp_examples.example_paths()
    paths = dfm | bdmps
    if name is None:
        if output:
            raise InputError(f"name the example to save: {', '.join(paths)}")
        titles = {each: load(path).name for each, path in dfm.items()}
        titles |= {each: f"BDMP: {bdmp_examples.title(path)}" for each, path in bdmps.items()}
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
