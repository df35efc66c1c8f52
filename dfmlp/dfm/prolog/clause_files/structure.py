"""Finds mistakes in a clause file's rows: guards, initial values, loops, gaps and clashes."""

import graphlib
import itertools
from collections.abc import Iterator, Sequence
from contextlib import suppress

from dfmlp.dfm.model.coverage import TooIntricateError, clashes, gaps, when
from dfmlp.dfm.model.nodes import Input, Row
from dfmlp.dfm.prolog.clause_files.naming import Spoilt
from dfmlp.dfm.prolog.clause_files.probe import FAR, INNER, ClauseFileProbe, ProbedRow, as_table
from dfmlp.dfm.prolog.syntax import constant
from dfmlp.support.inputs.places import Place

_MOST_SHOWN = 10


def report_structure(probe: ClauseFileProbe, spoilt: Spoilt, place: Place) -> None:
    """Record the mistakes in the file's rows, but for those that a slip in a name explains."""

    def at(line: int | None) -> Place:
        return place.elsewhere(place.file, line or 1)

    chains = {
        arguments[0]
        for name in ("markov_move", "failure_node")
        for _, arguments in probe.facts[name]
        if isinstance(arguments[0], str)
    }
    faulty = set(spoilt.nodes)
    for (node, _), cell in [*probe.cells.items(), (("", 0), probe.top)]:
        for fault in cell.faults:
            if probe.cuts_single_proofs(fault) and _has_every_row(probe, node, spoilt):
                continue
            # These three are no mistakes: "looks" is a way to state a constraint, "deep" is a
            # style, and "contradicts" earns only a caution.
            if fault.kind not in ("looks", "deep", "contradicts") and node not in spoilt.nodes:
                at(fault.line).error(fault.message)
            if fault.kind != "looks":
                faulty.add(node)
    faulty |= _report_loops(probe, place)
    early, conditions = _needed_at_start(probe), _conditions(probe) - faulty
    for node in probe.named:
        later, first = probe.cells[node, INNER].rows, probe.cells[node, FAR].rows
        rows = [row for row in later if not row.is_leaf]
        if not later or node in chains or node in faulty or node in conditions:
            continue
        for row in first:
            if row.needs and not _is_derived(first):
                at(row.line).error(
                    "this row applies at the initial time and before it too. "
                    "Begin its body with `T > Tmax`."
                )
        if node in early and not first:
            name = constant(node)
            at(later[0].line).error(
                f"{node} has no initial value, so its proofs end before they reach Tmax. Add: "
                f"literal({name}, S, T, Tmax, L, [i({name}, S, T)|L]) :- "
                f"T =< Tmax, consistent(i({name}, S, T), L)."
            )
        leaves = [row for row in later if row.is_leaf]
        if rows and leaves:
            at(leaves[0].line).error(
                f"this clause lets {node} take any state at any time, whatever its table says. "
                "Begin its body with `T =< Tmax`."
            )
        elif rows:
            spelt_out = [each for row in rows for each in _without(conditions, row, probe)]
            _report_table(probe, node, spelt_out, spoilt, place)
        elif absent := [
            s for s in _states(probe, node, spoilt) if s not in {row.state for row in leaves}
        ]:
            at(leaves[0].line).error(f"no clause lets {node} be {' or '.join(absent)}. Add one.")


def _has_every_row(probe: ClauseFileProbe, node: str, spoilt: Spoilt) -> bool:
    rows = probe.cells[node, INNER].rows
    is_table = bool(rows) and not any(row.is_leaf or row.inlines for row in rows)
    return is_table and not _missing_cases(probe, rows, spoilt)


def _conditions(probe: ClauseFileProbe) -> set[str]:
    """The nodes that only name a condition for other rows: they have one state, and no table."""
    rows = {node: probe.cells[node, INNER].rows for node in probe.named}
    needs = [need for own in rows.values() for row in own for need in row.needs]
    now, earlier = ({need.node for need in needs if bool(need.lag) == lags} for lags in (0, 1))
    return {
        node
        for node in now - earlier - probe.declared.keys()
        if len(probe.states(node)) == 1 and rows[node] and not any(r.is_leaf for r in rows[node])
    }


