"""Saves the table of a result as CSV or xlsx."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from dfmlp.support.errors import InputError
from dfmlp.support.files.table_writer import save_table


def save_results(reply: Mapping[str, Any], path: Path, force: bool) -> None:
    """Save the table that a JSON reply holds. An implicant has a cell for each literal."""
    rows: list[Sequence[object]]
    if "results" in reply:
        raise InputError("a table holds one top event. Choose it with --top.")
    if "importance" in reply:
        keys = ["measure", "node", "state", "time", "value"]
        rows = [[*map(str.capitalize, keys), "Method"]]
        rows += ([*map(row.get, keys), reply.get("method", "exact")] for row in reply["importance"])
    elif "points" in reply:
        keys = ["probability", "mcub", "count"]
        names, units = reply["points"][0]["parameters"], reply["units"]
        timed = [f"Mission ({reply['unit']})"] * bool(reply["unit"])
        headings = (f"{name} ({units[name]})" if name in units else name for name in names)
        rows = [["Start", *headings, "Exact", "mcub", "Primes", *timed]]
        keys += ["mission"] * len(timed)
        rows += (
            [p["start"], *p["parameters"].values(), *map(p.get, keys)] for p in reply["points"]
        )
    elif reply.get("implicants") is None and reply.get("curve"):
        rows = [["Time", *[f"Elapsed ({reply['unit']})"] * bool(reply["unit"]), "Probability"]]
        rows += (
            [each["time"], *[each["elapsed"]] * bool(reply["unit"]), each["probability"]]
            for each in reply["curve"]
        )
    elif reply.get("implicants") is None:
        mend = (
            "Add --paths, --cuts or --importance" if "source" in reply else "Drop --no-implicants"
        )
        raise InputError(f"there is no table to save. {mend}.")
    else:
        longest = max((len(each["literals"]) for each in reply["implicants"]), default=0)
        shares = any("share" in each for each in reply["implicants"])
        keys = ["probability", *["share"] * shares]
        parts = (f"{'Failure' if shares else 'Literal'} {n + 1}" for n in range(longest))
        rows = [["Rank", *map(str.capitalize, keys), "Order", *parts]]
        rows += (
            [rank, *map(each.get, keys), len(each["literals"]), *each["literals"]]
            for rank, each in enumerate(reply["implicants"], 1)
        )
    save_table(path, rows, force)
