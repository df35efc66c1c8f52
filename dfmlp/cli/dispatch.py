"""Lets `analyse`, `importance` and `check` take static models as well as DFM ones."""

import copy
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import click

from dfmlp import bdmp
from dfmlp.cli.output import report_checked
from dfmlp.cli.showing import is_typed, show
from dfmlp.kinds import kind_of
from dfmlp.support.errors import InputError, Problem
from dfmlp.support.results.printable import JSON_FORMAT
from dfmlp.support.results.summary import Summary

_DFM_ONLY = ("start", "strategy", "backend", "l_minimal")

_OWN_COMMANDS = {
    "network": "this is a table. If it lists a network's edges, use `dfmlp network`.",
    "bdmp": "this is a BDMP. Use `dfmlp bdmp`.",
}

_MORE = click.Argument(["more"], nargs=-1, metavar="[MORE.xml]...")
_MISSION_TIME = click.Option(
    ["--mission-time"], type=float, metavar="T", help="For Open-PSA models.  [default: 8760]"
)
_CUT_SETS = click.Option(
    ["--cut-sets"], is_flag=True, help="Static models: minimal cut sets, without negations."
)
_WITHIN = click.Option(
    ["--within"],
    multiple=True,
    metavar="EVENT",
    callback=lambda _context, _option, names: names or None,
    help="Static models: only the sets among these failures. Repeat it for each.",
)


def with_static_models(command: click.Command) -> click.Command:
    """The command, with the options of static models, and a turning for their files."""
    handler, more = _HANDLERS[command.name or ""]
    added = [_MORE, *more, _MISSION_TIME]

    def run(**options: Any) -> None:
        files = [options["model"], *options.pop("more")]
        kind = kind_of(files[0])
        if kind == "bdmp" and command.name == "check" and len(files) == 1:
            _check_bdmp(files[0], options["as_json"])
        elif kind in _OWN_COMMANDS:
            raise InputError(Problem(_OWN_COMMANDS[kind], files[0]))
        elif kind == "static" or len(files) > 1:
            _take_out(_DFM_ONLY, options, "DFM models")
            del options["model"]
            handler(files, **options)
        else:
            _take_out([each.name for each in added], options, "fault trees and equations")
            assert command.callback
            command.callback(**options)

    extended = copy.copy(command)
    extended.params, extended.callback = [*command.params, *added], run
    return extended


def _take_out(names: Sequence[str | None], options: dict[str, Any], use: str) -> None:
    """Remove the options that this kind of model has no use for, and refuse any that was typed."""
    for name in options.keys() & names:
        if is_typed(name):
            raise InputError(f"--{name.replace('_', '-')} is for {use}. Leave it out.")
        del options[name]


def _analyses(name: str) -> Callable[..., None]:
    def run(files: list[str], mission_time: float | None, ccf: bool, **options: Any) -> None:
        from dfmlp import static
        from dfmlp.static.analyses.results import for_each_top

        if name == "importance" and not options.pop("implicants") and options["method"] != "exact":
            raise InputError(f"--method {options['method']} needs implicants")
        model = static.load(files, mission_time=mission_time, ccf=ccf)
        show(for_each_top, analyse=getattr(static, name), model=model, **options)

    return run


def _check(files: list[str], as_json: bool, mission_time: float | None, **options: Any) -> None:
    from dfmlp import static
    from dfmlp.static.model.model import summarise

    model = static.load(files, mission_time=mission_time)
    notes = static.check(model, **options)
    opening = {"format": JSON_FORMAT, "model": model.name, "tops": model.tops}
    report_checked(opening, replace(summarise(model), notes=notes), as_json)


def _check_bdmp(file: str, as_json: bool) -> None:
    model = bdmp.load(file)
    opening = {"format": JSON_FORMAT, "model": model.name, "top": [model.top]}
    summary = Summary(model.name, [("Top event", model.top)], [], [], "", model.notes)
    report_checked(opening, summary, as_json)


_HANDLERS: dict[str, tuple[Callable[..., None], list[click.Option]]] = {
    "analyse": (_analyses("analyse"), [_CUT_SETS, _WITHIN]),
    "importance": (_analyses("importance"), [_CUT_SETS]),
    "check": (_check, []),
}
