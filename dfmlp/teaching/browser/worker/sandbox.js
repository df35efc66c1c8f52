// Runs clause files for Python's `sandbox.py`, each in a Prolog that has seen no other file.

export class Sandbox {
  /** Whether Prolog was ended in the middle of a request, after which the worker is replaced. */
  spent = false;
  #prolog;
  #fresh;
  #setAlarm;
  #outer = []; // the states of sandboxes that are open under the present one
  #isOpen = false;
  #printed = 0;
  #mostPrinted = Infinity;

  /** Nothing in here can interrupt a loop, so `setAlarm` asks the page to keep the time limit. */
  constructor(setAlarm) {
    this.#setAlarm = setAlarm;
  }

  prepare(prolog) {
    this.#prolog = prolog;
    prolog.load("page_sandbox");
    this.#fresh = prolog.snapshot();
  }

  /** Count what the file prints. Nobody sees it, just as under `dfmlp lab check`. */
  print(bytes) {
    this.#printed += bytes.length;
    // This unwinds the whole of Prolog, so no catch/3 can swallow it.
    if (this.#printed > this.#mostPrinted) throw new RangeError();
  }

  /** The functions that Python calls. */
  get forPython() {
    return {
      open: (mostPrinted, mostMemory) => this.#open(mostPrinted, mostMemory),
      ask: (request, seconds, message) => this.#ask(request, { seconds, message }),
      printed: () => this.#printed,
      close: () => this.#close(),
    };
  }

  #open(mostPrinted, mostMemory) {
    if (this.#isOpen) this.#outer.push([this.#prolog.snapshot(), this.#printed]);
    this.#prolog.restore(this.#fresh);
    this.#prolog.limitMemory(mostMemory);
    this.#isOpen = true;
    this.#printed = 0;
    this.#mostPrinted = mostPrinted;
  }

  #close() {
    this.#isOpen = this.#outer.length > 0;
    if (!this.#isOpen) return;
    const [snapshot, printed] = this.#outer.pop();
    this.#prolog.restore(snapshot);
    this.#printed = printed;
  }

  #ask(request, alarm) {
    this.#setAlarm(alarm);
    try {
      const goal = "dfm_page_sandbox:reply(Request, Reply)";
      return String(this.#prolog.once(goal, { Request: request }).Reply);
    } catch {
      this.spent = true;
      return "";
    } finally {
      this.#setAlarm(null);
    }
  }
}
