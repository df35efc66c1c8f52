"""Chooses between the chain and the diagram by their cost, and asks the one that was chosen.

No threshold on a model tells which is cheaper, so both are tried in turn under growing budgets.
The work that is thrown away is then a small multiple of what the better one needs.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import TypeVar

from dfmlp.dfm.model.conditions import Condition, instances, literals_in
from dfmlp.dfm.model.leaves import Leaves, traced
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.options import DfmOptions
from dfmlp.dfm.prolog.one_step import StepEquations, step_of_module
from dfmlp.dfm.prolog.prover import Prover
from dfmlp.dfm.solvers.independent_variables import IndependentVariables
from dfmlp.dfm.solvers.interface import Solver, TooCostlyError
from dfmlp.dfm.solvers.unrolled_model import UnrolledModel, unroll
from dfmlp.support.errors import InputError, LimitError
from dfmlp.support.watch import IN_BROWSER

T = TypeVar("T")

Progress = Callable[[str], None] | None
Attempt = tuple[str, int | None]
"""A way, and its budget in states or nodes. None leaves it to the memory limit."""

SHORT_STEPS = 16
# A small diagram is done before numpy is imported for the chain.
SHORT_ATTEMPTS: Sequence[Attempt] = (
    ("diagram", 3_000),
    ("chain", 20_000),
    ("diagram", 200_000),
    ("chain", 300_000),
    ("diagram", 3_000_000),
    ("chain", None),
    ("diagram", None),
)
# A diagram with feedback grows with the mission, so it is likely to be small or else hopeless.
LONG_ATTEMPTS: Sequence[Attempt] = (
    ("chain", 20_000),
    ("diagram", 40_000),
    ("chain", 1_000_000),
    ("diagram", 400_000),
    ("chain", None),
    ("diagram", None),
)
MAX_TRACED = 5_000_000  # pairs of a node and a time, which here need no equations
DIAGNOSIS_NODES = 100_000  # of the diagram that says why there is no probability

_WAY_OUT = "Try a shorter mission, or estimate it with `dfmlp simulate --biased`."


class ModelSolver:
    """A model with its clauses run and a solver chosen. Every analysis of DFM starts from one.

    `goals` are literals that later questions may name besides the top event and the conditions.
    Only a clause file and the findall strategy need to know them beforehand. For those two,
    `proved` has the equations of the whole mission. A `prover` of the same tables saves running the
    clauses again. Call the methods outside `watch.run`.
    """

    def __init__(
        self,
        model: Model,
        options: DfmOptions,
        progress: Progress = None,
        goals: Iterable[Literal] = (),
        prover: Prover | None = None,
    ) -> None:
        self.model, self._options, self._progress = model, options, progress
        self.prover = None if model.program else prover or Prover(model, options, progress)
        self.proved: UnrolledModel | None = None
        if self.prover is None or self.prover.strategy == "findall":
            self.proved = unroll(model, options, progress, goals, self.prover)
        source = self.proved or self.prover
        assert source
        self.watch, self.strategy, self.backend = source.watch, source.strategy, source.backend
        self.notes = source.notes
        self._solvers: dict[str, Solver] = {}
        self._names: list[str] = []

    @property
    def solver_name(self) -> str:
        """Return how the answers so far were found, such as "a chain of 122 states"."""
        return " and ".join(dict.fromkeys(self._names)) or "the unrolled equations"

    def ask(self, stage: str, question: Callable[[Solver], T], way_out: str = _WAY_OUT) -> T:
        """Return the answer of the first solver that can afford a question."""

        def answer() -> T:
            refusal: Exception = MemoryError()
            hopeless: set[str] = set()
            for way, budget in (attempt for attempt in self._ways() if attempt[0] not in hopeless):
                try:
                    self.watch.begin(f"building the {way}", _WAY_OUT)
                    solver = self._solvers.get(way) or self._made(way, budget)
                    self._solvers[way] = solver
                    self.watch.begin(stage, way_out)
                    found = question(solver)
                except TooCostlyError:
                    self._solvers.pop(way, None)  # a larger budget may yet serve
                except (LimitError, MemoryError) as error:
                    hopeless.add(way)
                    refusal = error.with_traceback(None)  # which would hold its diagrams
                else:
                    self._names.append(solver.name)
                    return found
            raise refusal

        return self.watch.run(answer)

    def _attempts(self) -> list[Attempt]:
        if self.proved or IN_BROWSER:  # the chain needs tables, and numpy
            return [("diagram", None)]
        return list(SHORT_ATTEMPTS if -self.model.start <= SHORT_STEPS else LONG_ATTEMPTS)

    def _ways(self) -> list[Attempt]:
        """Return the ways to try, beginning with any that has served before."""
        attempts = self._attempts()
        return [
            next(attempt for attempt in attempts if attempt[0] == way) for way in self._solvers
        ] + attempts

    def _made(self, way: str, budget: int | None) -> Solver:
        if self.proved:
            return self.proved.solver
        assert self.prover
        return self._solver_of(self.model, self.prover.step, way, budget)

    def _solver_of(self, model: Model, step: StepEquations, way: str, budget: int | None) -> Solver:
        if way == "diagram":
            from dfmlp.dfm.solvers.diagram.solver import DiagramSolver  # a job loads only its own

            parts = partial(self._solver_of_module, model, step, budget)
            return DiagramSolver(model, step, self.watch, budget, parts)
        from dfmlp.dfm.solvers.chain.solver import ChainSolver  # numpy is slow to import

        return ChainSolver(model, step, self.watch, budget)

    def _solver_of_module(
        self, whole: Model, step: StepEquations, budget: int | None, module: Model
    ) -> Solver:
        """Return the solver of an independent part, by a way no dearer than the whole's diagram."""
        own = step_of_module(step, whole, module)
        for attempt in self._attempts():
            with suppress(TooCostlyError, MemoryError):
                return self._solver_of(module, own, *attempt)
            if attempt == ("diagram", budget):
                break
        raise TooCostlyError

    @cached_property
    def _probability(self) -> float | str:
        """The top event's probability, or why it has none."""
        if (proved := self.proved) and -self.model.start > SHORT_STEPS and not IN_BROWSER:
            from dfmlp.dfm.solvers.long_clause_files import swept_probability  # it needs numpy

            if (swept := self.watch.run(lambda: swept_probability(proved))) is not None:
                return swept
        found = self.ask("computing the probability", lambda solver: solver.probability())
        if found is not None:
            return found
        # Only the diagram can tell whether what is lacking matters, and which conditions clash.
        with suppress(TooCostlyError):
            return self.watch.run(self._by_diagram)
        return self.watch.run(self._why_chain_has_none)

    def _why_chain_has_none(self) -> str:
        """Return what the model lacks; or else raise InputError for the conditions that clash."""
        from dfmlp.dfm.solvers.contradictions import contradiction

        assert self.prover
        model, step = self.model, self.prover.step
        if lacking := IndependentVariables(self.leaves).lacking():
            return f"the model lacks {lacking}"

        def can_hold(some: Sequence[Condition]) -> bool:
            fewer = replace(model, conditions=tuple(some))
            return self._solver_of(fewer, step, "chain", None).probability() is not None

        raise contradiction(model.conditions, can_hold)

    def _by_diagram(self) -> float | str:
        from dfmlp.dfm.solvers.diagram.solver import DiagramSolver

        self.watch.begin("building the diagram", _WAY_OUT)
        diagram = self._solvers.get("diagram") or self._made("diagram", DIAGNOSIS_NODES)
        assert isinstance(diagram, DiagramSolver)
        diagram.refuse_contradiction()
        found = diagram.probability()
        if found is None:
            return diagram.why_unknown()
        self._solvers, self._names = {"diagram": diagram}, [diagram.name]
        return found

    def probability(self) -> float | None:
        """Return the top event's probability. Raises InputError if the conditions clash."""
        return None if isinstance(self._probability, str) else self._probability

    def why_unknown(self) -> str:
        """Return why the top event has no probability."""
        return str(self._probability)

    def require_probability(self, purpose: str) -> float:
        """Return the top event's probability, for something that cannot do without."""
        if isinstance(self._probability, str):
            raise InputError(f"{purpose} needs probabilities, and {self._probability}")
        return self._probability

    @cached_property
    def leaves(self) -> Leaves:
        """The leaves that the top event and the conditions depend on. Use it under `watch.run`."""
        if self.proved:
            return self.proved.leaves
        model = self.model
        claimed = literals_in(list(instances(model.conditions, model.start)))
        self.watch.begin("tracing the top event back", "Try a shorter mission.")
        return Leaves(model, traced(model, [*model.top, *claimed], self.watch, MAX_TRACED))

    def changed(self, model: Model) -> "ModelSolver":
        """Return the same tables with other probabilities, groups or start, under this watch."""
        return ModelSolver(model, self._options, self._progress, prover=self.prover)

    def unrolled(self, goals: Iterable[Literal] = ()) -> UnrolledModel:
        """Return the equations of every step, on which prime implicants are found."""
        return self.proved or unroll(self.model, self._options, self._progress, goals, self.prover)
