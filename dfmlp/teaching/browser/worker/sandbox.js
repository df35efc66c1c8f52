// Runs clause files for Python's `sandbox.py`, each in a Prolog that has seen no other file.

/** Thrown through Prolog to end it. */
class OverLimit extends Error {}

export class Sandbox {
  /** Whether Prolog was ended in the middle of a request, after which the worker is replaced. */
  spent = false;
  #prolog;
  #fresh;
  #outer = []; // the states of sandboxes that are open under the present one
  #limits = null;
  #printed = 0;
  #deadline = Infinity;

  prepare(prolog) {
    this.#prolog = prolog;
    prolog.module.FS.createDevice("/dev", "heartbeat", null, () => this.#enforceLimits());
    prolog.load("page_sandbox");
    prolog.once("dfm_page_sandbox:prepare_sandbox");
    this.#fresh = prolog.snapshot();
  }

  /** Count a byte that the file prints. Nobody sees it, just as under `dfmlp lab check`. */
  print() {
    if (++this.#printed % 4096 === 0) this.#enforceLimits();
  }

  /** The functions that Python calls. */
  get forPython() {
    return {
      open: (printed, memory) => this.#open({ printed, memory }),
      ask: (request, seconds) => this.#ask(request, seconds),
      printed: () => this.#printed,
      memory: () => this.#prolog.memory.buffer.byteLength,
      close: () => this.#close(),
    };
  }

  #open(limits) {
    if (this.#limits) this.#outer.push([this.#prolog.snapshot(), this.#printed]);
    this.#prolog.restore(this.#fresh);
    this.#limits = limits;
    this.#printed = 0;
  }

  #close() {
    if (this.#outer.length === 0) {
      this.#limits = null;
    } else {
      const [snapshot, printed] = this.#outer.pop();
      this.#prolog.restore(snapshot);
      this.#printed = printed;
    }
  }

  #ask(request, seconds) {
    this.#deadline = performance.now() + 1000 * seconds;
    try {
      const goal = "dfm_page_sandbox:reply(Request, Reply)";
      return String(this.#prolog.once(goal, { Request: request }).Reply);
    } catch {
      this.spent = true;
      return "";
    }
  }

  #enforceLimits() {
    const limits = this.#limits;
    if (
      limits &&
      (performance.now() > this.#deadline ||
        this.#printed > limits.printed ||
        this.#prolog.memory.buffer.byteLength > limits.memory)
    ) {
      throw new OverLimit();
    }
  }
}
