"""The former home of `Odds`, which is now in `circuit.py`."""

from dfmlp.core.circuits.circuit import Odds as Odds
