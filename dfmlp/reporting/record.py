"""What it takes to repeat a report: the version, the input, and the options."""

import hashlib
import platform
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import fields
from importlib.metadata import version
from pathlib import Path

from dfmlp.bdmp.examples import example_path
from dfmlp.dfm.examples import example_paths
from dfmlp.reporting.request import Request


def chosen(request: Request) -> dict[str, object]:
    """Return the options that do not have their default."""
    values = {each.name: (getattr(request, each.name), each.default) for each in fields(request)}
    return {n: value for n, (value, usual) in values.items() if value != usual and n != "progress"}


def flag(name: str) -> str:
    """Return an option as the command spells it."""
    return "--no-ccf" if name == "ccf" else f"--{name.replace('_', '-')}"


def record(paths: Sequence[Path], request: Request, listing: str | None) -> list[tuple[str, str]]:
    """Return the facts that end a page. They have no date or folder, which would make it vary."""
    words = list(_words(request))
    facts = [("Version", f"dfmlp {version('dfmlp')}, Python {platform.python_version()}")]
    if paths:
        facts.append(("Command", shlex.join(["dfmlp", "report", *(p.name for p in paths), *words])))
    else:
        facts.append(("Options", shlex.join(words) or "the defaults"))
    for path in paths:
        file = path if path.is_file() else example_path(path) or example_paths().get(str(path))
        if file:
            facts.append((f"SHA-256 of {file.name}", hashlib.sha256(file.read_bytes()).hexdigest()))
    if listing is not None:
        facts.append(
            ("SHA-256 of the model as analysed", hashlib.sha256(listing.encode()).hexdigest())
        )
    return facts


def _words(request: Request) -> Iterator[str]:
    for name, value in chosen(request).items():
        if isinstance(value, bool):
            yield from [flag(name)] * (value or name == "ccf")
        else:
            for each in value if name in ("top", "given") and isinstance(value, list) else [value]:
                yield from (flag(name), f"{each:.15g}" if isinstance(each, float) else str(each))
