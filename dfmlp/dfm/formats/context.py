"""What the parts of one model need to know of each other while they are read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from dfmlp.dfm.formats.sets import Sets
from dfmlp.dfm.model.nodes import Node, TableNode
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.values import Domain

if TYPE_CHECKING:
    from dfmlp.dfm.formats.rules.compiler import Compiler

MAX_MADE_ROWS = 200_000


@dataclass
class Context:
    """The names that rules and formulas can use. `nodes` is filled in as they are read."""

    domains: Mapping[str, Domain | None]
    sets: Sets = field(default_factory=dict)
    tops: Mapping[str, str] = field(default_factory=dict)
    initial_signals: str = "free"
    nodes: dict[str, Node] = field(default_factory=dict)
    _rows: int = 0

    def count_rows(self, rows: int, place: Place) -> None:
        """Count rows that sets have made, and raise LimitError past the limit for one model."""
        self._rows += rows
        if self._rows > MAX_MADE_ROWS:
            message = f"the sets make over {MAX_MADE_ROWS:,} rows of tables. Write rules instead."
            raise place.limit_error(message)

    @cached_property
    def compiler(self) -> "Compiler":
        """The reader of rules and formulas. It is imported on first use, to keep start-up fast."""
        from dfmlp.dfm.formats.rules.compiler import Compiler

        return Compiler(self.domains, self.nodes, self.sets, self.tops, self.initial_signals)

    @property
    def helpers(self) -> Mapping[str, TableNode]:
        """The helper nodes that have been made so far."""
        return self.compiler.helpers if "compiler" in vars(self) else {}
