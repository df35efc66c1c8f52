"""Prints the table of docs/reference/speed.md. Usage: python benchmarks/main_job.py [RUNS]"""

import sys

from measure import measure

JOBS = [
    "analyse pump",
    "analyse pump --backend process",
    "analyse pump --backend none",
    "analyse feedwater",
    "analyse single-pump --start -5000",
    "analyse eccs2",
    "importance eccs1 --start -6",
    "importance eccs1 --start -6 --method mcub",
    "uncertainty two-trains --samples 1000000",
    "simulate eccs2-open --runs 1000000",
]


def main(runs: int = 5) -> None:
    """One row of Markdown for each job."""
    print("| `dfmlp` | Prime implicants | Seconds | MB |\n|---|--:|--:|--:|")
    for job in JOBS:
        found = measure(job.split(), runs)
        count = f"{found.reply['count']:,}" if found.reply.get("count") else ""
        print(f"| `{job}` | {count} | {found.seconds:.2f} | {found.megabytes:.0f} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
