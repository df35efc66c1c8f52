"""The Dynamic Flowgraph Methodology with logic programs.

Only the names in `__all__` are public, and each is imported when it is first used. The modules
under this package may change. To read the code, start with docs/architecture.md.
"""

from typing import TYPE_CHECKING

from dfmlp.support.lazy import lazy_names

if TYPE_CHECKING:
    from dfmlp.dfm.analyses.cut_sets import CutSet
    from dfmlp.dfm.analyses.fmea import Effect, Fmea, fmea
    from dfmlp.dfm.analyses.implicant import Implicant
    from dfmlp.dfm.analyses.importance_result import Importance
    from dfmlp.dfm.analyses.loading import clauses, convert, load, tables
    from dfmlp.dfm.analyses.replay import Replay, replay
    from dfmlp.dfm.analyses.result import Result
    from dfmlp.dfm.analyses.simulation import Simulation, simulate
    from dfmlp.dfm.analyses.sweep import sweep
    from dfmlp.dfm.analyses.sweep_result import Point, Sweep
    from dfmlp.dfm.analyses.uncertainty import Uncertainty
    from dfmlp.dfm.formats.builder import ModelBuilder
    from dfmlp.dfm.model.literal import CommonCause, Literal
    from dfmlp.dfm.model.model import Model
    from dfmlp.dispatch import analyse, check, importance, uncertainty
    from dfmlp.reporting.figure import Figure
    from dfmlp.reporting.report import Report, report
    from dfmlp.support.errors import DfmlpError, InputError, LimitError, Problem
    from dfmlp.support.results.importance_row import ImportanceRow
    from dfmlp.teaching.gradebook.batch import grade
    from dfmlp.teaching.gradebook.grades import Grades
    from dfmlp.teaching.grading.marks import Mark, Submission
else:
    __getattr__, __dir__ = lazy_names(
        __name__,
        {
            "dfmlp.bdmp": "",
            "dfmlp.static": "",
            "dfmlp.dfm.analyses.cut_sets": "CutSet",
            "dfmlp.dfm.analyses.fmea": "Effect Fmea fmea",
            "dfmlp.dfm.analyses.implicant": "Implicant",
            "dfmlp.dfm.analyses.importance_result": "Importance",
            "dfmlp.dfm.analyses.loading": "clauses convert load tables",
            "dfmlp.dfm.analyses.replay": "Replay replay",
            "dfmlp.dfm.analyses.result": "Result",
            "dfmlp.dfm.analyses.simulation": "Simulation simulate",
            "dfmlp.dfm.analyses.sweep": "sweep",
            "dfmlp.dfm.analyses.sweep_result": "Point Sweep",
            "dfmlp.dfm.analyses.uncertainty": "Uncertainty",
            "dfmlp.dfm.formats.builder": "ModelBuilder",
            "dfmlp.dfm.model.literal": "CommonCause Literal",
            "dfmlp.dfm.model.model": "Model",
            "dfmlp.dispatch": "analyse check importance uncertainty",
            "dfmlp.reporting.figure": "Figure",
            "dfmlp.reporting.report": "Report report",
            "dfmlp.support.errors": "DfmlpError InputError LimitError Problem",
            "dfmlp.support.results.importance_row": "ImportanceRow",
            "dfmlp.teaching.gradebook.batch": "grade",
            "dfmlp.teaching.gradebook.grades": "Grades",
            "dfmlp.teaching.grading.marks": "Mark Submission",
        },
    )

__all__ = [
    "CommonCause",
    "CutSet",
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
