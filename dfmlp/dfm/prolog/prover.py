"""Turns a table model into equations, by the strategy and the back end that were asked for."""

from collections.abc import Callable, Sequence

from dfmlp.core.diagrams.equations import Equations
from dfmlp.dfm.model.leaves import LATER_START, Leaves
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.options import FINDALL_SECONDS, DfmOptions
from dfmlp.dfm.prolog.backends import HOW_TO_INSTALL, open_backend
from dfmlp.dfm.prolog.one_step import direct_step
from dfmlp.dfm.prolog.proofs import proved_step, whole_proofs
from dfmlp.dfm.prolog.unrolling import unrolled_equations
from dfmlp.support.watch import IN_BROWSER, Watch


class Prover:
    """One model's clauses, run in SWI-Prolog for one step, and the watch of its analysis.

    `step` serves every horizon, top event and probability of the same tables. `notes` has those of
    the model, and says if something stood in for what was asked.
    """

    def __init__(
        self, model: Model, options: DfmOptions, progress: Callable[[str], None] | None
    ) -> None:
        notes, self.strategy = list(model.notes), options.strategy
        self.backend, self._serve = open_backend(options.backend)
        if self._serve is None and options.backend is None and not IN_BROWSER:
            notes.append(
                f"SWI-Prolog was not found, so Python stood in. To get it: {HOW_TO_INSTALL}"
            )
        if self._serve is None and self.strategy == "findall":
            self.strategy = "stepwise"
            notes.append("The findall strategy needs SWI-Prolog, so stepwise was used.")
        self.notes = tuple(notes)
        whole = self.strategy == "findall"
        self.way_out = "Use --strategy stepwise." if whole else LATER_START
        seconds = options.time_limit or (FINDALL_SECONDS if whole else None)
        self.watch = watch = Watch(seconds, progress, options.memory_limit)
        watch.begin("proving one step", "Split the largest tables.")
        if self._serve is None:
            self.step = watch.run(lambda: direct_step(model))
        else:
            self.step = proved_step(model, self._serve, watch)

    def equations(self, leaves: Leaves, goals: Sequence[Literal]) -> Equations:
        """Return the equations of the top event and of other goals, from the start to 0."""
        if self._serve and self.strategy == "findall":
            self.watch.begin("collecting proofs (findall)", self.way_out)
            return whole_proofs(leaves, goals, self._serve, self.watch)
        return self.watch.run(lambda: unrolled_equations(self.step, leaves, goals, self.watch))
