"""Saves files whole or not at all, and over nothing unasked."""

import os
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from dfmlp.support.errors import InputError, Problem


def refuse_existing(path: Path, force: bool) -> None:
    """Say so before the work is done. An empty folder is as good as none."""
    with suppress(OSError):
        if path.exists() and not force and (path.is_file() or any(path.iterdir())):
            raise InputError(
                Problem("this exists. Choose another name, or add --force.", str(path))
            )


def save_file(path: Path, data: bytes, force: bool) -> None:
    """Write a draft beside the file, and then give it the file's name."""
    refuse_existing(path, force)
    draft = path.parent / f".dfmlp-{os.getpid()}.tmp"
    try:
        draft.write_bytes(data)
        draft.replace(path)
    except OSError as error:
        raise _cannot_write(path, error) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def save_folder(folder: Path, files: Mapping[str, bytes], force: bool) -> None:
    """With `force`, files of the same names are replaced, and all others stay."""
    refuse_existing(folder, force)
    exists = os.path.isdir(folder)  # noqa: PTH112 (Path raises on a long name)
    draft = (folder if exists else folder.parent) / f".dfmlp-{os.getpid()}.tmp"
    try:
        for name, data in files.items():
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
            (draft / name).write_bytes(data)
        for name in files if exists else ():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (draft / name).replace(folder / name)
        if not exists:
            draft.rename(folder)
    except OSError as error:
        raise _cannot_write(folder, error) from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _cannot_write(path: Path, error: OSError) -> InputError:
    return InputError(Problem(f"cannot write it: {error.strerror}", str(path)))
