// The editor: one CodeMirror view, which shows one of the student's files at a time.

import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { bracketMatching, indentUnit } from "@codemirror/language";
import { lintGutter, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { EditorState } from "@codemirror/state";
import { EditorView, highlightActiveLine, keymap, lineNumbers } from "@codemirror/view";

import { byId, element } from "./dom.js";
import { languageOf } from "./languages.js";

export class Editor {
  /** The name of the file that is shown. */
  current;
  #states = new Map();
  #tabs = new Map();
  #view;
  #onEdit;

  /** `texts` has each file by its name. `onEdit(name, text)` follows every change. */
  constructor(texts, first, onEdit) {
    this.#onEdit = onEdit;
    for (const name of new Set([first, ...Object.keys(texts)])) {
      this.#states.set(name, this.#newState(name, texts[name]));
      this.#tabs.set(name, element("button", { onclick: () => this.goTo(name) }, name));
    }
    byId("tabs").append(...this.#tabs.values());
    this.#view = new EditorView({ parent: byId("text") });
    this.show(first);
  }

  #newState(name, doc) {
    const keys = [...defaultKeymap, ...historyKeymap, ...searchKeymap, ...lintKeymap];
    const extensions = [
      lintGutter(),
      lineNumbers(),
      highlightActiveLine(),
      history(),
      bracketMatching(),
      indentUnit.of("    "),
      languageOf(name),
      // Ctrl+Enter is Check. Tab is left alone, so that the keyboard can leave the editor.
      keymap.of(keys.filter(({ key }) => key !== "Mod-Enter")),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": `The text of ${name}` }),
      EditorView.updateListener.of(({ state, docChanged }) => {
        this.#states.set(name, state);
        if (docChanged) this.#onEdit(name, state.doc.toString());
      }),
    ];
    return EditorState.create({ doc, extensions });
  }

  /** The text of each file, by its name. */
  get texts() {
    return Object.fromEntries([...this.#states].map(([name, { doc }]) => [name, doc.toString()]));
  }

  show(name) {
    if (name === this.current) return;
    this.current = name;
    this.#view.setState(this.#states.get(name));
    for (const [each, tab] of this.#tabs) tab.setAttribute("aria-pressed", each === name);
    byId("download").textContent = this.#tabs.size > 1 ? `Download ${name}` : "Download";
  }

  /** Show a file and take the focus, with the cursor on a line if one is given. */
  goTo(name = this.current, line = null) {
    this.show(name);
    if (line) {
      const anchor = this.#line(name, line).from;
      const effects = EditorView.scrollIntoView(anchor, { y: "center" });
      this.#view.dispatch({ selection: { anchor }, effects });
    }
    this.#view.focus();
  }

  /** Replace a file's text, in one step that can be undone. */
  replace(name, insert) {
    const changes = { from: 0, to: this.#states.get(name).doc.length, insert };
    this.mark(name, []);
    this.#change(name, { changes, annotations: isolateHistory.of("full") });
    if (name !== this.current) this.#onEdit(name, this.texts[name]);
  }

  /** Mark a file's mistakes, each a `line` and a `message`, in place of its earlier ones. */
  mark(name, mistakes) {
    const diagnostics = mistakes.map(({ line, message }) => {
      const { from, to, text } = this.#line(name, line);
      return { from: from + Math.max(text.search(/\S/), 0), to, severity: "error", message };
    });
    this.#change(name, setDiagnostics(this.#states.get(name), diagnostics));
  }

  /** Scroll to a line of the file that is shown, and leave the cursor where it is. */
  reveal(line) {
    const effects = EditorView.scrollIntoView(this.#line(this.current, line).from, { yMargin: 40 });
    this.#view.dispatch({ effects });
  }

  #line(name, number) {
    const { doc } = this.#states.get(name);
    return doc.line(Math.min(Math.max(number, 1), doc.lines));
  }

  #change(name, change) {
    if (name === this.current) this.#view.dispatch(change);
    else this.#states.set(name, this.#states.get(name).update(change).state);
  }
}
