"""Lays out findings as one HTML page, which needs nothing but a browser."""

import base64
import hashlib
from collections.abc import Sequence
from pathlib import Path

import jinja2

from dfmlp.reporting.request import Findings

_HERE = Path(__file__).parent
_LONGEST_LISTING = 500_000  # characters


def page_html(found: Findings, record: Sequence[tuple[str, str]]) -> str:
    """`record` has what it takes to repeat the work."""
    template, style, script = (
        (_HERE / name).read_text(encoding="utf-8") for name in ("page.html", "page.css", "page.js")
    )
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    return environment.from_string(template).render(
        found=found,
        notes=list(dict.fromkeys(found.notes)),
        record=record,
        listing=found.listing if len(found.listing or "") <= _LONGEST_LISTING else None,
        style=style,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
