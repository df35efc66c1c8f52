"""Chooses what of dfmlp goes into a site: its Python, its Prolog, and the harmless examples."""

from collections.abc import Collection, Iterator, Sequence
from importlib.metadata import version
from pathlib import Path

import click

from dfmlp.dfm.analyses.loading import load
from dfmlp.dfm.examples import TEMPLATE, example_paths
from dfmlp.support.installation import PACKAGE, PROLOG
from dfmlp.teaching.browser.npm import SOURCES
from dfmlp.teaching.grading.lab import Lab

# In a wheel, the course with its solutions lies inside the package.
_LEFT_OUT = (PACKAGE / "course", PACKAGE / "reporting", SOURCES)


def withheld_examples(labs: Sequence[Lab]) -> list[Path]:
    """Return the examples from which `dfmlp clauses` would print what a student is to write.

    A variant has other rows and numbers than its original, and a teacher may have added a node.
    So an example counts if it has over half of a lab's nodes, by name.
    """
    secret = [set(lab.model.nodes) for lab in labs if _has_clauses_to_write(lab)]
    examples = {path: set(load(path).nodes) for path in [*example_paths().values(), TEMPLATE]}
    return [
        path
        for path, nodes in examples.items()
        if any(2 * len(nodes & names) > len(names) for names in secret)
    ]


def _has_clauses_to_write(lab: Lab) -> bool:
    return any([*lab.node_points.values(), lab.points["top"], lab.points["probability"]])


def program_files(withheld: Collection[Path]) -> dict[str, bytes]:
    """Return all that the page's Python imports and its Prolog loads, by path."""
    files = {name: path.read_bytes() for name, path in _paths() if path not in withheld}
    number = version("dfmlp")
    metadata = f"Metadata-Version: 2.1\nName: dfmlp\nVersion: {number}\n"
    return files | {f"dfmlp-{number}.dist-info/METADATA": metadata.encode()}


def _paths() -> Iterator[tuple[str, Path]]:
    def under(folder: Path, pattern: str, home: str) -> Iterator[tuple[str, Path]]:
        for path in folder.rglob(pattern):
            yield f"{home}/{path.relative_to(folder).as_posix()}", path

    for name, path in under(PACKAGE, "*.py", "dfmlp"):
        if not any(path.is_relative_to(folder) for folder in _LEFT_OUT):
            yield name, path
    yield from under(TEMPLATE.parents[1], "*.toml", "dfmlp/dfm/examples")
    yield from under(PROLOG, "*.pl", "dfmlp/prolog")
    yield from under(SOURCES / "worker", "*.pl", "dfmlp/prolog/server")
    yield from under(Path(click.__file__).parent, "*.py", "click")
