"""Static models: fault trees, looped equations, digraphs, networks and the reasoning base.

Only the names in `__all__` are public. `formats` reads a `model`, and `analyses` solves it. Start
with `analyses/analyse.py`.
"""

from typing import TYPE_CHECKING

from dfmlp.support.lazy import lazy_names

if TYPE_CHECKING:
    from dfmlp.dfm.analyses.export import export
    from dfmlp.static.analyses.analyse import Result, analyse
    from dfmlp.static.analyses.answer import Answer
    from dfmlp.static.analyses.importance import Importance, importance
    from dfmlp.static.analyses.knowledge import KnowledgeBase
    from dfmlp.static.analyses.networks import Reliability, network
    from dfmlp.static.analyses.propagation import Propagation, check, propagate
    from dfmlp.static.analyses.results import Implicant
    from dfmlp.static.analyses.uncertainty import Uncertainty, uncertainty
    from dfmlp.static.formats.loading import build, load
    from dfmlp.static.model.model import Model
else:
    __getattr__, __dir__ = lazy_names(
        __name__,
        {
            "dfmlp.dfm.analyses.export": "export",
            "dfmlp.static.analyses.analyse": "Result analyse",
            "dfmlp.static.analyses.answer": "Answer",
            "dfmlp.static.analyses.importance": "Importance importance",
            "dfmlp.static.analyses.knowledge": "KnowledgeBase",
            "dfmlp.static.analyses.networks": "Reliability network",
            "dfmlp.static.analyses.propagation": "Propagation check propagate",
            "dfmlp.static.analyses.results": "Implicant",
            "dfmlp.static.analyses.uncertainty": "Uncertainty uncertainty",
            "dfmlp.static.formats.loading": "build load",
            "dfmlp.static.model.model": "Model",
        },
    )

__all__ = [
    "Answer",
    "Implicant",
    "Importance",
    "KnowledgeBase",
    "Model",
    "Propagation",
    "Reliability",
    "Result",
    "Uncertainty",
    "analyse",
    "build",
    "check",
    "export",
    "importance",
    "load",
    "network",
    "propagate",
    "uncertainty",
]
