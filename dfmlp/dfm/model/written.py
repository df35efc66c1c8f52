"""What a model's author wrote, where its plain nodes and literals no longer show it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from dfmlp.dfm.model.literal import Literal


class TopFormula(NamedTuple):
    """A top event that was given by a name or a formula, and the `literals` that it became.

    All of `items` hold. `reach` is how many steps back from 0 they read.
    """

    items: tuple[str, ...]
    literals: tuple[Literal, ...]
    reach: int


class WrittenSection(NamedTuple):
    """A section `[kind.heading]` of a model file, and the nodes or groups that it speaks of."""

    kind: str
    heading: str
    entries: Mapping[str, Any]
    members: tuple[str, ...]


class Written(NamedTuple):
    """The sections that use rules or sets, so that `convert` can write them back as they were.

    `made` has the nodes and groups that the file was read as, by name. A section no longer holds
    for a model in which one of its members has been replaced.
    """

    parameters: Mapping[str, object]
    sections: tuple[WrittenSection, ...]
    made: Mapping[str, object]
