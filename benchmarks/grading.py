"""Grades a class of pump submissions in several styles, half of them with a slip.

Usage: grading.py [STUDENTS]
"""

import resource
import sys
import tempfile
from pathlib import Path

from measure import measure

import dfmlp

OWN_RECURSION = "literal(N, S, T, M, A, B) :- holds(N, S, T, M, A, B).\n"
SLIPS = [
    ("literal(waterLevel, high, T, ", "literal(waterLevel, normal, T, "),
    ("Tmax, L1, L).", "Tmax, L0, L)."),
    ("T =< Tmax, state(waterLevel", "T <= Tmax, state(waterLevel"),
    ("T1 is T - 1", "T1 is T - 2"),
]


def styles(text: str) -> list[str]:
    """The same clauses as they are, without cuts, with a leftover query, and past literal/6."""
    return [
        text,
        text.replace(", !.", "."),
        text + "?- primes.\n",
        text,
        OWN_RECURSION + text.replace("literal(", "holds("),
    ]


def main(students: int = 200) -> None:
    """Print the time of the whole command."""
    right = dfmlp.clauses("pump")
    with tempfile.TemporaryDirectory() as folder:
        for number in range(students):
            old, new = SLIPS[number // 2 % len(SLIPS)] if number % 2 else ("", "")
            texts = styles(right.replace(old, new, 1))
            Path(folder, f"{number}.pl").write_text(texts[number % len(texts)], encoding="utf-8")
        found = measure(["grade", "pump", folder], runs=1)
    full = sum(each["score"] == each["max_score"] for each in found.reply["submissions"])
    cpu = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    print(f"{students} submissions, {full} with full marks: {found.seconds:.1f} s, CPU {cpu:.1f} s")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
