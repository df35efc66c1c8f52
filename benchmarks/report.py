"""Times the report on each plant, whose target is 30 s. Usage: report.py [--long]"""

import sys
import tempfile
from pathlib import Path

from measure import measure

PLANTS = [["hold-up-tank"], ["feedwater-loop"], ["protection"]]
LONG = [["protection", "--mission", "365 d"], ["feedwater-loop", "--start", "-720"]]


def main(jobs: list[list[str]]) -> None:
    """Print a row for each job, with the parts that its page leaves out."""
    print("| Model | Seconds | Memory | Left out |\n|---|---|---|---|")
    for job in jobs:
        with tempfile.TemporaryDirectory() as folder:
            page = str(Path(folder, "report.html"))
            found = measure(["report", *job, "-o", page, "--force"], runs=1)
        notes = [note for note in found.reply["notes"] if note.startswith("Left out: ")]
        parts = "; ".join(note.removeprefix("Left out: ").partition(". ")[0] for note in notes)
        cells = [f"`{' '.join(job)}`", f"{found.seconds:.1f}", f"{found.megabytes:.0f} MB", parts]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(PLANTS + LONG * ("--long" in sys.argv))
