"""Wide models for `plants.py`: many copies of one unit, any of which loses the system."""

_SYSTEM = """
[analysis]
start = -3
top = ["lost(0)=true"]

[sets]
units = {units}

[nodes.lost]
initial = false
rule = "any(down[u] for u in units)"
"""

_SERIES_UNIT = """
[nodes."fault[u in units]"]
fails = 0.001

[nodes."down[u in units]"]
initial = false
rule = "fault[u] == 1"
"""

_STANDBY_UNIT = """
[nodes."main[u in units]"]
fails = 0.001

[nodes."spare[u in units]"]
fails = 0.002

[nodes."switch[u in units]"]
fails = 0.0005

[nodes."changed[u in units]"]
initial = false
rule = "changed[u](-1) or (main[u](-1) == 1 and switch[u] == 0)"

[nodes."down[u in units]"]
initial = false
rule = "spare[u] == 1 if changed[u] else main[u] == 1"
"""

SHAPES = {
    f"{name}-{count}": _SYSTEM.format(units=[f"u{number}" for number in range(count)]) + unit
    for name, count, unit in [("series", 100, _SERIES_UNIT), ("standby", 30, _STANDBY_UNIT)]
}
"""The text of each model file, by name."""
