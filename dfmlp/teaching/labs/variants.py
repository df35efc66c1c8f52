"""Makes seeded variants of a lab's model, with other numbers or other rows."""

import math
import random
from collections.abc import Collection
from dataclasses import replace

from dfmlp.dfm.analyses.analyse import analyse
from dfmlp.dfm.model.coverage import clashes
from dfmlp.dfm.model.model import Model, shown_nodes
from dfmlp.dfm.model.nodes import (
    Distribution,
    FailureNode,
    MarkovNode,
    Node,
    RandomNode,
    TableNode,
    process_of,
    with_process,
)
from dfmlp.dfm.model.parameters import per_step
from dfmlp.support.errors import InputError
from dfmlp.support.inputs.uncertain import computed

_TRIES = 200


def varied(model: Model, what: Collection[str], seed: str) -> Model:
    """Return a variant whose top event has about as many primes, so the work is about the same."""
    rng = random.Random(seed)
    if "numbers" in what:
        model = _other_numbers(model, rng)
    if "tables" not in what or not _changeable(model):
        return model
    usual = analyse(model, backend="none")
    primes = set(usual.implicants())
    for _ in range(_TRIES):
        changed = _other_row(_other_row(model, rng), rng)
        try:
            result = analyse(changed, backend="none")
        except InputError:  # the conditions can no longer hold
            continue
        similar = len(primes) / 2 <= (result.count or 0) <= 2 * len(primes) + 2
        sensible = result.exact not in (0, 1) and (result.exact is None) == (usual.exact is None)
        if similar and sensible and set(result.implicants()) != primes:
            return changed
    raise InputError('no change of rows keeps this lab as it is meant. Set vary = ["numbers"].')


def _changeable(model: Model) -> list[TableNode]:
    """Return the nodes whose author wrote a table. A rule with one row changed is no rule."""
    sections = model.written.sections if model.written else ()
    ruled = {name for section in sections if "rule" in section.entries for name in section.members}
    tables = (node for node in shown_nodes(model).values() if isinstance(node, TableNode))
    return [node for node in tables if node.name not in ruled]


def _other_row(model: Model, rng: random.Random) -> Model:
    node = rng.choice(_changeable(model))
    rows = list(node.rows)
    if rows:
        index = rng.randrange(len(rows))
        rows[index] = rows[index]._replace(state=rng.choice(node.states))
    if any(clashes(rows)):
        return model
    return replace(model, nodes={**model.nodes, node.name: replace(node, rows=tuple(rows))})


def _other_numbers(model: Model, rng: random.Random) -> Model:
    def scaled(p: float) -> float:
        return float(f"{min(0.95, p * 2 ** rng.uniform(-1, 1)):.2g}") if 0 < p < 1 else float(p)

    def shifted(old: Distribution) -> Distribution:
        weights = list(map(scaled, old))
        new = [float(f"{w / sum(weights):.2g}") for w in weights]
        largest = new.index(max(new))
        new[largest] = round(1 - sum(new) + new[largest], 12)
        return tuple(new)

    def failing(old: float | None) -> float | None:
        """Return another probability of failing, as a rate if the old one was made from one."""
        if not (old and old < 1 and model.step and getattr(old, "key", None) in ("rate", "mttf")):
            return old and scaled(old)
        rate = float(f"{-math.log1p(-old) / model.step.hours * 2 ** rng.uniform(-1, 1):.2g}")
        return per_step(computed("=", rate, power=-1), model.step, key="rate", text=f"{rate:g} /h")

    def other(node: Node) -> Node:
        if process := process_of(node):
            return _failing_with(node, failing(process.fails))
        if isinstance(node, RandomNode | TableNode | MarkovNode) and isinstance(
            node.initial, tuple
        ):
            node = replace(node, initial=shifted(node.initial))
        if isinstance(node, RandomNode):
            return replace(node, probabilities=node.probabilities and shifted(node.probabilities))
        if isinstance(node, MarkovNode):
            return replace(
                node, transitions=tuple(row and shifted(row) for row in node.transitions)
            )
        return node

    nodes = {name: other(node) for name, node in model.nodes.items()}
    for group in model.groups:  # its members have one `fails`
        first = process_of(nodes[group.members[0]])
        assert first
        nodes |= {name: _failing_with(nodes[name], first.fails) for name in group.members}
    groups = tuple(replace(g, factors=tuple(map(scaled, g.factors))) for g in model.groups)
    return replace(model, nodes=nodes, groups=groups)


def _failing_with(node: Node, fails: float | None) -> Node:
    process = process_of(node)
    assert process and isinstance(node, FailureNode | MarkovNode)
    return with_process(node, replace(process, fails=fails))
