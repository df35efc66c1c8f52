"""Boolean logic driven Markov processes (BDMPs), from files in the extended Galileo format.

Only the names in `__all__` are public. Importing this package does not load numpy or scipy.
"""

from dfmlp.bdmp.analysis import analyse
from dfmlp.bdmp.answer import FailureSequence, Point
from dfmlp.bdmp.model import Model
from dfmlp.bdmp.reading.load import load
from dfmlp.bdmp.result import Result

__all__ = ["FailureSequence", "Model", "Point", "Result", "analyse", "load"]
