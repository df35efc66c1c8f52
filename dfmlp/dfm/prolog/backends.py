"""Chooses how to reach SWI-Prolog."""

import sys
from collections.abc import Callable

from dfmlp.dfm.options import Backend
from dfmlp.dfm.prolog.embedded import open_janus, open_pyswip
from dfmlp.dfm.prolog.process import open_process
from dfmlp.dfm.prolog.proofs import Serve
from dfmlp.support.errors import InputError

_OPENERS: dict[Backend, Callable[[], Serve]] = {
    "janus": open_janus,
    "pyswip": open_pyswip,
    "process": open_process,
}

HOW_TO_INSTALL = {
    "darwin": "brew install swi-prolog",
    "win32": "winget install SWI-Prolog.SWI-Prolog",
}.get(sys.platform, "sudo apt-get install swi-prolog-nox")


def open_backend(wanted: Backend | None) -> tuple[Backend, Serve | None]:
    """Open the back end asked for, or else the first that works. `none` serves no requests."""
    for name, opener in _OPENERS.items():
        if wanted not in (None, name):
            continue
        try:
            return name, opener()
        except Exception as error:  # the bindings have no common error for a broken installation
            if wanted:
                raise InputError(_unavailable(wanted, error)) from error
    return "none", None


def _unavailable(name: Backend, error: Exception) -> str:
    if name == "janus":
        needs = "SWI-Prolog 9.1.12 or later and dfmlp's `janus` extra (pip install janus-swi)"
    else:
        needs = f"SWI-Prolog ({HOW_TO_INSTALL})"
    return (
        f"the {name} back end is not available: {error}. "
        f"It needs {needs}. Leave out --backend to use what is installed."
    )
