"""Kept until `models.py` no longer holds a `check` of its own."""

import click


def with_static_models(command: click.Command) -> click.Command:
    """Return the command as it is."""
    return command
