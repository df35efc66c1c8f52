"""Where dfmlp's Prolog files and its course are."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]

# A wheel holds them inside the package, and a checkout beside it.
_HOME = PACKAGE if (PACKAGE / "prolog").is_dir() else PACKAGE.parent
PROLOG = _HOME / "prolog"
COURSE = _HOME / "course"
SERVER = PROLOG / "server"
HELPERS = PROLOG / "prolog" / "dfm" / "helpers"
