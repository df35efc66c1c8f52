"""Prints the table of docs/reference/primes.md. It takes some minutes."""

import tempfile
from pathlib import Path

from generated import generated_toml, units_toml
from measure import measure

JOBS = [
    "100-series.toml",
    "1000-series.toml",
    "30-standby.toml",
    "300-standby.toml",
    "30-standby.toml --start -150",
    "eccs1 --start -10",
    "eccs1 --start -25",
    "eccs1 --start -50 --cutoff 0.01",
    "eccs1 --start -50 --cutoff 0.003",
    "eccs1 --start -50 --max-order 5",
    "eccs2-open",
    "eccs3-open.toml --cutoff 1e-5",
    "eccs3-open.toml --max-order 6",
    "protection",
    "protection --cutoff 1e-10",
    "protection --start -365 --max-order 3",
    "hold-up-tank --start -24",
    "hold-up-tank --start -24 --max-order 2",
    "500-nodes.toml",
    "5000-nodes.toml",
]
MODELS = {
    **{f"{n}-series.toml": units_toml(n, standby=False) for n in (100, 1000)},
    **{f"{n}-standby.toml": units_toml(n, standby=True) for n in (30, 300)},
    **{f"{n}-nodes.toml": generated_toml(n) for n in (500, 5000)},
}


def main() -> None:
    """Print one row of Markdown for each job."""
    print("| `dfmlp analyse` | Primes | Exact | Left out | Seconds | MB |\n|---|" + "--:|" * 5)
    with tempfile.TemporaryDirectory() as folder:
        files = {"eccs3-open.toml": Path(__file__).with_name("eccs3-open.toml")}
        for name, text in MODELS.items():
            files[name] = Path(folder, name)
            files[name].write_text(text, encoding="utf-8")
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
