"""Lays out findings as one HTML page, which needs nothing but a browser."""

import base64
import hashlib
from collections.abc import Sequence
from pathlib import Path

import jinja2

from dfmlp.reporting import wording
from dfmlp.reporting.figure import Figure
from dfmlp.reporting.findings import Findings

_HERE = Path(__file__).parent
_LONGEST_LISTING = 500_000  # characters
_LONGEST_WORD = 24  # that a table keeps in one piece


def page_html(found: Findings, record: Sequence[tuple[str, str]]) -> str:
    """Return the page. `record` has what it takes to repeat the work."""
    template, style, script = (
        (_HERE / name).read_text(encoding="utf-8") for name in ("page.html", "page.css", "page.js")
    )
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.tests["figure"] = lambda block: isinstance(block, Figure)
    environment.tests["unbroken"] = lambda text: any(
        len(w) > _LONGEST_WORD for w in text.split(" ")
    )
    return environment.from_string(template).render(
        found=found,
        wording=wording,
        notes=list(dict.fromkeys(found.notes)),
        record=record,
        listing=found.listing if len(found.listing or "") <= _LONGEST_LISTING else None,
        style=style,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
