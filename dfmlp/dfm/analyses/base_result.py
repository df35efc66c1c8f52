"""The base of every result on a DFM model."""

from dataclasses import dataclass
from typing import Any

from dfmlp.dfm.model.model import Model, event_json
from dfmlp.support.results.printable import JSON_FORMAT, PrintableResult


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class DfmResult(PrintableResult):
    """A result on a DFM model."""

    model: Model

    def _opening(self) -> dict[str, Any]:
        return describe_json(self.model)


def describe_json(model: Model) -> dict[str, Any]:
    """Return the keys that open the JSON object of every command on a model."""
    return {"format": JSON_FORMAT, "model": model.name, **event_json(model)}


def qualified(model: Model, figure: str) -> str:
    """Return a probability for a headline, with whatever it is not the plain figure for."""
    remarks = ["if the conditions hold"] * bool(model.conditions)
    remarks += ["without common causes (--no-ccf)"] * model.ccf_left_out
    return ", ".join([figure, *remarks]) if figure != "unknown" else figure
