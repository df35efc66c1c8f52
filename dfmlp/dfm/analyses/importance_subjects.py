"""What importance is measured for: states, failure states and common cause groups."""

import typing
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from dfmlp.dfm.model.conditions import Claim, Condition, given_at
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.nodes import FailureNode, MarkovNode, Node, OpenNode, RandomNode, TableNode
from dfmlp.dfm.solvers.conditioned_model import ConditionedModel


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
    """Each component with its failure node."""
    for node in model.nodes.values():
        if isinstance(node, TableNode | OpenNode) and node.failure:
            yield node, model.nodes[node.failure]


def component_literals(model: Model) -> Iterator[Literal]:
    """What must be proved for the failure states."""
    for time in range(model.start + 1, 1):
        for node, failure in components(model):
            yield Literal(failure.name, time, failure.states[1])
            yield from (Literal(node.name, time, state) for state in node.states)


def subjects_of(conditioned: ConditionedModel) -> Iterator[ImportanceSubject]:
    """In the model's order: the nodes, the failure states that can occur, and the groups."""
    model, leaves = conditioned.unrolled.model, conditioned.unrolled.leaves
    times: dict[str, list[int]] = {name: [] for name in model.nodes}
    for name, time in leaves.keys:
        times[name] += [] if time is None else [time]
    steps = range(model.start + 1, 1)

    def failed(name: str) -> tuple[Condition, ...]:
        matters = (name, None) in leaves.numbers
        return (given_at(name, steps[0], model.nodes[name].states[1]),) * matters

    for node in model.nodes.values():
        name = node.name
        if isinstance(node, FailureNode):
            works = (given_at(name, 0, node.states[0]),) * bool(failed(name))
            yield ImportanceSubject(
                name, node.states[0], "works", steps, works, failed(name), (name,)
            )
            yield ImportanceSubject(
                name, node.states[1], "fails", steps, failed(name), works, (name,)
            )
        elif times[name] or isinstance(node, RandomNode | MarkovNode):
            yield from (
                _state(conditioned, node, state, sorted(times[name])) for state in node.states
            )
    for node, failure in components(model):
        for state in node.states:
            pairs = [
                (Claim(failure.name, t, failure.states[1:]), Claim(node.name, t, (state,)))
                for t in steps
            ]
            never = tuple(Condition(pair, forbidden=True) for pair in pairs)
            if any(
                (conditioned.unrolled.logic.claims(c) & conditioned.possible).satisfiable()
                for c in never
            ):
                always = (*failed(failure.name), given_at(node.name, steps[0], state))
                label = f"failed-{state}"
                yield ImportanceSubject(
                    node.name, label, "fails", steps, always, never, (failure.name,), state
                )
    for group in model.groups:
        always = tuple(condition for member in group.members for condition in failed(member))
        yield ImportanceSubject(
            group.name, "1", "fails", steps, always, None, group.members, is_group=True
        )


def _state(
    conditioned: ConditionedModel, node: Node, state: str, times: Sequence[int]
) -> ImportanceSubject:
    """A state of a random or Markov node, or an initial state of a table node."""
    unrolled = conditioned.unrolled
    chances = [
        conditioned.measure.of(unrolled.chance.literal(Literal(node.name, t, state))) for t in times
    ]
    earliest = next((index for index, chance in enumerate(chances) if chance != 0), 0)
    always = tuple(given_at(node.name, time, state) for time in times[earliest:])
    others = tuple(other for other in node.states if other != state)
    # Where the state is certain at first, "never" can only begin once it no longer is.
    free = next((index for index, chance in enumerate(chances) if chance != 1), 0)
    never = tuple(Condition((Claim(node.name, time, others),)) for time in times[free:])
    return ImportanceSubject(
        node.name, state, "state", range(unrolled.model.start, 1), always, never
    )
