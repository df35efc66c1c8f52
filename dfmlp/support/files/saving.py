"""Saves files whole or not at all, and over nothing unasked."""

import os
import stat
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from dfmlp.support.errors import InputError, Problem


def refuse_existing(path: Path, force: bool) -> None:
    """Raise InputError if saving would replace something. Call it before the work is done, too.

    An empty folder is as good as none, and nothing is lost by writing to a pipe or a device.
    """
    with suppress(OSError):
        if not force and (path.is_file() or (path.is_dir() and any(path.iterdir()))):
            raise InputError(
                Problem("this exists. Choose another name, or add --force.", str(path))
            )


def save_file(path: Path, data: bytes, force: bool) -> None:
    """Write a draft beside the file, and then give it the file's name.

    A pipe or a device is written to, not replaced. A link stays, and its target is replaced.
    """
    refuse_existing(path, force)
    try:
        if _is_stream(path):
            path.write_bytes(data)
            return
        target = Path(os.path.realpath(path))
        draft = _draft_in(target.parent)
        try:
            draft.write_bytes(data)
            with suppress(OSError):
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            draft.replace(target)
        finally:
            with suppress(OSError):
                draft.unlink()
    except OSError as error:
        raise _cannot_write(path, error) from None


def save_folder(folder: Path, files: Mapping[str, bytes], force: bool) -> None:
    """Save files in a folder. With `force`, those of the same names are replaced; others stay."""
    import shutil  # slow to import, and every command imports this module

    refuse_existing(folder, force)
    exists = os.path.isdir(folder)  # noqa: PTH112 (Path raises on a long name)
    draft = _draft_in(folder if exists else folder.parent)
    try:
        for name, data in files.items():
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
            (draft / name).write_bytes(data)
        for name, data in files.items() if exists else ():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            if _is_stream(folder / name):
                (folder / name).write_bytes(data)
            else:
                (draft / name).replace(folder / name)
        if not exists:
            draft.rename(folder)
    except OSError as error:
        raise _cannot_write(folder, error) from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _draft_in(folder: Path) -> Path:
    """Return a name that no other thread, process or computer is using."""
    return folder / f".dfmlp-{os.urandom(8).hex()}.tmp"


def _is_stream(path: Path) -> bool:
    try:
        mode = path.stat().st_mode
    except OSError:
        return False
    return not (stat.S_ISREG(mode) or stat.S_ISDIR(mode))


def _cannot_write(path: Path, error: OSError) -> InputError:
    return InputError(Problem(f"cannot write it: {error.strerror}", str(path)))
