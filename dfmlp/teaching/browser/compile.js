// Compiles Python to bytecode, in the page's own version of Python. See `bytecode.py`.
// Run it in npm's folder: node compile.js SOURCES.zip BYTECODE.zip

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const home = join(process.cwd(), "node_modules", "pyodide");
const { loadPyodide } = await import(pathToFileURL(join(home, "pyodide.mjs")));
const pyodide = await loadPyodide();
const sources = new Uint8Array(readFileSync(process.argv[2]));
pyodide.unpackArchive(sources, "zip", { extractDir: "/program" });

pyodide.runPython(`
import importlib.util, marshal, pathlib, sys, zipfile

sys.path.insert(0, "/program")
from dfmlp.cli import in_page
in_page.prepare()

def bytecode(source, name):
    code = compile(source, name, "exec", dont_inherit=True)
    unchecked = (1).to_bytes(4, "little") + importlib.util.source_hash(source)  # PEP 552
    return importlib.util.MAGIC_NUMBER + unchecked + marshal.dumps(code)

library = zipfile.ZipFile(next(path for path in sys.path if path.endswith(".zip")))
imported = {getattr(module, "__file__", None) for module in list(sys.modules.values())}
with zipfile.ZipFile("/bytecode.zip", "w") as archive:
    for name in library.namelist():
        if f"{library.filename}/{name}" in imported:
            archive.writestr(f"library/{name}", bytecode(library.read(name), name))
    for path in pathlib.Path("/program").rglob("*.py"):
        archive.writestr(str(path)[1:], bytecode(path.read_bytes(), str(path)))
`);
writeFileSync(process.argv[3], pyodide.FS.readFile("/bytecode.zip"));
