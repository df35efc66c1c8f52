"""Turns a clause file back into decision tables."""

from collections.abc import Iterator
from dataclasses import replace

from dfmlp.dfm.model.conditions import Claim, Condition
from dfmlp.dfm.model.model import ClauseFile, Model
from dfmlp.dfm.model.nodes import Distribution, Input, Node, OpenNode, RandomNode, Row, TableNode
from dfmlp.dfm.prolog.clause_files.probabilities import distribution, stated
from dfmlp.dfm.prolog.clause_files.probe import (
    FAR,
    INNER,
    ClauseFileProbe,
    ProbedCell,
    as_table,
    loaded,
)
from dfmlp.support.errors import InputError, Problem
from dfmlp.support.inputs.places import Place
from dfmlp.support.watch import Watch

_MOST_TIMES = 200  # at each end of the horizon, searched for boundary values


def tables_of(model: Model, program: ClauseFile, watch: Watch) -> Model:
    """A clause file's model with decision tables, which keep its gaps and clashes."""
    place = Place(program.file)
    with loaded(program.text, place, watch) as (box, outline):
        probe = ClauseFileProbe(box, outline)
        faults = [fault for cell in probe.cells.values() for fault in cell.faults]
        if faults := [fault for fault in faults if fault.kind != "contradicts"]:
            problems = (Problem(fault.message, program.file, fault.line) for fault in faults)
            raise InputError(*dict.fromkeys(problems))
        if not model.top:
            message = (
                "a model's top event is a list of literals, and this file has none. Give --top."
            )
            raise InputError(Problem(message, program.file, 1))
        reader = _Reader(model, probe, place)
        nodes = {name: reader.node(node) for name, node in model.nodes.items()}
        boundaries = tuple(reader.boundaries())
    place.raise_problems()
    notes = [*model.notes, *map(str, program.mistakes), *place.notes]
    return replace(
        model,
        nodes=nodes,
        initial_signals="derived" if reader.derived else "free",
        conditions=(*model.conditions, *boundaries),
        notes=tuple(dict.fromkeys(notes)),
        program=None,
    )


class _Reader:
    """Makes a table node or a random node of the probed rows of each node."""

    def __init__(self, model: Model, probe: ClauseFileProbe, place: Place) -> None:
        self._model, self._probe, self._place = model, probe, place
        every = range(model.start, 1)
        self._times = sorted({*every[:_MOST_TIMES], *every[-_MOST_TIMES:]})
        self._open = [name for name, node in model.nodes.items() if isinstance(node, OpenNode)]
        self.derived = {n for n in self._open if any(r.needs for r in probe.cells[n, FAR].rows)}

    def node(self, node: Node) -> Node:
        if not isinstance(node, OpenNode):
            return node
        name = node.name
        later, first = (self._probe.cells[name, time].rows for time in (INNER, FAR))
        constant = len(first) == 1 and not first[0].is_leaf and name not in self.derived
        initial = first[0].state if constant else self._distribution(node, self._times[:1])
        if all(row.is_leaf for row in later):
            drawn = self._distribution(node, self._times[1:])
            own = None if initial == drawn else initial
            return RandomNode(name, node.states, drawn, own, node.failed)
        columns, table = as_table(later)
        inputs, rows = [Input(*c) for c in columns], [Row(c, row.state or "") for row, c in table]
        if name in self.derived:
            initial = None
        elif not inputs or (self.derived and not any(lag for _, lag in inputs)):
            # A table needs an input, and one with a lag keeps its initial value.
            inputs.append(Input(name, 1))
            rows = [Row((*row.cells, None), row.state) for row in rows]
        rows = list(dict.fromkeys(rows))
        return TableNode(name, node.states, tuple(inputs), tuple(rows), None, initial, node.failure)

    def _distribution(self, node: OpenNode, times: list[int]) -> Distribution | None:
        keys = [(node.name, time) for time in times]
        states, start = {node.name: node.states}, self._model.start
        given = stated(self._probe.box, keys, states, start, self._place)
        found = {distribution(key, given[key], self._place) for key in keys}
        if len(found) > 1:
            self._place.note(f"the probabilities of {node.name} vary with time, and are left out")
        return found.pop() if len(found) == 1 else None

    def boundaries(self) -> Iterator[Condition]:
        """A `given` for each time at which some states have no rows. Other changes are mistakes."""
        actual = self._probe.run_rows(self._times, self._model.start)
        for name in self._open:
            for time in self._times:
                usual = self._probe.cells[name, FAR if time == self._model.start else INNER]
                allowed = tuple(dict.fromkeys(row.state or "" for row in actual[name, time].rows))
                if _rows(actual[name, time]) == _rows(usual):
                    continue
                if allowed and _rows(actual[name, time]) == {
                    r for r in _rows(usual) if r[0] in allowed
                }:
                    claim = Claim(name, time, allowed)
                    self._place.note(
                        f"the boundary value {claim} became a `given`. The clauses require it; "
                        "the model takes it as known, so its implicants and probability differ."
                    )
                    yield Condition((claim,))
                else:
                    line = next((row.line for row in actual[name, time].rows), 1)
                    self._place.elsewhere(self._place.file, line).error(
                        f"{name} has other rows at time {time}, but a table holds at every time"
                    )


def _rows(cell: ProbedCell) -> set[tuple[object, ...]]:
    return {(row.state, frozenset(row.needs), row.is_leaf) for row in cell.rows}
