"""The names that the rules and formulas of one model can use."""

from collections.abc import Mapping
from functools import cached_property

from dfmlp.support.inputs.expressions import Syntax, parse
from dfmlp.support.inputs.names import Names
from dfmlp.support.inputs.values import Domain


class Vocabulary:
    """A model's nodes, sets and top events. A node without a domain has a mistake of its own."""

    def __init__(
        self,
        domains: Mapping[str, Domain | None],
        sets: Mapping[str, tuple[str, ...]],
        tops: Mapping[str, str],
    ) -> None:
        self.domains, self.sets, self.tops = domains, sets, tops
        self.node_names = Names(domains, "nodes")
        self.set_names = Names(sets, "sets")
        self.top_names = Names(tops, "top events")
        self._parsed: dict[str, Syntax] = {}

    def parsed(self, text: str) -> Syntax:
        """Return a rule's syntax, which all members of a repeated section share."""
        if text not in self._parsed:
            self._parsed[text] = parse(text)
        return self._parsed[text]

    def members_of(self, name: str) -> list[str]:
        """Return the nodes that a name stands for without its index: pump[A], pump[B] for pump."""
        return self._repeated.get(name, [])

    @cached_property
    def _repeated(self) -> dict[str, list[str]]:
        members: dict[str, list[str]] = {}
        for name in self.domains:
            if name.endswith("]"):
                members.setdefault(name.partition("[")[0], []).append(name)
        return members

    @cached_property
    def awkward(self) -> list[str]:
        """The nodes whose names need backticks."""
        return [name for name in self.domains if not name.partition("[")[0].isidentifier()]
