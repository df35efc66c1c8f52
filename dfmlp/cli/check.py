"""The `check` command."""

from dataclasses import replace
from typing import Any

import click

from dfmlp.cli.options import any_model_options, json_option, time_limit_option
from dfmlp.cli.output import report_checked
from dfmlp.dispatch import classified, dfm_options, static_model
from dfmlp.support.results.printable import JSON_FORMAT
from dfmlp.support.results.summary import Summary

_Checked = tuple[dict[str, Any], Summary]


@click.command()
@any_model_options
@time_limit_option
@json_option
def check(model: tuple[str, ...], as_json: bool, **options: Any) -> None:
    """Report every mistake in a model, without analysing it.

    Example: dfmlp check my-model.toml
    """
    kind, source = classified(model)
    checker = {"dfm": _check_dfm, "static": _check_static, "bdmp": _check_bdmp}[kind]
    report_checked(*checker(source, options), as_json)


def _check_dfm(source: str, options: dict[str, Any]) -> _Checked:
    from dfmlp.dfm.analyses import loading
    from dfmlp.dfm.analyses.base_result import describe_json
    from dfmlp.dfm.model.model import summarise

    model = loading.load(source, **dfm_options(options))
    notes = loading.check(model, time_limit=options["time_limit"])
    return describe_json(model), replace(summarise(model), notes=notes)


def _check_static(source: Any, options: dict[str, Any]) -> _Checked:
    from dfmlp import static
    from dfmlp.static.model.model import summarise

    model = static_model(source, options)
    notes = static.check(model, **options)
    opening = {"format": JSON_FORMAT, "model": model.name, "tops": model.tops}
    return opening, replace(summarise(model), notes=notes)


def _check_bdmp(source: str, _options: dict[str, Any]) -> _Checked:
    from dfmlp import bdmp

    model = bdmp.load(source)
    opening = {"format": JSON_FORMAT, "model": model.name, "top": [model.top]}
    return opening, Summary(model.name, [("Top event", model.top)], [], [], "", model.notes)
