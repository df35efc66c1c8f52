"""What importance is measured for: states, failure states and common cause groups."""

import typing
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from dfmlp.dfm.model.conditions import Claim, Condition, given_at, instances, literals_in
from dfmlp.dfm.model.failures import failed_states
from dfmlp.dfm.model.leaves import Leaves, traced
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import Model, shown_nodes
from dfmlp.dfm.model.nodes import FailureNode, MarkovNode, Node, OpenNode, RandomNode, TableNode
from dfmlp.dfm.solvers.choice import SolvedModel
from dfmlp.dfm.solvers.marginals import marginals, states_while_failed


@dataclass(frozen=True, eq=False)
class ImportanceSubject:
    """A row of the importance table.

    It is a `state` of a node, or a failure node that `works`, or one that `fails`. A failure may be
    narrowed to a component's literal, or to a group's common causes. `always` and `never` suppose
    that it holds from as early as it can, and that it does not hold at all.
    """

    node: str
    state: str
    kind: typing.Literal["state", "works", "fails"]
    times: range
    always: tuple[Condition, ...]
    never: tuple[Condition, ...] | None
    failures: tuple[str, ...] = ()
    component_state: str | None = None
    is_group: bool = False


def components(model: Model) -> Iterator[tuple[Node, Node]]:
    """Yield each component with its failure node."""
    for node in model.nodes.values():
        if isinstance(node, TableNode | OpenNode) and node.failure:
            yield node, model.nodes[node.failure]


def component_literals(model: Model, steps: int | None = None) -> Iterator[Literal]:
    """Yield the literals that failure states speak of: at every step, or at the first few."""
    for time in range(model.start + 1, 1)[:steps]:
        for node, failure in components(model):
            yield from (Literal(failure.name, time, state) for state in failed_states(failure))
            yield from (Literal(node.name, time, state) for state in node.states)


def leaves_read(solved: SolvedModel) -> Leaves:
    """Return the leaves that the top event and the conditions depend on."""
    if solved.proved:
        return solved.proved.leaves
    model = solved.model
    claimed = literals_in(list(instances(model.conditions, model.start)))
    return Leaves(model, traced(model, [*model.top, *claimed], solved.watch))


def subjects_of(solved: SolvedModel) -> Iterator[ImportanceSubject]:
    """Yield the nodes' states in the model's order, then the failure states, then the groups."""
    model, leaves = solved.model, leaves_read(solved)
    steps = range(model.start + 1, 1)
    times: dict[str, list[int]] = {name: [] for name in model.nodes}
    for name, time in leaves.keys:
        times[name] += [] if time is None else [time]
    if not solved.proved:  # an initial value that only a component reads has a row too
        early = traced(model, component_literals(model, len(model.nodes)), solved.watch)
        for name, time, _ in early:
            if isinstance(model.nodes[name], TableNode) and time not in times[name]:
                times[name].append(time)

    def failed(name: str, time: int = steps[0]) -> Claim:
        return Claim(name, time, failed_states(model.nodes[name]))

    for name, node in shown_nodes(model).items():
        if isinstance(node, FailureNode):
            works, fails = (given_at(name, 0, node.states[0]),), (Condition((failed(name),)),)
            yield ImportanceSubject(name, node.states[0], "works", steps, works, fails, (name,))
            yield ImportanceSubject(name, node.states[1], "fails", steps, fails, works, (name,))
        elif times[name] or isinstance(node, RandomNode | MarkovNode):
            unread = [] if isinstance(node, OpenNode) else [0]
            yield from _states(leaves, node, sorted(times[name]) or unread)
    for node, failure in components(model):
        for state in states_while_failed(solved, node, failure):
            pairs = [(failed(failure.name, t), Claim(node.name, t, (state,))) for t in steps]
            always = tuple(Condition((claim,)) for claim in pairs[0])
            never = tuple(Condition(pair, forbidden=True) for pair in pairs)
            label, causes = f"failed-{state}", (failure.name,)
            yield ImportanceSubject(node.name, label, "fails", steps, always, never, causes, state)
    for group in model.groups:
        always = tuple(Condition((failed(member),)) for member in group.members)
        yield ImportanceSubject(
            group.name, "1", "fails", steps, always, None, group.members, is_group=True
        )


def _states(leaves: Leaves, node: Node, times: Sequence[int]) -> Iterator[ImportanceSubject]:
    """Yield each state of a random or Markov node, or each initial state of a table node."""
    chances = marginals(leaves, node, times)
    for index, state in enumerate(node.states):
        others = tuple(other for other in node.states if other != state)
        can = [each is None or each[index] > 0 for each in chances]
        need_not = [each is None or any(each[:index] + each[index + 1 :]) for each in chances]
        # Where the state is certain at first, "never" can only begin once it no longer is.
        holding = times[can.index(True) if any(can) else 0 :]
        absent = times[need_not.index(True) if any(need_not) else 0 :]
        if isinstance(node, MarkovNode) and node.moves[index] == (state,):
            holding, absent = holding[:1], absent[-1:]  # it is never left, so these say the same
        always = tuple(given_at(node.name, time, state) for time in holding)
        never = tuple(Condition((Claim(node.name, time, others),)) for time in absent)
        whole = range(leaves.model.start, 1)
        yield ImportanceSubject(node.name, state, "state", whole, always, never)


def is_failure(model: Model, subject: ImportanceSubject) -> bool:
    """Whether a row is that of a failure, which the text lists first."""
    if subject.kind == "state":
        return subject.state in failed_states(model.nodes[subject.node])
    return subject.kind == "fails"
