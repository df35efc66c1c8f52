// Shows an implicant's timeline, as `dfmlp replay` gives it, in a dialog.

import { byId, element } from "./dom.js";

let latest = null;

/** Open the dialog. `files` are those that the implicant came from, since its rank needs them. */
export async function showTimeline(engine, implicant, files) {
  const body = byId("timeline-body");
  body.replaceChildren(element("p", {}, "Working it out…"));
  byId("timeline").showModal();
  const asked = (latest = engine.ask({ do: "timeline", implicant, files }));
  const result = await asked;
  if (asked !== latest) return;
  if (!result.rows) {
    const reason = result.error ?? result.crash ?? "Stopped.";
    return body.replaceChildren(element("p", {}, `There is no timeline. ${reason}`));
  }
  const fact = ([label, text]) => [element("dt", {}, label), element("dd", {}, text)];
  const verdict = result.causes_top ? "This causes" : "This alone does not force";
  body.replaceChildren(
    element("dl", {}, ...result.facts.flatMap(fact)),
    element("div", { className: "table" }, table(result)),
    element("p", {}, `${verdict} the top event.`),
    element("p", { className: "legend" }, result.legend),
  );
}

function table({ headings, rows }) {
  const heading = (scope) => (text) => element("th", { scope }, text);
  const cell = (text) => {
    const made = element("td", {}, text);
    made.classList.toggle("cause", /\*\]?$/.test(text));
    made.classList.toggle("effect", /^\[.*\]$/.test(text));
    return made;
  };
  const row = ([node, ...cells]) => element("tr", {}, heading("row")(node), ...cells.map(cell));
  return element(
    "table",
    {},
    element("thead", {}, element("tr", {}, ...headings.map(heading("col")))),
    element("tbody", {}, ...rows.map(row)),
  );
}
