"""Where a command's results go: standard output, or a file."""

import json
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import click

from dfmlp.support.files.saving import save_file
from dfmlp.support.results.printable import JSON_FORMAT
from dfmlp.support.results.summary import Summary

_MOST_NAMED = 10


def text_width() -> int:
    """Return the terminal's width; for a pipe, one that does not depend on who runs the command."""
    if not sys.stdout.isatty():
        return 100
    import shutil  # slow to import

    return shutil.get_terminal_size().columns


def print_json(value: Mapping[str, object]) -> None:
    """Print a command's one JSON object."""
    click.echo(json_text(value))


def json_text(value: Mapping[str, object]) -> str:
    """Return strict JSON, in ASCII so that it reads the same in every code page."""
    try:
        return json.dumps(value, allow_nan=False)
    except ValueError:
        # Python refuses to print a very long integer, though some builds of 3.11 have no such rule.
        if not hasattr(sys, "get_int_max_str_digits"):
            raise
    most_digits = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)  # a count is exact, however long
    try:
        return json.dumps(value, allow_nan=False)
    finally:
        sys.set_int_max_str_digits(most_digits)


def report_written(paths: Sequence[Path], as_json: bool, notes: Sequence[str] = ()) -> None:
    """Say what a command has saved."""
    if as_json:
        print_json({"format": JSON_FORMAT, "files": list(map(str, paths)), "notes": list(notes)})
        return
    if len(paths) > _MOST_NAMED:
        click.echo(f"Wrote {len(paths):,} files, from {paths[0]} to {paths[-1]}")
    else:
        click.echo("\n".join(f"Wrote {path}" for path in paths))
    for note in notes:
        click.echo(f"Note: {note}")


def report_checked(opening: Mapping[str, object], summary: Summary, as_json: bool) -> None:
    """Say that a model has no mistakes, with the summary's notes."""
    if as_json:
        print_json({**opening, "problems": [], "notes": summary.notes})
    else:
        click.echo(replace(summary, caption="No mistakes found.").text(text_width()))


def emit_file(text: str, path: Path | None, force: bool) -> None:
    """Print a file's text as UTF-8, or save it."""
    if path is None:
        click.echo(text.encode(), nl=False)
    else:
        save_file(path, text.encode(), force)
