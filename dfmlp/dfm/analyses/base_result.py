"""The base of every result on a DFM model."""

from dataclasses import dataclass
from typing import Any

from dfmlp.dfm.model.model import Model
from dfmlp.support.results.printable import JSON_FORMAT, PrintableResult


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class DfmResult(PrintableResult):
    """A result on a DFM model."""

    model: Model

    def _opening(self) -> dict[str, Any]:
        return describe_json(self.model)


def describe_json(model: Model) -> dict[str, Any]:
    """The keys that open the JSON object of every command on a model."""
    return {
        "format": JSON_FORMAT,
        "model": model.name,
        "start": model.start,
        "top": list(map(str, model.top)),
        "given": [str(c.claims[0]) for c in model.conditions if not c.forbidden],
    }
