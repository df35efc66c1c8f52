"""The former home of `Samples`, which is now in `flat_diagram.py`."""

from dfmlp.core.probability.flat_diagram import Samples as Samples
