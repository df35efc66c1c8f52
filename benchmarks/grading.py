"""Grades a class of pump submissions, half of them with a slip. Usage: grading.py [STUDENTS]"""

import sys
import tempfile
from pathlib import Path

from measure import measure

import dfmlp

SLIPS = [
    ("literal(waterLevel, high, T, ", "literal(waterLevel, normal, T, "),
    ("Tmax, L1, L).", "Tmax, L0, L)."),
    ("T =< Tmax", "T <= Tmax"),
    ("T1 is T - 1", "T1 is T - 2"),
]


def main(students: int = 200) -> None:
    """Print the time of the whole command."""
    right = dfmlp.clauses("pump")
    with tempfile.TemporaryDirectory() as folder:
        for number in range(students):
            old, new = SLIPS[number // 2 % len(SLIPS)] if number % 2 else ("", "")
            Path(folder, f"{number}.pl").write_text(right.replace(old, new, 1), encoding="utf-8")
        found = measure(["grade", "pump", folder], runs=1)
    full = sum(each["score"] == each["max_score"] for each in found.reply["submissions"])
    print(f"{students} submissions, {full} with full marks: {found.seconds:.1f} s")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
