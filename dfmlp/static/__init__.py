"""Fault trees, looped equations, digraphs, networks and the reasoning base.

Only the names in `__all__` are public. The modules under this package may change.
"""

from dfmlp.static.analysis import Result, analyse
from dfmlp.static.answer import Answer
from dfmlp.static.exporting import export
from dfmlp.static.knowledge import KnowledgeBase
from dfmlp.static.listing import Implicant
from dfmlp.static.loading import build, load
from dfmlp.static.measures import Importance, importance
from dfmlp.static.model import Model
from dfmlp.static.networks import Reliability, network
from dfmlp.static.propagation import Propagation, check, propagate

__all__ = [
    "Answer",
    "Implicant",
    "Importance",
    "KnowledgeBase",
    "Model",
    "Propagation",
    "Reliability",
    "Result",
    "analyse",
    "build",
    "check",
    "export",
    "importance",
    "load",
    "network",
    "propagate",
]
