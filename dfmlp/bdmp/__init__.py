"""Boolean logic driven Markov processes (BDMPs) and dynamic fault trees, from Galileo files.

Only the names in `__all__` are public. `formats` reads a `model`, and `analyses` solves it. Start
with `analyses/analyse.py`.
"""

from typing import TYPE_CHECKING

from dfmlp.support.lazy import lazy_names

if TYPE_CHECKING:
    from dfmlp.bdmp.analyses.analyse import analyse
    from dfmlp.bdmp.analyses.result import Result
    from dfmlp.bdmp.analyses.result_fields import FailureSequence, Point
    from dfmlp.bdmp.formats.loading import load
    from dfmlp.bdmp.model.model import Model
else:
    __getattr__, __dir__ = lazy_names(
        __name__,
        {
            "dfmlp.bdmp.analyses.analyse": "analyse",
            "dfmlp.bdmp.analyses.result": "Result",
            "dfmlp.bdmp.analyses.result_fields": "FailureSequence Point",
            "dfmlp.bdmp.formats.loading": "load",
            "dfmlp.bdmp.model.model": "Model",
        },
    )

__all__ = ["FailureSequence", "Model", "Point", "Result", "analyse", "load"]
