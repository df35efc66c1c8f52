"""Where a command's results go: standard output, or a file."""

import json
import os
import shutil
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import click

from dfmlp.errors import InputError, Problem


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
    """Print a file's text as UTF-8, or save it: whole or not at all, and over nothing unasked."""
    if path is None:
        click.echo(text.encode(), nl=False)
        return
    draft = path.parent / f".dfmlp-{os.getpid()}.tmp"
    try:
        if path.exists() and not (force and path.is_file()):
            raise InputError(
                Problem("this exists. Choose another name, or add --force.", str(path))
            )
        draft.write_text(text, encoding="utf-8")
        draft.replace(path)
    except OSError as error:
        raise InputError(Problem(f"cannot write it: {error.strerror}", str(path))) from None
    finally:
        with suppress(OSError):
            draft.unlink()
