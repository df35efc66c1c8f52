"""The choices that an analysis of a DFM model offers, and their checks."""

import typing
from dataclasses import dataclass

from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.values import check_choice
from dfmlp.support.options import Options

Strategy = typing.Literal["stepwise", "findall"]
Backend = typing.Literal["janus", "pyswip", "process", "none"]

STRATEGIES: tuple[str, ...] = typing.get_args(Strategy)
BACKENDS: tuple[str, ...] = typing.get_args(Backend)

FINDALL_SECONDS = 30


@dataclass(frozen=True)
class DfmOptions(Options):
    """The options of every analysis, and how to run the model's clauses."""

    strategy: Strategy = "stepwise"
    backend: Backend | None = None

    def _check(self, place: Place) -> None:
        super()._check(place)
        check_choice("strategy", self.strategy, STRATEGIES, place)
        check_choice("backend", self.backend or "none", BACKENDS, place)
