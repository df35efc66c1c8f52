"""The parts of a report that several kinds of model have in common."""

from collections.abc import Iterable, Sequence

from dfmlp.reporting import wording
from dfmlp.reporting.charts import histogram
from dfmlp.reporting.findings import LEADING, Block, Entry, Findings, Ranking
from dfmlp.support.results.printable import left_out
from dfmlp.support.results.summary import Column, Summary, TableRow, amount
from dfmlp.support.results.uncertainty import UncertaintyResult

NOTHING_UNCERTAIN = "Its uncertainty is not known: the model gives each input as a single figure."
NO_FAILURE = "The top event can happen with no failure at all."


def table(
    headings: Sequence[str],
    rows: Sequence[TableRow],
    caption: str = "",
    *,
    title: str = "",
    total: int = 0,
) -> Summary:
    """Return a table of the first rows of a `total`. A heading that begins with # is over numbers.

    A column that is empty in every row is left out.
    """
    kept = [at for at in range(len(headings)) if any(_has(row, at) for row in rows)]
    columns = [Column(headings[at].removeprefix("#"), headings[at][0] == "#") for at in kept]
    rows = [TableRow([r.cells[at] for at in kept if at < len(r.cells)], r.phrases) for r in rows]
    more = left_out(amount(total - len(rows))) if total > len(rows) else ""
    return Summary(title, [], columns, rows, "\n".join(filter(None, [more, caption])), [])


def _has(row: TableRow, column: int) -> bool:
    return bool(row.cells[column] if column < len(row.cells) else row.phrases)


def causes(noun: str, entries: Sequence[Entry], count: int, kept: str) -> Ranking:
    """Return the ranking of the first of `count` cut sets or implicants, as `noun` calls them."""
    entries = entries[:LEADING]
    is_ranked = all(each.share is not None for each in entries)
    opening = (
        f"The {len(entries)} {'likeliest' if is_ranked else 'first'} of {amount(count)} {noun}s"
    )
    if count == len(entries):
        opening = f"The only {noun}" if count == 1 else f"The {count} {noun}s"
    meaning = "Each has its share of the risk. Shares overlap." * (count > 1)
    return Ranking("What causes it", entries, f"{opening}{kept}. {meaning * is_ranked}".strip())


def remedies(entries: Iterable[Entry], remark: str = "") -> Ranking:
    """Return the ranking of what to improve, from the share of the risk that each would remove."""
    useful = [each for each in entries if (each.share or 0) > 1e-9]
    useful.sort(key=lambda each: -wording.significant(each.share or 0))
    useful = [each for each in useful if (each.share or 0) > 1e-3 * (useful[0].share or 0)]
    best = [each._replace(share=min(each.share or 0, 1)) for each in useful[:LEADING]]
    meaning = "The share of the risk that would go if this never failed."
    return Ranking("What to improve", best, f"{meaning} {remark}".strip())


def uncertainty_blocks(result: UncertaintyResult, found: Findings) -> list[Block]:
    """Return the histogram and the percentiles, and put the interval on the first screen."""
    if max(result.values) - min(result.values) <= 1e-12 * result.mean:
        found.headline.spread = "None of the model's uncertain inputs bears on it."
        return []
    found.notes += result.notes
    band = result.percentiles[5], result.percentiles[95]
    low, high = map(wording.probability, band)
    found.headline.spread = f"90% uncertainty interval: {low} to {high}"
    found.headline.spread += (
        f", roughly ({result.samples} samples)." if result.samples < 500 else "."
    )
    text = (
        f"The uncertain inputs were sampled {result.samples:,} times (seed {result.seed}), and the "
        f"probability was computed exactly for each sample. Its mean is "
        f"{wording.number(result.mean)}, with a standard error of "
        f"{wording.number(result.standard_error, 2)}. With every input at its own mean it is "
        f"{wording.number(result.probability)}, the figure that the rest of this page uses."
    )
    caption = "The top event's probability over the samples. The shaded band holds 90% of them."
    headings = [f"#{rank}%" for rank in result.percentiles]
    row = TableRow([wording.number(value) for value in result.percentiles.values()])
    return [
        text,
        histogram("uncertainty", caption, result.values, band, result.mean),
        table(headings, [row], title="Percentiles"),
    ]


def approximations(exact: float | None, mcub: float | None, rare_event: float | None) -> str:
    """Return a sentence on the figures that other tools compute from the implicants."""
    if not exact or mcub is None or rare_event is None:
        return ""
    return (
        f"For comparison with other tools: mcub over them is {mcub:.6g}, and their sum (the "
        f"rare-event figure) is {rare_event:.6g}. The exact probability is {exact:.6g}."
    )
