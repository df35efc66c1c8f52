"""Finds SWI-Prolog on this computer: its program, its shared library and its home folder."""

import os
import re
import subprocess
import sys
from pathlib import Path

_HOME_VARIABLES = ("SWI_HOME_DIR", "SWIPL")
_SECONDS = 30
# In the C locale, swipl does not start in a folder with an accent in its name.
LOCALE = {"LC_ALL": "C.UTF-8"} if sys.platform == "linux" else {}


def find_swipl() -> str | None:
    """Return the program on the PATH, or where the Windows and macOS installers put it.

    The current folder is never searched, as `shutil.which` would on Windows: it may be a student's.
    For the same reason a relative folder on the PATH is passed over.
    """
    usual = [
        Path(os.environ.get("PROGRAMFILES", "C:/Program Files"), "swipl", "bin"),
        Path("/Applications/swipl-win.app/Contents/MacOS"),
        Path("/Applications/SWI-Prolog.app/Contents/MacOS"),
    ]
    names = ["swipl.exe", "swipl.bat", "swipl.cmd"] if sys.platform == "win32" else ["swipl"]
    folders = [*(Path(each.strip('"')) for each in os.get_exec_path()), *usual]
    paths = (folder / name for folder in folders if folder.is_absolute() for name in names)
    found = (path for path in paths if os.access(path, os.X_OK) and path.is_file())
    return next(map(str, found), None)


def environment() -> dict[str, str]:
    """Return this process's environment for a `swipl`, without a home variable that is stale."""
    stale = [name for name in _HOME_VARIABLES if not _is_home(os.environ.get(name))]
    return {name: value for name, value in os.environ.items() if name not in stale}


def library_and_home() -> tuple[str, str]:
    """Return the paths that an embedded SWI-Prolog starts from; or raise OSError.

    A `swipl` is asked for them. That also shows that they work, which must be known beforehand:
    SWI-Prolog ends the whole process if it cannot start.
    """
    program = find_swipl()
    if program is None:
        raise FileNotFoundError("swipl is not on the PATH")
    printed = subprocess.run(
        [program, "--dump-runtime-variables"],
        env=environment(),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        timeout=_SECONDS,
        check=False,
    ).stdout
    variables = dict(re.findall(r'(\w+)="(.*)"', os.fsdecode(printed)))
    home = variables.get("PLBASE", "")
    beside = Path(program).resolve().with_name("libswipl.dll")  # on Windows
    for library in (os.environ.get("LIBSWIPL_PATH"), variables.get("PLLIBSWIPL"), str(beside)):
        if library and Path(library).is_file() and _is_home(home):
            return library, home
    raise FileNotFoundError(f"{program} does not name a shared library and a home that exist")


def _is_home(folder: str | None) -> bool:
    return bool(folder) and any(Path(folder or "").glob("boot*.prc"))
