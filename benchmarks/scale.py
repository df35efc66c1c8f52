"""Prints the table of large jobs in docs/reference/speed.md. It takes some minutes."""

import tempfile
from pathlib import Path

from generated import generated_toml
from measure import measure

JOBS = [
    "eccs1 --start -100 --no-implicants",
    "eccs1 --start -1000 --no-implicants",
    "eccs1 --start -25",
    "eccs1 --start -50 --cutoff 0.01",
    "eccs1 --start -50 --cutoff 0.003",
    "eccs1 --start -50 --max-order 5",
    "eccs3-open.toml --no-implicants",
    "eccs3-open.toml --cutoff 1e-5",
    "eccs3-open.toml --max-order 6",
    "500-nodes.toml",
    "5000-nodes.toml",
]


def main() -> None:
    """One row of Markdown for each job."""
    print("| `dfmlp analyse` | Primes | Exact | Left out | Seconds | MB |\n|---|" + "--:|" * 5)
    with tempfile.TemporaryDirectory() as folder:
        files = {"eccs3-open.toml": Path(__file__).with_name("eccs3-open.toml")}
        for nodes in 500, 5000:
            files[f"{nodes}-nodes.toml"] = path = Path(folder, f"{nodes}.toml")
            path.write_text(generated_toml(nodes), encoding="utf-8")
        for job in JOBS:
            found = measure(["analyse", *(str(files.get(word, word)) for word in job.split())], 3)
            forms = {"count": ",", "exact": ".6g", "left_out": ".3g"}
            cells = [
                "" if found.reply[k] is None else format(found.reply[k], f)
                for k, f in forms.items()
            ]
            cells += [f"{found.seconds:.1f}", f"{found.megabytes:.0f}"]
            print(f"| `{job}` | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
