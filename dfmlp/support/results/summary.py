"""Lays out a summary for a person: as plain text, or as HTML for a notebook."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from html import escape

_PHRASE_END = re.compile(r", (?![^(]*\))")  # a comma that is not inside brackets


@dataclass(frozen=True)
class Column:
    """A heading, and whether the cells under it are numbers."""

    heading: str
    numeric: bool = False


@dataclass(frozen=True)
class TableRow:
    """Short cells, and perhaps a last cell of phrases, which may wrap between phrases."""

    cells: Sequence[str]
    phrases: Sequence[str] = ()


@dataclass(frozen=True)
class Summary:
    """A title, labelled facts, a table with its caption, and notes.

    A `finding` is a sentence that stands before the facts. `more` go before the notes.
    """

    title: str
    facts: Sequence[tuple[str, str]]
    columns: Sequence[Column]
    rows: Sequence[TableRow]
    caption: str
    notes: Sequence[str]
    more: Sequence["Summary"] = ()
    finding: str = ""

    def text(self, width: int = 100) -> str:
        """Return the summary as lines of about this width."""
        label_width = max((len(label) for label, _ in self.facts), default=0)
        heading = [line for line in (self.title, self.finding) if line]
        for label, value in self.facts:
            heading += _wrapped(f"{label:<{label_width}}  ", _PHRASE_END.split(value), width)
        table = list(self._table_lines(width))
        blocks = [
            *([heading, table] if self.facts else [heading + table]),
            [self.caption] if self.caption else [],
            *([text] for summary in self.more if (text := summary.text(width))),
            [f"Note: {note}" for note in self.notes],
        ]
        return "\n\n".join("\n".join(block) for block in blocks if block)

    def _table_lines(self, width: int) -> Iterator[str]:
        if not self.rows:
            return
        short = self.columns[: len(self.rows[0].cells)]
        headings = [column.heading for column in self.columns]
        rows = [TableRow(headings[: len(short)], headings[len(short) :]), *self.rows]
        widths = [max(len(row.cells[i]) for row in rows) for i in range(len(short))]
        for row in rows:
            lead = "".join(
                (cell.rjust(room) if column.numeric else cell.ljust(room)) + "  "
                for cell, column, room in zip(row.cells, short, widths, strict=True)
            )
            yield from _wrapped(lead, row.phrases, width)

    def html(self) -> str:
        """Return the summary as an HTML fragment, with all text escaped."""
        facts = "".join(
            f"<tr>{_cell('th', label)}{_cell('td', value)}</tr>" for label, value in self.facts
        )
        parts = [f"<h4>{escape(self.title)}</h4>"] * bool(self.title)
        parts += [f"<p><strong>{escape(self.finding)}</strong></p>"] * bool(self.finding)
        parts += [f"<table>{facts}</table>"] * bool(facts)
        if self.rows:
            head = self._html_row("th", [column.heading for column in self.columns])
            body = "".join(
                self._html_row("td", [*row.cells, *[", ".join(row.phrases)] * bool(row.phrases)])
                for row in self.rows
            )
            parts.append(f"<table><thead>{head}</thead><tbody>{body}</tbody></table>")
        if self.caption:
            parts += [f"<p>{escape(line)}</p>" for line in self.caption.splitlines()]
        parts += [summary.html() for summary in self.more]
        parts += [f"<p>Note: {escape(note)}</p>" for note in self.notes]
        # The classes keep a notebook from reading dollar signs in names as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'

    def _html_row(self, tag: str, cells: Sequence[str]) -> str:
        pairs = zip(cells, self.columns, strict=True)
        return f"<tr>{''.join(_cell(tag, cell, column.numeric) for cell, column in pairs)}</tr>"


def _wrapped(lead: str, phrases: Sequence[str], width: int) -> Iterator[str]:
    """Yield the lines of some phrases with commas between, which go on under the first."""
    line = (lead + "".join(phrases[:1])).rstrip()
    for phrase in phrases[1:]:
        if len(line) + len(phrase) + len(", ,") > width:
            yield line + ","
            line = " " * len(lead) + phrase
        else:
            line += ", " + phrase
    yield line


def _cell(tag: str, text: str, numeric: bool = False) -> str:
    return f'<{tag} style="text-align:{"right" if numeric else "left"}">{escape(text)}</{tag}>'


def spread(times: Sequence[int], most: int) -> Sequence[int]:
    """Return at most so many of some times, evenly spaced, with the first and the last."""
    if len(times) <= most:
        return times
    return [times[round(i * (len(times) - 1) / (most - 1))] for i in range(most)]


def counted(number: int, noun: str) -> str:
    """Return a number with its noun, such as "1 row" or "1,024 rows"."""
    return f"{amount(number)} {noun}{'' if number == 1 else 's'}"


def amount(number: int) -> str:
    """Return a count in full, or rounded if it is too long to read."""
    return f"{number:,}" if number < 10**18 else f"about {Decimal(number):.3e}"


def shortlist(names: Sequence[str], most: int = 12, between: str = ", ") -> str:
    """Return the first of some names as text for a message, with a count of the rest."""
    return between.join(names[:most]) + (f" and {len(names) - most:,} more" * (len(names) > most))
