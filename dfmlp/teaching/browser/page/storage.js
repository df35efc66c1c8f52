// Keeps a student's work in the browser, apart for each lab and each variant.

export class Storage {
  #prefix;

  // The key leaves out the handout and the starter, so that work survives a teacher's correction.
  constructor(lab) {
    const page = location.pathname.replace(/index\.html$/, "");
    this.#prefix = `dfmlp ${JSON.stringify([page, lab.file, lab.variant])} `;
  }

  /** Return the text saved under a name, or null. */
  get(name) {
    try {
      return localStorage.getItem(this.#prefix + name);
    } catch {
      return null;
    }
  }

  /** Save a text. Returns false if the browser refuses, as when its storage is off or full. */
  set(name, text) {
    try {
      localStorage.setItem(this.#prefix + name, text);
      return true;
    } catch {
      return false;
    }
  }

  /** Call `listener(name, text)` when another tab saves something for this lab. */
  onChange(listener) {
    addEventListener("storage", ({ key, newValue }) => {
      if (key?.startsWith(this.#prefix) && newValue !== null) {
        listener(key.slice(this.#prefix.length), newValue);
      }
    });
  }
}
