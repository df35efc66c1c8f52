"""The Dynamic Flowgraph Methodology with logic programs.

Only the names in `__all__` are public. The modules under this package may change.
"""

from dfmlp.analysis.deduction import analyse
from dfmlp.analysis.implicant import Implicant
from dfmlp.analysis.result import Result
from dfmlp.analysis.sources import check, clauses
from dfmlp.errors import DfmlpError, InputError, LimitError, Problem
from dfmlp.model.literal import Literal
from dfmlp.model.model import Model
from dfmlp.reading.builder import ModelBuilder
from dfmlp.reading.load import load

__all__ = [
    "DfmlpError",
    "Implicant",
    "InputError",
    "LimitError",
    "Literal",
    "Model",
    "ModelBuilder",
    "Problem",
    "Result",
    "analyse",
    "check",
    "clauses",
    "load",
]
