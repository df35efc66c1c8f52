"""Zips the page's Python as bytecode, since compiling would take most of the page's start.

All of dfmlp is compiled, and those modules of Python's library that it imports at the start.
"""

import hashlib
import io
import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path

from dfmlp.teaching.browser import npm


def compiled_archives(program: Mapping[str, bytes], packages: Path) -> tuple[bytes, bytes]:
    """Return a zip of the program's files, and one of Python's library."""
    bytecode = _bytecode(program, packages)
    library = _unzipped(packages / "node_modules" / "pyodide" / "python_stdlib.zip")

    def archive(folder: str, files: Mapping[str, bytes]) -> bytes:
        own = {name: bytecode.get(f"{folder}/{name}") for name in files}
        return _zipped({f"{n}c" if code else n: code or files[n] for n, code in own.items()})

    return archive("program", program), archive("library", library)


def _bytecode(program: Mapping[str, bytes], packages: Path) -> dict[str, bytes]:
    """Return the bytecode of each source. The latest result is cached in npm's folder."""
    script = npm.SOURCES / "compile.js"
    sources = _zipped({name: data for name, data in program.items() if name.endswith(".py")})
    key = hashlib.sha256(sources + script.read_bytes()).hexdigest()[:16]
    kept = packages / f"bytecode-{key}.zip"
    if not kept.is_file():
        with tempfile.TemporaryDirectory(dir=packages) as scratch:
            given, made = Path(scratch, "sources.zip"), Path(scratch, "bytecode.zip")
            given.write_bytes(sources)
            npm.run("node", script, given, made, folder=packages)
            for old in set(packages.glob("bytecode-*.zip")) - {kept}:
                old.unlink(missing_ok=True)
            made.replace(kept)
    return _unzipped(kept)


def _unzipped(path: Path) -> dict[str, bytes]:
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def _zipped(files: Mapping[str, bytes]) -> bytes:
    """Return a zip without dates, and uncompressed, since the site compresses it as a whole."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in sorted(files):
            archive.writestr(zipfile.ZipInfo(name), files[name])
    return buffer.getvalue()
