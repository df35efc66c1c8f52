"""Builds what all pages of a site share: the scripts, the style, the run-times and the licences."""

import gzip
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path

from dfmlp.teaching.browser import npm
from dfmlp.teaching.browser.bytecode import compiled_archives
from dfmlp.teaching.browser.licences import licence_text

LICENCES = "licences.txt"

# Each is compressed here and named .bin, since a plain server may neither compress, nor know the
# type of a .wasm file, nor serve a suffix that it does not know.
_RUN_TIMES = {
    "python.bin": "pyodide/pyodide.asm.wasm",
    "prolog.bin": "swipl-wasm/dist/swipl/swipl-web.wasm",
    "prolog-library.bin": "swipl-wasm/dist/swipl/swipl-web.data",
}


def shared_assets(program: Mapping[str, bytes], tell: Callable[[str], None]) -> dict[str, bytes]:
    """Return the shared files by name. `program` has the files of dfmlp itself."""
    packages = npm.installed_packages(tell)
    modules = packages / "node_modules"
    tell("bundling the page")
    with tempfile.TemporaryDirectory() as scratch:
        npm.run("node", npm.SOURCES / "bundle.js", scratch, folder=packages)
        assets = {path.name: path.read_bytes() for path in sorted(Path(scratch).iterdir())}
    binaries = {name: (modules / path).read_bytes() for name, path in _RUN_TIMES.items()}
    tell("compiling dfmlp for the page")
    binaries["dfmlp.bin"], binaries["python-library.bin"] = compiled_archives(program, packages)
    for name, data in binaries.items():
        assets[name] = gzip.compress(data, compresslevel=6, mtime=0)
    return assets | {LICENCES: licence_text(packages).encode()}
