"""The options that several commands share."""

from collections.abc import Callable
from pathlib import Path

import click

from dfmlp.dfm.options import BACKENDS, FINDALL_SECONDS, STRATEGIES
from dfmlp.support.options import METHODS
from dfmlp.support.results.printable import DEFAULT_LIMIT
from dfmlp.support.watch import GIGABYTES

Command = Callable[..., None]
Decorator = Callable[[Command], Command]


def together(*decorators: Decorator) -> Decorator:
    """Join several options into one decorator, in this order."""

    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _repeated(flag: str, metavar: str, meaning: str) -> Decorator:
    return click.option(
        flag,
        metavar=metavar,
        multiple=True,
        callback=lambda _context, _option, items: items or None,
        help=f"{meaning} Repeat it for more that hold together.",
    )


def _choice(flag: str, choices: tuple[str, ...], meaning: str) -> Decorator:
    return click.option(
        flag, type=click.Choice(choices), default=choices[0], show_default=True, help=meaning
    )


def unless(flag: str, name: str, meaning: str) -> Decorator:
    """Return a flag that makes the argument `name` false."""
    return click.option(
        flag, name, is_flag=True, callback=lambda _context, _option, off: not off, help=meaning
    )


json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")

force_option = click.option("--force", is_flag=True, help="Replace what exists.")

seed_option = click.option(
    "--seed", type=int, metavar="N", default=0, show_default=True, help="Another random stream."
)

event_options = together(
    click.option("--start", type=int, metavar="N", help="Another initial time."),
    click.option("--mission", metavar="TIME", help='Another length of mission, such as "300 h".'),
    _repeated("--top", "EVENT", 'Another top event: a name, a formula, or "level(0)=low".'),
    _repeated("--given", "LITERAL", 'What is known to hold, such as "level(-2)=low|high".'),
)

model_options = together(click.argument("model"), event_options)

histogram_option = click.option(
    "--histogram",
    type=click.Choice(("scram", "standard")),
    help="Open-PSA: whether a bin's second number is a weight or a value.  [default: scram]",
)

any_model_options = together(
    click.argument("model", nargs=-1, required=True, metavar="MODEL [MORE.xml]..."),
    event_options,
    click.option(
        "--mission-time", type=float, metavar="T", help="For fault trees.  [default: 8760]"
    ),
    histogram_option,
)

each_top_option = click.option(
    "--each-top", is_flag=True, help="Analyse each --top by itself, or else each of the model's."
)

file_options = together(
    click.option("-o", "--output", type=Path, metavar="FILE", help="Save to a file, as UTF-8."),
    force_option,
)

time_limit_option = click.option(
    "--time-limit",
    type=float,
    metavar="S",
    help=f"Stop after S seconds.  [default: {FINDALL_SECONDS} for findall and clause files]",
)

memory_limit_option = click.option(
    "--memory-limit",
    type=float,
    metavar="GB",
    help=f"Stop at GB gigabytes.  [default: {GIGABYTES}]",
)

table_options = together(
    click.option(
        "-o", "--output", type=Path, metavar="FILE", help="Also save a .csv or .xlsx table."
    ),
    force_option,
)

ccf_option = unless("--no-ccf", "ccf", "Leave out the common cause groups.")

backend_option = click.option(
    "--backend",
    type=click.Choice(BACKENDS),
    help="How to reach SWI-Prolog.  [default: the first that is installed]",
)

run_options = together(
    ccf_option, backend_option, time_limit_option, memory_limit_option, json_option
)

truncation_options = together(
    click.option("--cutoff", type=float, metavar="P", help="Drop implicants less probable than P."),
    click.option("--max-order", type=int, metavar="K", help="Drop implicants of over K literals."),
)

worker_options = together(
    click.option("--jobs", type=int, metavar="N", help="Run N at a time.  [default: one a core]"),
    click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead."),
)

limit_option = click.option(
    "--limit",
    type=click.IntRange(min=0),
    metavar="N",
    default=DEFAULT_LIMIT,
    show_default=True,
    help="List the first N; 0 lists all.",
)

implicant_options = together(
    _choice("--method", METHODS, "How the probability is computed."),
    _choice(
        "--strategy",
        STRATEGIES,
        "Prove a row at a time, or collect whole proofs (small models only).",
    ),
    limit_option,
    truncation_options,
    unless("--no-implicants", "implicants", "Compute only what needs no implicants."),
    table_options,
)
