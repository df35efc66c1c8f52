// A lab's page: joins the handout, the editor and the prompt. `pages.py` supplies the lab.

import { byId } from "./dom.js";
import { Engine } from "./engine.js";
import { arrangePanes } from "./panes.js";
import { Prompt } from "./prompt.js";
import { Session } from "./session.js";
import { Storage } from "./storage.js";
import { openWork } from "./work.js";

const lab = JSON.parse(byId("lab").textContent);
const storage = new Storage(lab);
const editor = openWork(lab, storage, () => session.useOwnFile());
performance.mark("editor");
const engine = new Engine(lab);
const session = new Session(lab, editor, engine);
const prompt = new Prompt(session, engine, storage);

arrangePanes({
  handout: () => byId("handout").focus(),
  editor: () => editor.goTo(),
  prompt: () => byId("query").focus(),
});

byId("check").onclick = () => session.check();
byId("back").onclick = () => {
  session.use(lab.file);
  byId("query").focus();
};
for (const button of document.querySelectorAll("[data-run]")) {
  button.onclick = () => {
    const { run, model } = button.dataset;
    if (model) session.use(model);
    prompt.run(run);
  };
}

addEventListener("keydown", (event) => {
  const button = { Enter: "check", s: "download" }[event.key];
  // AltGr counts as Ctrl and Alt, and types a letter.
  if (!button || !(event.ctrlKey || event.metaKey) || event.altKey) return;
  event.preventDefault();
  if (!document.querySelector("dialog[open]")) byId(button).click();
});
