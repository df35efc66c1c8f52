"""Describes the settings that change a fault tree's figures, such as the mission time."""

from collections.abc import Sequence

from dfmlp.static.formats.open_psa.common_causes import CommonCauses
from dfmlp.static.formats.open_psa.expressions import Expressions, Settings
from dfmlp.static.model.model import AT_THE_MEANS

_HISTOGRAMS = {
    "scram": (
        "with SCRAM's histograms",
        "Histograms are read as SCRAM does: a bin's second number is its weight. In the Open-PSA "
        "standard it is the value, which --histogram standard takes.",
    ),
    "standard": (
        "with the standard's histograms",
        "Histograms are read as the Open-PSA standard does: a bin's second number is the value. "
        "In SCRAM it is a weight, which --histogram scram takes.",
    ),
}
_ALPHA_FACTORS = "Alpha factors are for non-staggered testing, as in SCRAM."


def describe_settings(
    settings: Settings, expressions: Expressions, groups: Sequence[CommonCauses]
) -> tuple[list[str], list[str]]:
    """Return short phrases to stand beside each figure, and the notes that explain them."""
    phrases, notes = [], []
    if expressions.uses_time:
        phrases.append(f"at time {settings.time:g}")
        notes.append(f"The mission time is {settings.time:g} (--mission-time).")
    if expressions.uses_deviates:
        notes.append(AT_THE_MEANS)
    if settings.mission_time is not None and not expressions.uses_time:
        notes.append("No expression of this model uses the mission time.")
    if "histogram" in expressions.tags:
        phrase, note = _HISTOGRAMS[settings.histogram or "scram"]
        phrases.append(phrase)
        notes.append(note)
    if groups and not settings.ccf:
        phrases.append("without common causes")
        notes.append("Common causes are left out (--no-ccf): each member fails independently.")
    elif any(causes.group.kind == "alpha" for causes in groups):
        notes.append(_ALPHA_FACTORS)
    return phrases, notes
