// The record of what was asked at the prompt, and of what was printed.

import { byId, element, link } from "./dom.js";
import { ImplicantFinder, mistakeIn } from "./links.js";

const MOST_LINES = 10_000;
const COLUMNS = /\S {2,}\S|^ {12}/; // a table's row would be garbled if it were wrapped

export class Entry {
  /** The mistakes that were printed, each with its `file`, `line` and `message`. */
  mistakes = [];
  #box = element("div", { className: "entry" });
  #finder = new ImplicantFinder();
  #open = null; // the last line, while it has no line end
  #files;
  #actions;

  /** `actions` has `goTo(file, line)` and `timeline(implicant, files)`, for clicks. */
  constructor(asked, files, actions) {
    this.#files = files;
    this.#actions = actions;
    forgetOldest();
    byId("transcript").append(this.#box);
    if (asked) this.add("asked", asked);
  }

  /** Add a whole line of a kind, from texts and nodes. */
  add(kind, ...parts) {
    this.#open = null;
    this.#box.append(element("div", { className: `line ${kind}` }, ...parts));
    scrollSoon();
  }

  /** Add a piece of what the worker prints: at most one line. */
  print({ stream, text, source }) {
    const before = this.#open?.stream === stream ? this.#open : null;
    const line = (before?.text ?? "") + text.replace(/\n$/, "");
    before?.node.remove();
    if (line === "" && !before && text !== "\n") return;
    const parts = stream === "err" ? this.#withPlace(line) : this.#withImplicants(line, source);
    this.add(stream === "out" && COLUMNS.test(line) ? "out wide" : stream, ...parts);
    const node = this.#box.lastChild;
    if (!text.endsWith("\n")) this.#open = { stream, text: line, source, node };
  }

  /** Finish the open line, as the key that asks for another answer does in a terminal. */
  endLine(ending) {
    const { text = "", source = null } = this.#open ?? {};
    if (this.#open && ending === ".") this.#open.text = text.trimEnd();
    this.print({ stream: "out", text: `${ending}\n`, source });
  }

  dropBlankEnd() {
    while (this.#box.lastChild?.textContent === "") this.#box.lastChild.remove();
  }

  /** If the entry is too long to see at once, scroll back to where it begins. */
  showBeginning() {
    scrollSoon(this.#box);
  }

  /** Show all that was printed as lines of another kind. */
  restyle(kind) {
    for (const line of this.#box.querySelectorAll(".out")) line.className = `line ${kind}`;
  }

  get hasImplicants() {
    return this.#box.querySelector(".out .link") !== null;
  }

  #withPlace(line) {
    const mistake = mistakeIn(line, Object.keys(this.#files));
    if (!mistake) return [line];
    this.mistakes.push(mistake);
    const go = () => this.#actions.goTo(mistake.file, mistake.line);
    return [link(`${mistake.file}:${mistake.line}`, "Go to this line", go), `: ${mistake.message}`];
  }

  #withImplicants(line, source) {
    if (!source) return [line];
    return this.#finder.parts(line).map((part) => {
      if (typeof part === "string") return part;
      const show = () => this.#actions.timeline({ ...part.implicant, source }, this.#files);
      return link(part.text, "Show its timeline", show);
    });
  }
}

function forgetOldest() {
  const entries = [...byId("transcript").children];
  let lines = entries.reduce((sum, entry) => sum + entry.childElementCount, 0);
  while (lines > MOST_LINES) {
    lines -= entries[0].childElementCount;
    entries.shift().remove();
  }
}

let pending = null;

/** Scroll to the end, but not past the top of `entry`. Once a frame is enough, even in a flood. */
function scrollSoon(entry = null) {
  cancelAnimationFrame(pending);
  pending = requestAnimationFrame(() => {
    const log = byId("transcript");
    log.scrollTo(0, log.scrollHeight);
    const above = entry ? log.getBoundingClientRect().top - entry.getBoundingClientRect().top : 0;
    if (above > 0) log.scrollBy(0, -above - 4);
  });
}
