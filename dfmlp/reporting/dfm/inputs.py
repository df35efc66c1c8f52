"""What went into a DFM analysis: the failure data, the nodes, and the assumptions."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from dfmlp.dfm.formats.document_writer import group_keys, node_keys, parameter_keys
from dfmlp.dfm.formats.flowgraph import family_of
from dfmlp.dfm.model.model import Model, shown_inputs, shown_nodes
from dfmlp.dfm.model.nodes import MarkovNode, Node, OpenNode, RandomNode, TableNode, process_of
from dfmlp.dfm.model.parameters import parameters_of
from dfmlp.reporting import shared
from dfmlp.reporting.dfm.names import together
from dfmlp.reporting.findings import Block
from dfmlp.reporting.wording import number
from dfmlp.support.inputs.uncertain import power_of
from dfmlp.support.results.summary import Summary, TableRow

_KEYS = {
    "fails": "fails with probability {} per step",
    "rate": "fails at the rate {}",
    "mttf": "mean time to failure {}",
    "modes": "modes: {}",
    "repairs": "repaired with probability {} per step",
    "mttr": "mean time to repair {}",
    "probabilities": "in each step: {}",
    "initial": "at the start: {}",
    "transitions": "in each step: {}",
    "failed": "counts as failed: {}",
}
_UNITS = {-1: " /h", 0: "", 1: " h"}
_FACTORS = {"beta": "beta factor", "alpha": "alpha factors", "mgl": "multiple Greek letters"}


def failure_data(model: Model) -> list[Block]:
    """Return every probability of a model as it was written: of nodes, parameters and groups."""
    alike: defaultdict[tuple[object, ...], list[str]] = defaultdict(list)
    parameters = parameter_keys(model)
    for name, node in shown_nodes(model).items():
        if data := _data(model, node, parameters):
            fails = process.fails if (process := process_of(node)) else None
            cells = data, "" if fails is None else number(fails), model.descriptions.get(name, "")
            alike[family_of(name) or (name,), *cells].append(name)
    rows = [TableRow([_all_of(model, own), *map(str, key[1:])]) for key, own in alike.items()]
    per_step = f"#Mean probability per {model.step or 'step'}"
    tables = [shared.table(["Node", "Data", per_step, "Description"], rows)]
    means = parameters_of(model)
    rows = [
        TableRow([name, _text(value), number(means[name]) + _UNITS.get(power_of(means[name]), "")])
        for name, value in parameters.items()
    ]
    tables.append(shared.table(["Parameter", "Value", "#Mean"], rows, title="Parameters"))
    rows = []
    for group in model.groups:
        testing = f", {'' if group.staggered else 'non-'}staggered" * (group.kind == "alpha")
        factors = _text(group_keys(group)[group.kind])
        rows.append(TableRow([group.name, _FACTORS[group.kind] + testing, factors], group.members))
    headings = ["Group", "Model", "Factors", "Members"]
    tables.append(shared.table(headings, rows, title="Common cause groups"))
    blocks: list[Block] = [each for each in tables if each.rows]
    if any("lognormal(" in cell for each in tables for row in each.rows for cell in row.cells):
        blocks.append("A lognormal distribution is given by its mean and its error factor at 95%.")
    return blocks


def _all_of(model: Model, names: list[str]) -> str:
    """Return the names in full, unless they are a whole family."""
    short = together(model, names)
    return short if "[all\u00a0" in short else ", ".join(names)


def _data(model: Model, node: Node, parameters: Mapping[str, object]) -> str:
    if isinstance(node, OpenNode) or (
        isinstance(node, TableNode) and not isinstance(node.initial, tuple)
    ):
        return ""
    keys = node_keys(model, node)
    for key in ("fails", "repairs"):
        if (name := str(keys.get(key))) in parameters:
            keys[key] = f"{name} = {_text(parameters[name])}"
    return "; ".join(_KEYS[key].format(_text(keys[key])) for key in keys if key in _KEYS)


def _text(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(
            f"{key} → [{_text(each)}]"
            if isinstance(each, Mapping | list)
            else f"{key} ({_text(each)})"
            for key, each in value.items()
        )
    if isinstance(value, list):
        return ", ".join(map(_text, value))
    return number(value, 6) if isinstance(value, float) else str(value)


def node_table(model: Model) -> Summary:
    """Return each node's kind, states, inputs and description."""
    rows = [
        TableRow(
            [name, _kind(node), _states(node), model.descriptions.get(name, "")],
            list(map(str, shown_inputs(model, node))),
        )
        for name, node in shown_nodes(model).items()
    ]
    return shared.table(["Node", "Kind", "States", "Description", "Inputs"], rows)


def _states(node: Node) -> str:
    states = node.states
    if len(states) > 12:
        return f"{', '.join(states[:3])}, …, {states[-1]} ({len(states)} states)"
    return ", ".join(states)


def _kind(node: Node) -> str:
    kinds = {TableNode: "logic", RandomNode: "random", MarkovNode: "Markov"}
    return "failure" if process_of(node) else kinds.get(type(node), "clauses")


def assumptions(model: Model) -> Iterator[str]:
    """Yield what the figures rest on, beyond the model's own data."""
    steps = f"Time runs in whole steps from {model.start} to 0."
    yield f"{steps} Each is {model.step} long." if model.step else steps
    if model.program:
        yield "The clause file means what SWI-Prolog proves from it."
    elif model.initial_signals == "derived":
        yield "At the start, a node without lagged inputs follows its table."
    else:
        yield "At the start, a table node has its initial value."
    yield "A failure node works at the start. Once it has failed it stays so, unless it has repair."
    linked = ", but for the common cause groups" if model.groups else ""
    yield f"Random, failure and Markov nodes and initial values are independent{linked}."
    if model.groups:
        yield "In the exact probability, common causes are independent shocks in each step."
    if model.conditions:
        yield "All probabilities are conditional on what is given, and on what never holds."
    yield "Outside the uncertainty analysis, a number that has a distribution is taken at its mean."
