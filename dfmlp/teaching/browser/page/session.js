// Runs queries, commands and checks on the editor's files, and tells the student what came of them.

import { byId, link, saveAs } from "./dom.js";
import { showTimeline } from "./timeline.js";
import { Entry } from "./transcript.js";

const CHECK = "dfmlp lab check";

export class Session {
  /** Called when `hasMore` may have changed. */
  onChange = () => {};
  #lab;
  #editor;
  #engine;
  #model;
  #more = null; // the entry of the query that may have further answers
  #latest = null;
  #toldOfTimelines = false;

  constructor(lab, editor, engine) {
    this.#lab = lab;
    this.#editor = editor;
    this.#engine = engine;
    this.use(lab.file);
    byId("back").textContent = `Back to ${lab.file}`;
  }

  get hasMore() {
    return this.#more !== null;
  }

  /** Choose the model that queries are put to, with the settings that `dfmlp repl` gives. */
  use(file, { options = [], top } = {}) {
    this.#model = { file, options, top };
    const words = [file, ...options].join(" ");
    byId("model").textContent = words;
    byId("back").hidden = words === this.#lab.file;
  }

  /** Put the prompt on the student's own file, unless it is on one of theirs. */
  useOwnFile() {
    if (!(this.#model.file in this.#lab.starters)) this.use(this.#lab.file);
  }

  check() {
    this.useOwnFile();
    return this.run(CHECK);
  }

  /** Run a query, or a line that begins with `dfmlp`. */
  async run(typed) {
    this.enough();
    const text = typed.replace(/^(\?-|\$)\s*/, "");
    const isCommand = /^dfmlp(\s|$)/.test(text);
    const texts = this.#editor.texts;
    const files = { ...this.#lab.fixed, ...texts };
    const other = this.#model.file === this.#lab.file ? "" : `${this.#model.file} `;
    const entry = new Entry(isCommand ? `$ ${text}` : `${other}?- ${text}`, files, {
      goTo: (file, line) => this.#editor.goTo(file, line),
      timeline: (implicant) => showTimeline(this.#engine, implicant, files),
    });
    const request = { do: isCommand ? "command" : "query", text, files, model: this.#model };
    const result = await this.#ask(entry, request);
    if (result.model) this.use(result.model.file, result.model);
    if (text === CHECK && result.status === 0) entry.restyle("passed");
    const isCheck = /^(dfmlp (lab )?check|check\s*\.?$)/.test(text) && !result.stopped;
    if (isCheck || entry.mistakes.length > 0) this.#mark(entry.mistakes, texts);
  }

  /** Ask for the open query's next answer. */
  next() {
    const entry = this.#takeMore(";");
    if (entry) this.#ask(entry, { do: "next" });
  }

  /** Give up the open query. The worker closes it when the next one comes. */
  enough() {
    this.#takeMore(".");
  }

  #takeMore(ending) {
    const entry = this.#more;
    this.#more = null;
    entry?.endLine(ending);
    this.onChange();
    return entry;
  }

  async #ask(entry, request) {
    this.#latest = entry;
    const result = await this.#engine.ask(request, (output) => entry.print(output));
    if (result.outcome === "more" && !result.spent) {
      this.#more = entry;
      if (entry !== this.#latest) this.enough();
      this.onChange();
      return result;
    }
    entry.dropBlankEnd();
    if (result.stopped) entry.add("err", "Stopped. Your text is kept.");
    if (result.flood) entry.add("err", "Stopped, because this prints too much. Your text is kept.");
    if (result.crash) entry.add("err", `This could not be run: ${result.crash}`);
    for (const [name, data] of result.made ?? []) {
      entry.add("note", link(`Download ${name}`, "", () => saveAs(name.split("/").pop(), data)));
    }
    if (entry.hasImplicants && !this.#toldOfTimelines) {
      this.#toldOfTimelines = true;
      entry.add("note", "Click an implicant to see its timeline.");
    }
    if (!result.stopped && !result.flood && request.do !== "next") entry.showBeginning();
    return result;
  }

  /** Mark mistakes in the editor, unless the text has changed since `texts`, and its lines too. */
  #mark(mistakes, texts) {
    const editor = this.#editor;
    for (const [name, text] of Object.entries(editor.texts)) {
      const own = text === texts[name] ? mistakes.filter(({ file }) => file === name) : [];
      editor.mark(name, own);
      if (own.length > 0 && name === editor.current) editor.reveal(own[0].line);
    }
  }
}
