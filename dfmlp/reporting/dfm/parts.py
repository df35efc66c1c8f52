"""Runs the parts of a DFM report on one solver, each within a limit of its own."""

from collections.abc import Callable
from typing import TypeVar

from dfmlp.dfm.analyses.importance_subjects import component_literals
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.options import DfmOptions
from dfmlp.dfm.solvers.choice import ModelSolver
from dfmlp.reporting.findings import Findings, overdue
from dfmlp.reporting.request import DEFAULT_SECONDS, Request

T = TypeVar("T")


class Parts:
    """Runs the analyses of one report. It holds the model, the request and the findings so far."""

    def __init__(self, model: Model, request: Request, found: Findings) -> None:
        self.model, self.request, self.found = model, request, found
        self.options = DfmOptions(
            cutoff=request.cutoff,
            max_order=request.max_order,
            time_limit=request.time_limit if model.program else None,  # it bounds the sandbox
            memory_limit=request.memory_limit,
            backend=request.backend,
        )
        self._solved: ModelSolver | None = None

    @property
    def is_patient(self) -> bool:
        """Whether the user has raised the time limit, and so will wait for any part."""
        return self.request.time_limit > DEFAULT_SECONDS

    def attempt(self, part: str, work: Callable[[ModelSolver], T]) -> T | None:
        """Return the result of one part; or None, with a note, if it reaches a limit."""
        seconds = self.request.time_limit

        def limited() -> T:
            # A watch that has reached a limit stays stopped, so the solver is kept only otherwise.
            solved, self._solved = self._solved or self._made(), None
            results = solved.watch.attempt(lambda: [work(solved)], seconds)
            self._solved = solved
            if results is None:
                raise overdue(seconds)
            return results[0]

        return self.found.attempt(part, limited)

    def _made(self) -> ModelSolver:
        goals = component_literals(self.model)
        return ModelSolver(self.model, self.options, self.request.progress, goals)
