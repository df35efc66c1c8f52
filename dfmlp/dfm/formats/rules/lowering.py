"""Makes table nodes of terms, with helper nodes where one table would be too large."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from dfmlp.dfm.formats.rules.layers import HANDED, Layer, layers_of, rows_of
from dfmlp.dfm.formats.rules.terms import CHAINED, Apply, Fault, Term, Value, reads
from dfmlp.dfm.formats.rules.value_diagrams import TooWideError, ValueDiagrams
from dfmlp.dfm.formats.state_values import BOOLEANS, values_of
from dfmlp.dfm.model.coverage import when
from dfmlp.dfm.model.nodes import Input, Row, TableNode
from dfmlp.support.inputs.expressions import ExpressionError, TooLargeError
from dfmlp.support.inputs.values import MAX_STATES, Domain

# Work is counted in branches of diagrams visited. A million take a second or two.
MAX_DIAGRAM_WORK = 300_000  # for one diagram, before its term is split
MAX_RULE_WORK = 1_200_000
MAX_WORK = 5_000_000  # for all the rules of a model


class _Diagram(NamedTuple):
    diagrams: ValueDiagrams
    root: int
    layers: list[Layer]
    is_split: bool = False  # then it reads helpers whose states may not all go together

    @property
    def leaves(self) -> dict[int, Value]:
        return {leaf: self.diagrams.values[leaf] for leaf in self.layers[-1].exits}


class Lowering:
    """Turns the terms of one model into table nodes. `helpers` gathers the extra nodes it makes.

    A helper is named after its owner, as `votes~1`. It has a constant initial value, or is derived.
    """

    def __init__(self, domains: Mapping[str, Domain | None]) -> None:
        self.helpers: dict[str, TableNode] = {}
        self._domains = domains
        self._states = {name: domain.states for name, domain in domains.items() if domain}
        self._values: dict[str, Sequence[Value]] = {}
        self._numbers: dict[str, itertools.count[int]] = {}
        self._work = self._earlier_work = 0

    def states(self, node: str) -> tuple[str, ...]:
        """Return the states of a node or a helper."""
        return self._states[node]

    def values(self, node: str) -> Sequence[Value]:
        """Return the value of each state of a node or a helper."""
        return self._values[node] if node in self._values else values_of(self._states[node])

    def reserve(self, owner: str, states: tuple[str, ...]) -> Domain:
        """Name a new helper, which terms can then read."""
        names = (f"{owner}~{n}" for n in self._numbers.setdefault(owner, itertools.count(1)))
        name = next(name for name in names if name not in self._domains)
        self._states[name] = states
        return Domain(name, states)

    def begin_rule(self) -> None:
        """Count further work as that of another rule or formula."""
        self._earlier_work = self._work

    def charge(self, work: int) -> None:
        """Count work against the limits for a rule and for the model."""
        self._work += work
        if self._work - self._earlier_work > MAX_RULE_WORK:
            raise TooLargeError("it has too many combinations of values")
        if self._work > MAX_WORK:
            raise TooLargeError("the model's rules together are too large to turn into tables")

    def node(self, term: Term, domain: Domain, owner: str, derived: bool) -> TableNode:
        """Return the node whose state is a term's value. A value that is no state raises."""
        diagram = self._diagram(term, owner, derived)
        own = dict(zip(values_of(domain.states), domain.states, strict=True))
        states = {}
        for leaf, value in diagram.leaves.items():
            state = None if isinstance(value, Fault) else own.get(value)
            state = state or (domain.names.find(value) if isinstance(value, str) else None)
            if state is None:
                raise self._outside(diagram, leaf, domain)
            states[leaf] = state
        return self._tables(diagram, domain, states, owner, derived)

    def add(self, node: TableNode, initial: str | None = None) -> Input:
        """Keep a node as a helper, and return the term that reads it."""
        initial = None if node.derived else initial or node.states[0]
        self.helpers[node.name] = replace(node, initial=initial)
        return Input(node.name, 0)

    def _diagram(self, term: Term, owner: str, derived: bool) -> _Diagram:
        diagrams = ValueDiagrams(self.values, MAX_DIAGRAM_WORK)
        try:
            root = diagrams.of(term)
            layers = layers_of(diagrams, root)
        except TooWideError:
            self.charge(diagrams.work)
        else:
            return _Diagram(diagrams, root, layers)
        del diagrams
        smaller = self._split(term, owner, derived)
        return self._diagram(smaller, owner, derived)._replace(is_split=True)

    def _split(self, term: Term, owner: str, derived: bool) -> Term:
        """Return the same term over fewer inputs, since helpers stand for parts of it."""
        assert isinstance(term, Apply)
        parts = list(term.operands)
        wide = [index for index, part in enumerate(parts) if len(reads(part)) > 1]
        if wide:
            for index in wide:
                parts[index] = self._helper_for(parts[index], owner, derived)
        elif term.operator in CHAINED and len(parts) > 2:
            half = (len(parts) + 1) // 2
            parts[:half] = [
                self._helper_for(Apply(term.operator, (*parts[:half],)), owner, derived)
            ]
        else:
            raise TooLargeError("a part of it has too many combinations of values")
        return Apply(term.operator, tuple(parts))

    def _helper_for(self, term: Term, owner: str, derived: bool) -> Input:
        diagram = self._diagram(term, owner, derived)
        leaves = diagram.leaves
        if len(leaves) > MAX_STATES:
            raise TooLargeError(f"a part of it can take over {MAX_STATES:,} values")
        domain = self.reserve(owner, tuple(map(str, range(len(leaves)))))
        self._values[domain.node] = list(leaves.values())
        states = dict(zip(leaves, domain.states, strict=True))
        return self.add(self._tables(diagram, domain, states, owner, derived))

    def _tables(
        self, diagram: _Diagram, domain: Domain, states: dict[int, str], owner: str, derived: bool
    ) -> TableNode:
        """Return the table of the last layer. Each layer before it becomes a helper."""
        diagrams, handed = diagram.diagrams, None

        def table(layer: Layer, domain: Domain, states: dict[int, str]) -> TableNode:
            columns: dict[int, Input] = {HANDED: handed} if handed else {}
            columns |= {level: diagrams.inputs[level] for level in layer.levels}
            names = [(level, self._states[column.node]) for level, column in columns.items()]
            rows = []
            for cube, end in rows_of(diagrams, layer):
                cells = tuple(own[cube[level]] if level in cube else None for level, own in names)
                rows.append(Row(cells, states[end]))
                self.charge(diagrams.work)
                diagrams.work = 0
            inputs = tuple(columns.values())
            return TableNode(
                domain.node, domain.states, inputs, (*rows,), None, None, None, derived
            )

        for layer in diagram.layers[:-1]:
            helper = self.reserve(owner, tuple(map(str, range(len(layer.exits)))))
            handed = self.add(
                table(layer, helper, dict(zip(layer.exits, helper.states, strict=True)))
            )
        return table(diagram.layers[-1], domain, states)

    def _outside(self, diagram: _Diagram, leaf: int, domain: Domain) -> ExpressionError:
        """Return the error for a value that is no state of the node, with inputs that give it."""
        value = diagram.leaves[leaf]
        if diagram.is_split:
            risk = value.reason if isinstance(value, Fault) else f"gives {value}"
            return TooLargeError(f"it is too intricate to show that it never {risk}")
        taken = diagram.diagrams.path(diagram.root, leaf)
        inputs = [diagram.diagrams.inputs[level] for level in taken]
        cells = [self._states[c.node][i] for c, i in zip(inputs, taken.values(), strict=True)]
        shown = [(c, s) for c, s in zip(inputs, cells, strict=True) if c.node in self._domains]
        case = when([column for column, _ in shown], tuple(state for _, state in shown))
        if isinstance(value, Fault):
            mend = "Compare it with ==, or test for it first" if "state" in value.reason else ""
            return ExpressionError(f"it {value.reason} {case}. {mend}".strip())
        if domain.states == BOOLEANS:
            mend = "Without other `states`, a rule gives true or false"
        elif isinstance(value, str):
            mend = domain.names.advice(value)
        else:
            mend = "Add the state, or keep the value within them: clip(x, low, high), round(x)"
        given = repr(value) if isinstance(value, str) else value
        return ExpressionError(
            f"it gives {given} {case}, which is no state of {domain.node}. {mend}"
        )
