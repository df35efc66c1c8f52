// The line in which queries are typed, with its history and its buttons.

import { byId } from "./dom.js";

const MOST_REMEMBERED = 200;
const PAGES = { PageUp: -0.85, PageDown: 0.85 };
const USUAL_HINT = "Type a query, such as help. and press Enter";
const MORE_HINT = "; for the next answer, Enter for no more";

export class Prompt {
  #input = byId("query");
  #session;
  #storage;
  #history;
  #place; // in the history; its length while a new query is typed
  #draft = "";

  constructor(session, engine, storage) {
    this.#session = session;
    this.#storage = storage;
    this.#history = remembered(storage);
    this.#place = this.#history.length;
    const click = (id, action) => {
      byId(id).onclick = () => {
        action();
        this.#input.focus(); // the button may be gone now
      };
    };
    click("run", () => this.#submit());
    click("next", () => session.next());
    click("enough", () => session.enough());
    click("stop", () => engine.stop());
    click("clear", () => {
      session.enough();
      byId("transcript").replaceChildren();
    });
    byId("prompt").onkeydown = ({ key }) => {
      if (key === "Escape") engine.busy ? engine.stop() : session.enough();
    };
    this.#input.onkeydown = (event) => {
      if (this.#handle(event)) event.preventDefault();
    };
    this.#input.oninput = () => this.#set(this.#input.value);
    session.onChange = () => {
      byId("next").hidden = byId("enough").hidden = !session.hasMore;
      this.#input.placeholder = session.hasMore ? MORE_HINT : USUAL_HINT;
    };
    session.onChange();
  }

  /** Run a query or a command, and remember it. */
  run(text) {
    this.#history = [...this.#history.filter((old) => old !== text), text].slice(-MOST_REMEMBERED);
    this.#place = this.#history.length;
    this.#storage.set("history", JSON.stringify(this.#history));
    this.#session.run(text);
  }

  #submit() {
    const text = this.#input.value.trim();
    this.#set("");
    if (text === ";") this.#session.next();
    else if (text === "" || text === ".") this.#session.enough();
    else this.run(text);
  }

  /** Act on a key. Returns whether it was one of the prompt's own. */
  #handle({ key, ctrlKey, metaKey, shiftKey, isComposing }) {
    const { value, selectionStart } = this.#input;
    const log = byId("transcript");
    if (ctrlKey || metaKey || isComposing) return false;
    if (key === "Enter" && !shiftKey) this.#submit();
    else if (value === "" && (key === ";" || key === " ")) this.#session.next();
    else if (value === "" && key === ".") this.#session.enough();
    else if (key === "ArrowUp" && !value.slice(0, selectionStart).includes("\n")) this.#recall(-1);
    else if (key === "ArrowDown" && !value.slice(selectionStart).includes("\n")) this.#recall(1);
    else if (key in PAGES) log.scrollBy(0, PAGES[key] * log.clientHeight);
    else return false;
    return true;
  }

  #recall(step) {
    if (this.#place === this.#history.length) this.#draft = this.#input.value;
    this.#place = Math.min(Math.max(this.#place + step, 0), this.#history.length);
    this.#set(this.#history[this.#place] ?? this.#draft);
  }

  /** Set the text, and make the box as tall as it needs to be. */
  #set(text) {
    const input = this.#input;
    if (input.value !== text) input.value = text;
    input.style.height = "";
    if (text) input.style.height = `${input.scrollHeight + 2}px`;
  }
}

function remembered(storage) {
  try {
    return JSON.parse(storage.get("history")).map(String);
  } catch {
    return [];
  }
}
