// The student's files: saving them as they type, opening one, downloading one, and starting again.

import { byId, saveAs } from "./dom.js";
import { Editor } from "./editor.js";

const MOST_BYTES = 1_000_000;

/** Open the lab's files in an editor, and return it. `onEdit(name)` follows every change. */
export function openWork(lab, storage, onEdit) {
  const saved = (name) => storage.get(`file ${name}`);
  const texts = Object.entries(lab.starters).map(([name, text]) => [name, saved(name) ?? text]);
  let unsaved = false;
  let fromOtherTab = false;
  const editor = new Editor(Object.fromEntries(texts), lab.file, (name, text) => {
    // Saving what another tab has saved could undo what has been typed there since.
    unsaved = !fromOtherTab && !storage.set(`file ${name}`, text);
    say(unsaved ? "Not saved by this browser: download it" : "Saved", unsaved);
    onEdit(name);
  });
  if (saved(lab.file) !== null) say("Saved");
  addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
  // Otherwise, of two tabs, the one with the older text would overwrite the newer.
  storage.onChange((key) => {
    const name = key.replace(/^file /, "");
    const text = name in lab.starters ? saved(name) : null;
    if (text === null || text === editor.texts[name]) return;
    fromOtherTab = true;
    editor.replace(name, text);
    fromOtherTab = false;
  });

  async function replace(name, text, question) {
    if (question && !(await confirmed(question))) return;
    editor.replace(name, text);
    byId("confirm").close(); // while it is open, the editor cannot take the focus
    editor.goTo(name, 1);
  }

  byId("download").onclick = () => saveAs(editor.current, editor.texts[editor.current]);
  byId("reset").onclick = () => {
    const name = editor.current;
    replace(name, lab.starters[name], `Replace your work in ${name} with the file as handed out?`);
  };
  byId("open").onclick = () => byId("chosen").click();
  byId("chosen").onchange = async ({ target }) => {
    const [file] = target.files;
    const text = file.size > MOST_BYTES ? null : decoded(await file.arrayBuffer());
    target.value = ""; // so that the same file can be chosen again
    if (text === null) return say(`${file.name} is not a text file of up to 1 MB`, true);
    const suffix = (name) => name.replace(/\.txt$/i, "").split(".").pop().toLowerCase();
    const alike = [file.name, editor.current, ...Object.keys(lab.starters)].filter(
      (name) => name in lab.starters && suffix(name) === suffix(file.name),
    );
    const name = alike[0] ?? editor.current;
    const edited = editor.texts[name] !== lab.starters[name];
    replace(name, text, edited && `Replace your work in ${name} with ${file.name}?`);
  };
  return editor;
}

function say(text, isWarning = false) {
  if (byId("saved").textContent !== text) byId("saved").textContent = text;
  byId("saved").classList.toggle("warning", isWarning);
}

function confirmed(question) {
  const dialog = byId("confirm");
  byId("question").textContent = question;
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onsubmit = ({ submitter }) => resolve(submitter.value === "yes");
    dialog.oncancel = () => resolve(false);
  });
}

/** Return a file's text, however Notepad saved it, or null if it is no text. */
function decoded(buffer) {
  const [first, second] = new Uint8Array(buffer);
  const marked = { "255,254": "utf-16le", "254,255": "utf-16be" }[[first, second]];
  let text;
  try {
    text = new TextDecoder(marked ?? "utf-8", { fatal: true }).decode(buffer);
  } catch {
    text = new TextDecoder("windows-1252").decode(buffer);
  }
  return text.includes("\0") ? null : text;
}
