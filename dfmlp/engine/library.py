"""Where dfmlp's Prolog files are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent

# A wheel holds them inside the package, and a checkout beside it.
PROLOG = _PACKAGE / "prolog" if (_PACKAGE / "prolog").is_dir() else _PACKAGE.parent / "prolog"
SERVER = PROLOG / "server"
HELPERS = PROLOG / "prolog" / "dfm" / "helpers"
