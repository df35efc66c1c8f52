"""A model's equations at every step, on which prime implicants are found and files are graded."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, TypeVar

from dfmlp.core.diagrams.decision_diagrams import Function, Functions
from dfmlp.core.diagrams.equations import Equations, Events, Solution
from dfmlp.core.diagrams.variables import Span
from dfmlp.dfm.model.conditions import Condition, instances, literals_in
from dfmlp.dfm.model.leaves import LATER_START, MAX_UNROLLED, Leaves, traced
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import ClauseFile, Model
from dfmlp.dfm.options import DfmOptions
from dfmlp.dfm.prolog.prover import Prover
from dfmlp.dfm.solvers.independent_variables import IndependentVariables, LeafEvents
from dfmlp.support.results.summary import counted
from dfmlp.support.watch import Watch

if TYPE_CHECKING:
    from dfmlp.dfm.solvers.diagram.solver import DiagramSolver

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class UnrolledModel:
    """The equations of the top event, of the conditions, and of some other literals.

    Implicants are found on the leaves, and probabilities on the chances behind them. Use the
    diagrams under `watch.run`.
    """

    leaves: Leaves
    equations: Equations
    conditions: Sequence[Condition]
    strategy: str
    backend: str
    notes: tuple[str, ...]
    watch: Watch

    @property
    def model(self) -> Model:
        """The model that was unrolled."""
        return self.leaves.model

    @cached_property
    def solver(self) -> "DiagramSolver":
        """The solver for the probabilities of these equations."""
        from dfmlp.dfm.solvers.diagram.solver import DiagramSolver  # a job loads only its own

        return DiagramSolver.of_unrolled(self)

    @cached_property
    def chances(self) -> IndependentVariables:
        """The independent variables."""
        return IndependentVariables(self.leaves)

    @cached_property
    def functions(self) -> Functions:
        """The diagram over the leaves."""
        return Functions(self.leaves.variables, self.watch)

    @cached_property
    def chance_functions(self) -> Functions:
        """The diagram over the chances."""
        same = self.chances.are_leaves
        return self.functions if same else Functions(self.chances.variables, self.watch)

    @cached_property
    def chance_events(self) -> LeafEvents[Function]:
        """The leaves' spans as functions of the chances."""
        return LeafEvents(self.chances, self.chance_functions)

    @cached_property
    def logic(self) -> "LiteralEvents[Function]":
        """Literals as functions of the leaves."""
        return LiteralEvents(self, self.functions)

    @cached_property
    def chance(self) -> "LiteralEvents[Function]":
        """Literals as functions of the chances."""
        return self.logic if self.chances.are_leaves else LiteralEvents(self, self.chance_events)


class LiteralEvents(Solution[T]):
    """An unrolled model's literals as events: functions in a diagram, or gates of a circuit."""

    def __init__(self, unrolled: UnrolledModel, events: Events[T]) -> None:
        super().__init__(unrolled.equations, events, unrolled.watch)
        self._equations = unrolled.equations
        self._leaves = unrolled.leaves

    @property
    def top(self) -> T:
        """The top event."""
        return self[self._equations.top]

    def literal(self, literal: Literal) -> T:
        """Return the event of a literal that was a goal, or of a leaf."""
        if literal in self._equations.definitions:
            return self[literal]
        span = self._leaves.span(literal)
        if isinstance(span, Span):
            return self.events.within(span)
        return self.events.all_of([]) if span else self.events.any_of([])

    def claims(self, condition: Condition) -> T:
        """Return the event that all of a condition's claims hold, even if it forbids that."""
        return self.events.all_of(
            self.events.any_of(map(self.literal, claim.literals)) for claim in condition.claims
        )

    def box(self, spans: Iterable[Span]) -> T:
        """Return the event that all the spans hold."""
        return self.events.all_of(map(self.events.within, spans))


def unroll(
    model: Model,
    options: DfmOptions,
    progress: Callable[[str], None] | None,
    goals: Iterable[Literal] = (),
    prover: Prover | None = None,
) -> UnrolledModel:
    """Run a model's clauses for the top event, the conditions and some other goals."""
    if model.program:
        return _unroll_program(model, model.program, options, progress, goals)
    prover = prover or Prover(model, options, progress)
    watch = prover.watch
    watch.begin("tracing the top event back", LATER_START)
    states = top_states(model) if prover.strategy == "stepwise" else []
    conditions, wanted = watch.run(lambda: _goals(model, chain(states, goals), watch))
    leaves = watch.run(lambda: Leaves(model, traced(model, [*model.top, *wanted], watch)))
    equations = prover.equations(leaves, wanted)
    watch.begin("building the decision diagram", prover.way_out)
    return UnrolledModel(
        leaves, equations, conditions, prover.strategy, prover.backend, prover.notes, watch
    )


def _unroll_program(
    model: Model,
    program: ClauseFile,
    options: DfmOptions,
    progress: Callable[[str], None] | None,
    goals: Iterable[Literal],
) -> UnrolledModel:
    from dfmlp.dfm.prolog.clause_files.probe import SECONDS  # slow to import
    from dfmlp.dfm.prolog.clause_files.proving import prove_program

    watch = Watch(options.time_limit or SECONDS, progress, options.memory_limit)
    conditions, wanted = watch.run(lambda: _goals(model, goals, watch))
    proved = prove_program(model, program, wanted, options.strategy, watch)
    notes = [*model.notes, *proved.notes]
    if options.backend not in (None, "process"):
        notes.append("A clause file always runs in a process of its own.")
    if program.mistakes:
        found = counted(len(program.mistakes), "likely mistake")
        notes.append(f"`dfmlp check` finds {found}. The first: {program.mistakes[0]}")
    watch.begin("building the decision diagram", LATER_START)
    leaves, equations, strategy, _ = proved
    return UnrolledModel(leaves, equations, conditions, strategy, "process", tuple(notes), watch)


def top_states(model: Model) -> list[Literal]:
    """Return the top event's literals, and the other states of their nodes at their times."""
    return [
        Literal(x.node, x.time, state) for x in model.top for state in model.nodes[x.node].states
    ]


def every_literal(model: Model) -> Iterable[Literal]:
    """Yield each state of each node, from the start to 0."""
    for time in range(model.start, 1):
        for node in model.nodes.values():
            yield from (Literal(node.name, time, state) for state in node.states)


def _goals(
    model: Model, others: Iterable[Literal], watch: Watch
) -> tuple[list[Condition], list[Literal]]:
    def bounded(items: Iterable[T]) -> list[T]:
        listed = []
        for item in items:
            watch.step()
            listed.append(item)
            if len(listed) > MAX_UNROLLED:
                raise watch.limit_error(f"it needs over {MAX_UNROLLED:,} literals")
        return listed

    conditions = bounded(instances(model.conditions, model.start))
    wanted = [*literals_in(conditions), *bounded(others)]
    return conditions, list(dict.fromkeys(wanted))
