"""Where a command's results go: standard output, or a file."""

import json
import shutil
import sys
from collections.abc import Mapping
from pathlib import Path

import click

from dfmlp.writing.files import save_file


def text_width() -> int:
    """The terminal's width; for a pipe, one that does not depend on who runs the command."""
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else 100


def print_json(value: Mapping[str, object]) -> None:
    """Print a command's one JSON object."""
    click.echo(json_text(value))


def json_text(value: Mapping[str, object]) -> str:
    """Strict JSON, in ASCII so that it reads the same in every code page."""
    most_digits = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)  # a count is exact, however long
    try:
        return json.dumps(value, allow_nan=False)
    finally:
        sys.set_int_max_str_digits(most_digits)


def emit_file(text: str, path: Path | None, force: bool) -> None:
    """Print a file's text as UTF-8, or save it."""
    if path is None:
        click.echo(text.encode(), nl=False)
    else:
        save_file(path, text.encode(), force)
