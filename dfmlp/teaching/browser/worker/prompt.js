// The Prolog prompt: keeps one model loaded, and gives a query's answers one at a time.

const WORK = "/lab";
const MOST_MEMORY = 512_000_000;

export class Prompt {
  #prolog;
  #fresh;
  #output;
  #loaded = null; // the model and its options, as JSON
  #written = {};
  #source = null;
  #query = null;

  constructor(output) {
    this.#output = output;
  }

  /** Load the prompt into a Prolog. `runCommand(words)` serves the queries that ask Python. */
  prepare(prolog, runCommand) {
    this.#prolog = prolog;
    globalThis.window = globalThis; // where Prolog looks for a function, but a worker has none
    globalThis.dfmlpForProlog = (request) => {
      const words = JSON.parse(String(request));
      const reply = runCommand(words);
      this.#output.text("err", reply.err);
      this.#output.source = words;
      if (words[0] === "clauses") this.#source = words; // how the prompt loads its model
      return JSON.stringify(reply);
    };
    prolog.module.FS.mkdir(WORK);
    prolog.once("working_directory(_, Folder)", { Folder: WORK });
    prolog.limitMemory(MOST_MEMORY);
    prolog.load("page_prompt");
    this.#fresh = prolog.snapshot();
  }

  /** Load a model, unless it is loaded and unchanged. Returns whether it had to be loaded. */
  open({ file, options, top }, files) {
    this.close();
    const settings = JSON.stringify({ file, options, top });
    const changed = file in files && files[file] !== this.#written[file];
    if (changed) this.#prolog.write(`${WORK}/${file}`, (this.#written[file] = files[file]));
    if (settings !== this.#loaded) {
      this.#prolog.restore(this.#fresh);
      this.#prolog.once("dfm_page_prompt:open_prompt(Settings)", { Settings: settings });
      this.#loaded = settings;
    } else if (changed) {
      this.#prolog.once("dfm_prompt:reload, flush_output");
    } else {
      return false;
    }
    return true;
  }

  /** Print a query's first answer. Returns "more", "done" or "error". */
  ask(text) {
    this.#query = this.#prolog.query("dfm_page_prompt:answer(Text, Outcome)", { Text: text });
    this.#output.source = this.#source;
    return this.next();
  }

  /** Print the next answer of the open query. */
  next() {
    if (this.#query === null) return "done"; // it was opened in a worker that has been stopped
    const { done, value } = this.#query.next();
    const outcome = value?.Outcome ?? "error";
    if (done) this.#query = null;
    if (outcome !== "more") this.close();
    return outcome;
  }

  /** Give up the open query, if there is one. */
  close() {
    this.#query?.close();
    this.#query = null;
  }
}
