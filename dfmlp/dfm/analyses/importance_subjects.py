"""What importance is measured for: states, failure states and common cause groups."""

import operator
import typing
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from dfmlp.dfm.model.conditions import Claim, Condition, given_at
from dfmlp.dfm.model.failures import failed_states
from dfmlp.dfm.model.leaves import Leaves, traced
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import Model, shown_nodes
from dfmlp.dfm.model.nodes import FailureNode, MarkovNode, Node, OpenNode, RandomNode, TableNode
from dfmlp.dfm.solvers.choice import ModelSolver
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


def subjects_of(solved: ModelSolver) -> Iterator[ImportanceSubject]:
    """Yield the nodes' states in the model's order, then the failure states, then the groups."""
    model, leaves = solved.model, solved.watch.run(lambda: solved.leaves)
    steps = range(model.start + 1, 1)
    times: dict[str, list[int]] = {name: [] for name in model.nodes}
    for name, time in leaves.keys:
        times[name] += [] if time is None else [time]
    if not solved.proved:  # an initial value that only a component reads has a row too
        early = traced(model, component_literals(model, len(model.nodes)), solved.watch)
        for name, time, _ in solved.watch.run(lambda: list(early)):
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
            yield from _states(solved, leaves, node, sorted(times[name]) or unread)
    for node, failure in components(model):
        for state in solved.watch.run(partial(states_while_failed, solved, node, failure)):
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


def _states(
    solved: ModelSolver, leaves: Leaves, node: Node, times: Sequence[int]
) -> Iterator[ImportanceSubject]:
    """Yield each state of a random or Markov node, or each initial state of a table node."""
    chances = marginals(leaves, node, times)
    for index, state in enumerate(node.states):
        others = tuple(other for other in node.states if other != state)
        always = _from_first_possible(
            solved,
            [given_at(node.name, time, state) for time in times],
            [each is None or each[index] > 0 for each in chances],
        )
        never = _from_first_possible(
            solved,
            [Condition((Claim(node.name, time, others),)) for time in times],
            [each is None or any(each[:index] + each[index + 1 :]) for each in chances],
        )
        if isinstance(node, MarkovNode) and node.moves[index] == (state,):
            always, never = always[:1], never[-1:]  # it is never left, so these say the same
        whole = range(leaves.model.start, 1)
        yield ImportanceSubject(node.name, state, "state", whole, always, never)


def _from_first_possible(
    solved: ModelSolver, steps: Sequence[Condition], possible: Sequence[bool]
) -> tuple[Condition, ...]:
    """Return a condition for each step from the first that can hold; all of them if none can.

    `possible` says which can hold with nothing given. Only the solver knows what the model's own
    conditions rule out, and it is asked about a few steps at a time.
    """
    candidates = [index for index, can in enumerate(possible) if can]
    while candidates and solved.model.conditions:
        size = 1 + candidates[0]
        trials = [steps[index : index + 1] for index in candidates[:size]]
        risks = solved.ask("computing importance", operator.methodcaller("supposing", trials))
        if held := [i for i, risk in zip(candidates, risks, strict=False) if risk is not None]:
            return tuple(steps[held[0] :])
        candidates = candidates[size:]
    return tuple(steps[candidates[0] if candidates else 0 :])


def is_failure(model: Model, subject: ImportanceSubject) -> bool:
    """Whether a row is that of a failure, which the text lists first."""
    if subject.kind == "state":
        return subject.state in failed_states(model.nodes[subject.node])
    return subject.kind == "fails"
