// One instance of SWI-Prolog, which can be put back to an earlier moment by copying its memory.

import startSwipl from "swipl-wasm/dist/swipl/swipl-web.js";

const SERVER = "/prolog/server";
const PAGE_BYTES = 65_536;

/** The operations of a device. Emscripten's own would turn what `listener` throws into EIO. */
const writingTo = (listener) => ({
  write(stream, buffer, offset, length) {
    listener(new Uint8Array(buffer.buffer, offset, length));
    return length;
  },
});

export class Prolog {
  /** Start Prolog. `files` maps paths to bytes. `print(stream, bytes)` gets output, or throws. */
  static async start(compiled, library, files, print) {
    let memory;
    const module = await startSwipl({
      arguments: ["-q", "--stack-limit=200m"],
      stdin: () => null,
      stdout: () => {},
      stderr: () => {},
      getPreloadedPackage: () => library,
      instantiateWasm(imports, done) {
        WebAssembly.instantiate(compiled, imports).then((instance) => {
          memory = Object.values(instance.exports).find((x) => x instanceof WebAssembly.Memory);
          done(instance);
        });
      },
    });
    const prolog = new Prolog(module, memory);
    module.FS.getStream(1).stream_ops = writingTo((bytes) => print("out", bytes));
    module.FS.getStream(2).stream_ops = writingTo((bytes) => print("err", bytes));
    for (const [path, bytes] of files) prolog.write(path, bytes);
    return prolog;
  }

  constructor(module, memory) {
    this.module = module;
    this.memory = memory;
  }

  write(path, data) {
    this.module.FS.mkdirTree(path.slice(0, path.lastIndexOf("/")));
    this.module.FS.writeFile(path, data);
  }

  /** Refuse to grow past so many bytes. Prolog then finds that it is out of memory. */
  limitMemory(bytes) {
    const { memory } = this;
    memory.grow = (pages) => {
      if (memory.buffer.byteLength + pages * PAGE_BYTES > bytes) throw new RangeError();
      return WebAssembly.Memory.prototype.grow.call(memory, pages);
    };
  }

  /** Load one of the server's modules. */
  load(name) {
    this.once("use_module(File, [])", { File: `${SERVER}/${name}` });
  }

  /** Return the bindings of a goal's first answer. Throws if there is none. */
  once(goal, input = {}) {
    const answer = this.module.prolog.query(goal, input).once();
    if (!answer.success) throw new Error(`Prolog failed: ${answer.message ?? goal}`);
    return answer;
  }

  /** Open a query, whose answers come from `next()`. */
  query(goal, input) {
    return this.module.prolog.query(goal, input);
  }

  /** Copy the whole state. No query may be open. */
  snapshot() {
    return new Uint8Array(this.memory.buffer).slice();
  }

  /** Go back to a snapshot, of this instance or of another that was started in the same way. */
  restore(snapshot) {
    const missing = snapshot.length - this.memory.buffer.byteLength;
    // Allocating makes the memory grow in the way that the instance's own views keep up with.
    if (missing > 0) this.module._free(this.module._malloc(snapshot.length));
    new Uint8Array(this.memory.buffer).set(snapshot);
  }
}
