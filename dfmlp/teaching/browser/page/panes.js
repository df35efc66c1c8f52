// The handout, the editor and the prompt: their sizes, and moving between them with F6.

import { byId } from "./dom.js";

const LEAST = 15; // per cent
const KEY_STEPS = { ArrowLeft: -4, ArrowUp: -4, ArrowRight: 4, ArrowDown: 4 };

/** Set up the dividers and F6. `focus` has a function for each pane, by its id, in their order. */
export function arrangePanes(focus) {
  makeDivider("columns", (event) => event.clientX / innerWidth);
  makeDivider("rows", (event) => event.clientY / innerHeight);
  for (const button of document.querySelectorAll("[data-pane]")) {
    button.onclick = () => focus[button.dataset.pane]();
  }
  const panes = Object.keys(focus);
  addEventListener("keydown", (event) => {
    if (event.key !== "F6" || document.querySelector("dialog[open]")) return;
    event.preventDefault();
    const at = panes.findIndex((id) => byId(id).contains(document.activeElement));
    const next = event.shiftKey ? Math.max(at, 0) - 1 : at + 1;
    focus[panes.at(next % panes.length)]();
  });
}

function makeDivider(id, shareAt) {
  const divider = byId(id);
  const root = document.documentElement;
  const now = () => parseFloat(getComputedStyle(root).getPropertyValue(`--${id}`));
  const move = (percent) => {
    const kept = Math.min(Math.max(percent, LEAST), 100 - LEAST);
    root.style.setProperty(`--${id}`, `${kept}%`);
    divider.setAttribute("aria-valuenow", Math.round(kept));
  };
  move(now());
  divider.onkeydown = ({ key }) => {
    if (key in KEY_STEPS) move(now() + KEY_STEPS[key]);
  };
  divider.onpointerdown = (event) => {
    event.preventDefault();
    divider.setPointerCapture(event.pointerId);
  };
  divider.onpointermove = (event) => {
    if (divider.hasPointerCapture(event.pointerId)) move(100 * shareAt(event));
  };
}
