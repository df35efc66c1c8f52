"""One value in a table of importance, for a model of any kind."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ImportanceRow:
    """One value of "dfv", "drif" or "drdf". Only DFV has a time. None means undefined."""

    measure: str
    node: str
    state: str
    time: int | None
    value: float | None
