"""The report on a model of any kind."""

import os
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from typing import Any, Literal

from dfmlp import bdmp
from dfmlp.bdmp.analyses.options import Trimming
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.options import Backend
from dfmlp.kinds import Kind, kind_of
from dfmlp.reporting.figure import Figure
from dfmlp.reporting.findings import Findings
from dfmlp.reporting.request import DEFAULT_ROWS, DEFAULT_SECONDS, Request
from dfmlp.support.errors import InputError
from dfmlp.support.files.saving import save_file, save_folder
from dfmlp.support.files.suffixes import is_workbook
from dfmlp.support.options import Options, require_count
from dfmlp.support.results.listing import MAX_LISTED

_ALWAYS = ("limit", "time_limit", "memory_limit")
_NOUNS = {
    "dfm": "a DFM model",
    "static": "a static model",
    "network": "a network",
    "bdmp": "a BDMP",
}


@dataclass(frozen=True, eq=False)
class Report:
    """The outcome of `report`: a whole page as `html`, and each of its figures by name."""

    title: str
    notes: tuple[str, ...]
    html: str = field(repr=False)
    figures: Mapping[str, Figure] = field(repr=False)

    def save(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Save the page. An existing file is replaced only with `force`."""
        save_file(Path(path), self.html.encode(), force)

    def save_figures(self, folder: str | os.PathLike[str], *, force: bool = False) -> None:
        """Save each figure as NAME.svg. A folder that has files is written to only with `force`."""
        files = {f"{name}.svg": each.svg.encode() for name, each in self.figures.items()}
        save_folder(Path(folder), files, force)

    def _repr_html_(self) -> str:
        frame = 'sandbox="allow-scripts" style="width:100%;height:45em;border:0"'
        return f'<iframe {frame} srcdoc="{escape(self.html)}"></iframe>'


def report(
    model: Any,
    *,
    start: int | None = None,
    mission: str | None = None,
    top: Any = None,
    given: Any = None,
    ccf: bool = True,
    backend: Backend | None = None,
    cut_sets: bool = False,
    mission_time: float | None = None,
    histogram: Literal["scram", "standard"] | None = None,
    source: Hashable | None = None,
    target: Hashable | None = None,
    directed: bool | None = None,
    trimming: Trimming = "none",
    cutoff: float | None = None,
    max_order: int | None = None,
    limit: int = DEFAULT_ROWS,
    time_limit: float = DEFAULT_SECONDS,
    memory_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Report:
    """Analyse a model, and lay the results out as one page that leads with the findings.

    `model` is a file, a list of Open-PSA files, an example's name, a loaded model of any kind, or
    a networkx graph. The other arguments are those of the analysis of its kind. `limit` is for the
    rows of each table. The limits of time and memory are for each part, and a part that reaches
    one is left out with a note.

    >>> list(report("pump").figures)
    ['findings', 'horizon', 'timeline-1', 'timeline-2', 'drif', 'dfv', 'graph']
    """
    top, given = (_as_list(each) for each in (top, given))
    request = Request(**{name: value for name, value in locals().items() if name != "model"})
    Options(cutoff=cutoff, max_order=max_order, time_limit=time_limit, memory_limit=memory_limit)
    require_count("the limit", limit, 0, MAX_LISTED)
    # These wait until now, since jinja2 is slow to import.
    from dfmlp.reporting.page import page_html
    from dfmlp.reporting.poster import poster
    from dfmlp.reporting.record import record

    files = [model] if isinstance(model, str | os.PathLike) else model
    paths = list(map(Path, files)) if isinstance(files, list | tuple) else []
    found = _findings(model, paths, request)
    blocks = [poster(found), *(block for section in found.sections for block in section.blocks)]
    return Report(
        found.title,
        tuple(dict.fromkeys(found.notes)),
        page_html(found, record(paths, request, found.listing)),
        {each.name: each for each in blocks if isinstance(each, Figure)},
    )


def _as_list(literals: object) -> object:
    """Return several literals as a list, since a generator can be read only once."""
    if isinstance(literals, Iterable) and not isinstance(literals, str):
        return list(literals)
    return literals


def _findings(model: Any, paths: list[Path], request: Request) -> Findings:
    from dfmlp import static
    from dfmlp.reporting import markov, networks, trees
    from dfmlp.reporting.dfm import outline
    from dfmlp.reporting.record import chosen, flag

    loaded: dict[type, Kind] = {Model: "dfm", static.Model: "static", bdmp.Model: "bdmp"}
    kind = loaded.get(type(model), "network")
    if paths:
        kind = "static" if len(paths) > 1 else kind_of(paths[0])
        if kind == "dfm" and request.source is not None and is_workbook(paths[0]):
            kind = "network"
        model = paths if kind == "static" else paths[0]
    elif kind == "network" and not hasattr(model, "is_directed"):
        raise InputError(f"a report is of a file or a model, not of a {type(model).__name__}")
    makers: dict[Kind, tuple[Callable[[Any, Request], Findings], tuple[str, ...]]] = {
        "dfm": (outline.findings, outline.OPTIONS),
        "static": (trees.findings, trees.OPTIONS),
        "network": (networks.findings, networks.OPTIONS),
        "bdmp": (markov.findings, markov.OPTIONS),
    }
    make, options = makers[kind]
    if unused := [flag(name) for name in chosen(request) if name not in (*options, *_ALWAYS)]:
        raise InputError(f"{_NOUNS[kind]} has no use for {' or '.join(unused)}. Leave it out.")
    return make(model, request)
