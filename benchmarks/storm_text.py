"""Translates a model into the PRISM language, and solves such a file with Storm.

The model may have lags of 0 and 1, and no groups or conditions. Its step is two steps of the PRISM
chain, since one update cannot read another: the chances are drawn, then the tables are applied.
"""

from collections.abc import Iterator, Sequence

from dfmlp.dfm.model.model import Model, is_derived, source_of
from dfmlp.dfm.model.nodes import FailureNode, MarkovNode, Node, OpenNode, RandomNode, TableNode

STORM_SCRIPT = """
import sys, stormpy
program = stormpy.parse_prism_program(sys.argv[1])
formulas = stormpy.parse_properties(f"R=? [I={1 - 2 * int(sys.argv[2])}]", program)
chain = stormpy.build_model(program, formulas)
values = stormpy.model_checking(chain, formulas[0]).get_value_vector()
print(chain.nr_states, values[chain.initial_states[0]])
"""
"""Called with a PRISM file and a start, it prints the number of states and the probability."""


def prism_text(model: Model) -> str:
    """Return a chain whose reward is 1 when the top event has just been seen."""
    names = {name: f"n{number}" for number, name in enumerate(model.nodes)}
    tables = [node for node in model.nodes.values() if isinstance(node, TableNode)]
    lagged = {source for node in tables for source, lag in node.inputs if lag}
    lines = ["dtmc"]
    for node in model.nodes.values():
        own = names[node.name]
        if not isinstance(node, TableNode):
            lines += _module(model, node, own)
            continue
        lines.append(f"formula {own}_new = {_table(model, node, names, ['_new', ''])};")
        if is_derived(model.initial_signals, node):
            lines.append(f"formula {own} = {_table(model, node, names, [''])};")
        elif node.name in lagged:
            lines += _module(model, node, own)
    return "\n".join([*lines, *_clock(model, names), ""])


def _table(model: Model, node: TableNode, names: dict[str, str], suffixes: Sequence[str]) -> str:
    text = str(node.states.index(node.otherwise or node.states[0]))
    for cells, state in node.rows:
        tests = [
            f"{names[source]}{suffixes[lag]}={model.nodes[source].states.index(cell)}"
            for (source, lag), cell in zip(node.inputs, cells, strict=True)
            if cell is not None
        ]
        text = f"{' & '.join(tests) or 'true'} ? {node.states.index(state)} : ({text})"
    return text


def _module(model: Model, node: Node, own: str) -> Iterator[str]:
    assert not isinstance(node, OpenNode)
    values = f"[0..{len(node.states) - 1}] init 0;"
    first = node.states[0] if isinstance(node, FailureNode) else source_of(model, node, model.start)
    odds = [float(s == first) for s in node.states] if isinstance(first, str) else first
    yield f"module m_{own} {own}: {values}"
    if not isinstance(node, TableNode):
        yield f"{own}_new: {values}"
    yield f"[begin] true -> {_draw(own, odds)};"
    if isinstance(node, RandomNode):
        yield f"[draw] true -> {_draw(f'{own}_new', node.probabilities)};"
    rows: Sequence[Sequence[float] | None] = ()
    if isinstance(node, MarkovNode):
        rows = node.transitions
    elif isinstance(node, FailureNode) and node.fails is not None:
        rows = [(1 - node.fails, node.fails), (0, 1)]
    yield from (f"[draw] {own}={i} -> {_draw(f'{own}_new', row)};" for i, row in enumerate(rows))
    cleared = "" if isinstance(node, TableNode) else f" & ({own}_new'=0)"
    yield f"[apply] true -> ({own}'={own}_new){cleared}; endmodule"


def _draw(variable: str, odds: Sequence[float] | None) -> str:
    assert odds
    return " + ".join(f"{p:.17f}:({variable}'={value})" for value, p in enumerate(odds) if p)


def _clock(model: Model, names: dict[str, str]) -> Iterator[str]:
    """Yield the phases of a step, and a bit for each time of the top event."""
    times = range(min(literal.time for literal in model.top), 1)
    updates = ""
    yield "module clock phase: [0..2] init 0;"
    for bit, time in enumerate(times):
        yield f"seen{bit}: bool init false;"
        tests = [f"seen{bit - 1}" if bit else "true"]
        for each in model.top:
            if each.time == time:
                value = model.nodes[each.node].states.index(each.state)
                tests.append(f"{names[each.node]}_new={value}")
        updates += f" & (seen{bit}'={' & '.join(tests)})"
    yield "[begin] phase=0 -> (phase'=1); [draw] phase=1 -> (phase'=2);"
    yield f"[apply] phase=2 -> (phase'=1){updates}; endmodule"
    yield f"rewards seen{len(times) - 1}: 1; endrewards"