def _without(conditions: set[str], row: ProbedRow, probe: ClauseFileProbe) -> Iterator[ProbedRow]:
    """The rows that a row stands for, with each condition's own rows in its place."""
    named = next((need for need in row.needs if need.node in conditions), None)
    if named is None:
        yield row
        return
    others = [need for need in row.needs if need != named]
    for inner in probe.cells[named.node, INNER].rows:
        needs = tuple(dict.fromkeys([*others, *inner.needs]))
        yield from _without(conditions, row._replace(needs=needs), probe)


def _states(probe: ClauseFileProbe, node: str, spoilt: Spoilt) -> list[str]:
    return [state for state in probe.states(node) if (node, state) not in spoilt.states]


def _is_derived(first: Sequence[ProbedRow]) -> bool:
    """Whether the rows at the start are those of a derived node: no lags, and no initial value."""
    return not any(row.is_leaf or any(need.lag for need in row.needs) for row in first)


def _needed_at_start(probe: ClauseFileProbe) -> set[str]:
    needed = set()
    for node in probe.named:
        later, first = (probe.cells[node, time].rows for time in (INNER, FAR))
        needed |= {need.node for row in later for need in row.needs if need.lag > 0}
        needed |= {need.node for row in first for need in row.needs if _is_derived(first)}
    return needed


def _report_loops(probe: ClauseFileProbe, place: Place) -> set[str]:
    """Record loops within a step, and return the nodes on them and those that look ahead."""
    looped: set[str] = set()
    lines: dict[str, dict[str, int | None]] = {}
    for node in probe.named:
        for row in probe.cells[node, INNER].rows:
            for need in row.needs:
                if need.lag == 0:
                    lines.setdefault(node, {}).setdefault(need.node, row.line)
                elif need.lag < 0:
                    looped.add(node)
                    place.elsewhere(place.file, row.line).error(
                        f"this clause looks at {need.node} in the future. Use `T1 is T - 1`."
                    )
    while True:
        try:
            graphlib.TopologicalSorter(lines).prepare()
            return looped
        except graphlib.CycleError as error:
            loop = error.args[1][::-1]  # each node calls the next
        place.elsewhere(place.file, lines[loop[0]][loop[1]]).error(
            f"{loop[0]} calls itself at the same time step: {' -> '.join(loop)}. "
            "One of these calls needs an earlier time: `T1 is T - 1`, and then T1 in the call."
        )
        looped.update(loop)
        for name in loop:
            lines.pop(name, None)


def _report_table(
    probe: ClauseFileProbe, node: str, probed: Sequence[ProbedRow], spoilt: Spoilt, place: Place
) -> None:
    columns, table = as_table(probed)
    inputs = [Input(*column) for column in columns]
    rows = [Row(cells, row.state or "") for row, cells in table]
    for earlier, later, cells in itertools.islice(clashes(rows), _MOST_SHOWN):
        first, second = sorted((table[earlier][0], table[later][0]), key=lambda row: row.line or 0)
        place.elsewhere(place.file, second.line).error(
            f"two rows of {node} clash: {when(inputs, cells)}, this gives {second.state} but "
            f"line {first.line} gives {first.state}. Correct one of them."
        )
    if any(row.inlines for row in probed):  # it has no rows for leaves that cannot go together
        return
    for case in _missing_cases(probe, probed, spoilt):
        place.elsewhere(place.file, min(row.line or 1 for row in probed)).error(
            f"a row of {node} is missing: no clause says what it is {case}."
        )


def _missing_cases(
    probe: ClauseFileProbe, probed: Sequence[ProbedRow], spoilt: Spoilt
) -> list[str]:
    """The first few combinations of inputs that no row covers, in words."""
    columns, table = as_table(probed)
    inputs, cases = [Input(*column) for column in columns], []
    domains = [_states(probe, source, spoilt) for source, _ in inputs]
    with suppress(TooIntricateError):
        for cells in gaps([cells for _, cells in table], domains, _MOST_SHOWN):
            cases.append(when(inputs, cells))
    return cases
