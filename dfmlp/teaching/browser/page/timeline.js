// Shows an implicant's timeline, as `dfmlp replay` gives it, in a dialog.

import { byId, element } from "./dom.js";

const LEGEND = "A star marks the implicant, and brackets the top event. A dot is any state.";
let latest = null;

/** `files` are as they were when the implicant was printed, since its rank depends on them. */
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
  const verdict = result.causes_top ? "This causes" : "This alone does not force";
  body.replaceChildren(
    element("p", {}, element("code", {}, result.implicant)),
    element("div", { className: "table" }, table(result)),
    element("p", {}, `${verdict} the top event, `, element("code", {}, result.top.join(" and ")), "."),
    element("p", { className: "legend" }, LEGEND),
  );
}

function table({ times, rows }) {
  const heading = (scope) => (text) => element("th", { scope }, String(text));
  const cell = ({ text, cause, effect }) =>
    element("td", { className: `${cause ? "cause" : ""} ${effect ? "effect" : ""}` }, text);
  const row = ([node, cells]) => element("tr", {}, heading("row")(node), ...cells.map(cell));
  return element(
    "table",
    {},
    element("thead", {}, element("tr", {}, ...["Time", ...times].map(heading("col")))),
    element("tbody", {}, ...rows.map(row)),
  );
}
