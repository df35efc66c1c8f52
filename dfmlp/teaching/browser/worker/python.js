// Starts Pyodide with dfmlp in it, and calls the functions of `dfmlp/cli/in_page.py`.

import { loadPyodide } from "pyodide";
import createPyodideModule from "pyodide/pyodide.asm.mjs";
import lock from "pyodide/pyodide-lock.json";

const HOME = "/program";
const WORK = "/lab";

export class Python {
  #pyodide;
  #inPage;

  /** Start Pyodide. `downloads` has the site's .bin files, unpacked, by name. */
  static async start(downloads) {
    // Pyodide would wait for ever, and say nothing.
    if (!WebAssembly.validate(downloads["python.bin"])) throw new Error("this browser is too old");
    // Pyodide fetches its two files by name. The page has them already, and nothing else is needed.
    const files = {
      "pyodide.asm.wasm": downloads["python.bin"],
      "python_stdlib.zip": downloads["python-library.bin"],
    };
    globalThis.fetch = async (address) => {
      const body = files[String(address).split("/").pop()];
      const headers = { "Content-Type": "application/wasm" };
      return body ? new Response(body, { headers }) : Response.error();
    };
    const pyodide = await loadPyodide({
      indexURL: new URL(".", location.href).href,
      lockFileContents: { info: lock.info, packages: {} },
      createPyodideModule,
      env: { PYTHONPATH: HOME },
    });
    pyodide.unpackArchive(downloads["dfmlp.bin"], "zip", { extractDir: HOME });
    pyodide.FS.mkdir(WORK);
    pyodide.FS.chdir(WORK);
    return new Python(pyodide);
  }

  constructor(pyodide) {
    this.#pyodide = pyodide;
  }

  /** Import dfmlp. `sandbox` is what `sandbox.py` calls to run a clause file. */
  prepare(sandbox) {
    this.#pyodide.registerJsModule("dfmlp_sandbox", sandbox);
    this.#pyodide.runPython("import importlib; importlib.invalidate_caches()");
    this.#inPage = this.#pyodide.pyimport("dfmlp.cli.in_page");
    this.#inPage.prepare();
  }

  /** dfmlp's Prolog files, as pairs of a path and bytes. */
  prologFiles() {
    const files = this.#filesUnder(`${HOME}/dfmlp/prolog`);
    return files.map(([path, data]) => [`/prolog/${path}`, data]);
  }

  /** The files of the student's folder, as pairs of a name and bytes. */
  workFiles() {
    return this.#filesUnder(WORK);
  }

  write(name, text) {
    this.#pyodide.FS.writeFile(`${WORK}/${name}`, text);
  }

  split(line) {
    return JSON.parse(this.#inPage.split(line));
  }

  runCommand(words) {
    return JSON.parse(this.#inPage.run_command(JSON.stringify(words)));
  }

  timeline(request) {
    return JSON.parse(this.#inPage.timeline(JSON.stringify(request)));
  }

  #filesUnder(folder) {
    const { FS } = this.#pyodide;
    return FS.readdir(folder)
      .filter((name) => !name.startsWith("."))
      .flatMap((name) => {
        const path = `${folder}/${name}`;
        if (!FS.isDir(FS.stat(path).mode)) return [[name, FS.readFile(path)]];
        return this.#filesUnder(path).map(([inner, data]) => [`${name}/${inner}`, data]);
      });
  }
}
