"""The bundled models, which `load` finds by name."""

from pathlib import Path

TEMPLATE = Path(__file__).parent / "new" / "model.toml"
"""What `dfmlp new` writes."""


def example_paths() -> dict[str, Path]:
    """Return each example's file, by its name."""
    return dict(sorted((path.stem, path) for path in Path(__file__).parent.glob("*.toml")))
