"""The Dynamic Flowgraph Methodology with logic programs.

Only the names in `__all__` are public. The modules under this package may change.
"""

from dfmlp.analysis.deduction import analyse
from dfmlp.analysis.effects import Effect, Fmea, fmea
from dfmlp.analysis.implicant import Implicant
from dfmlp.analysis.importance import importance
from dfmlp.analysis.importance_result import Importance, ImportanceRow
from dfmlp.analysis.replay import Replay, replay
from dfmlp.analysis.result import Result
from dfmlp.analysis.simulation import Simulation, simulate
from dfmlp.analysis.sources import check, clauses, convert, load, tables
from dfmlp.analysis.sweep import Point, Sweep, sweep
from dfmlp.analysis.uncertainty import Uncertainty, uncertainty
from dfmlp.errors import DfmlpError, InputError, LimitError, Problem
from dfmlp.grading.batch import grade
from dfmlp.grading.grades import Grades
from dfmlp.grading.marks import Mark, Submission
from dfmlp.model.literal import CommonCause, Literal
from dfmlp.model.model import Model
from dfmlp.reading.builder import ModelBuilder
from dfmlp.reporting.figure import Figure
from dfmlp.reporting.report import Report, report

__all__ = [
    "CommonCause",
    "DfmlpError",
    "Effect",
    "Figure",
    "Fmea",
    "Grades",
    "Implicant",
    "Importance",
    "ImportanceRow",
    "InputError",
    "LimitError",
    "Literal",
    "Mark",
    "Model",
    "ModelBuilder",
    "Point",
    "Problem",
    "Replay",
    "Report",
    "Result",
    "Simulation",
    "Submission",
    "Sweep",
    "Uncertainty",
    "analyse",
    "check",
    "clauses",
    "convert",
    "fmea",
    "grade",
    "importance",
    "load",
    "replay",
    "report",
    "simulate",
    "sweep",
    "tables",
    "uncertainty",
]
