"""The sections that DFM models and static models share."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from dfmlp import static
from dfmlp.dfm.analyses.result import Result
from dfmlp.reporting.figure import Figure
from dfmlp.reporting.request import Findings, Section
from dfmlp.support.results.printable import figure, ratio
from dfmlp.support.results.summary import Column, Summary, TableRow

R = TypeVar("R", Result, static.Result)

_MOST_SUMMED = 30  # implicants, by inclusion-exclusion

_METHODS = {
    "exact": "From the decision diagram. This is the figure to use.",
    "inclusion-exclusion": "Over the implicants. It is exact too, if they cover the top event.",
    "mcub": "1 - Π(1 - p) over the implicants. It may be above or below the exact figure.",
    "rare-event": "The sum over the implicants.",
}


def solved(found: Findings, analyse: Callable[..., R]) -> R:
    """The main result, without implicants if they are out of reach. It opens the page."""
    result = found.attempt("the implicants", lambda: analyse(method="rare-event"))
    result = result or analyse(implicants=False)
    found.facts = replace(result, method="exact", probability=result.exact)._summary(1).facts
    found.notes += result.notes
    return result


def methods_section(
    result: R, analyse: Callable[..., R], found: Findings, figures: Sequence[Figure]
) -> Section:
    """The probability by each method, for a result of `solved`."""
    values = dict.fromkeys(_METHODS) | {"exact": result.exact, "mcub": result.mcub}
    values[result.method] = result.probability
    caption = f"Inclusion-exclusion is tried on {_MOST_SUMMED} implicants at most."
    if result.count is not None and result.count <= _MOST_SUMMED:
        summed = found.attempt("inclusion-exclusion", lambda: analyse(method="inclusion-exclusion"))
        values["inclusion-exclusion"], caption = summed and summed.probability, ""
    rows = [
        TableRow(
            [name, "not computed", "", _METHODS[name]]
            if value is None
            else [name, f"{value:.6g}", figure(ratio(value, result.exact)), _METHODS[name]]
        )
        for name, value in values.items()
    ]
    columns = [
        Column("Method"),
        Column("Probability", True),
        Column("To exact", True),
        Column("How"),
    ]
    return Section("Probability", "", figures, Summary("", [], columns, rows, caption, ()))


def implicants_section(result: Result | static.Result | static.Reliability, limit: int) -> Section:
    """The ranked table, with the order of each row to sort by."""
    table = result._summary(limit)
    rank, probability, noun = table.columns
    orders = [str(len(each.literals)) for each in result.implicants(limit)]
    rows = [TableRow([*r.cells, n], r.phrases) for r, n in zip(table.rows, orders, strict=True)]
    table = replace(table, columns=[rank, probability, Column("Order", True), noun], rows=rows)
    return Section(f"{noun.heading}s", "" if rows else "None to list.", (), table)
