// Adds sorting, filtering, folding and zooming. The page reads the same without them.
"use strict";

const FOLDED_ROWS = 12;

function sortKey(cell) {
  const text = cell.textContent.trim();
  if (!cell.classList.contains("number")) return text;
  const value = text === "inf" ? Infinity : parseFloat(text.replaceAll(",", ""));
  return Number.isNaN(value) ? -Infinity : value;
}

function compare(a, b) {
  return typeof a === "string" ? a.localeCompare(b, "en", { numeric: true }) : (a > b) - (a < b);
}

// Marks the rows that a folded table does not show. Paper shows them all.
function markLaterRows(table) {
  const shown = [...table.tBodies[0].rows].filter((row) => !row.hidden);
  shown.forEach((row, index) => row.classList.toggle("later", index >= FOLDED_ROWS));
  const button = table.nextElementSibling;
  if (!button?.classList.contains("more")) return;
  button.hidden = shown.length <= FOLDED_ROWS;
  const isFolded = table.classList.contains("folded");
  button.textContent = isFolded ? `Show all ${shown.length} rows` : `Show the first ${FOLDED_ROWS}`;
}

function addFolding(table) {
  const button = Object.assign(document.createElement("button"), { className: "more" });
  button.addEventListener("click", () => {
    if (table.classList.toggle("folded")) table.scrollIntoView();
    markLaterRows(table);
  });
  table.classList.add("folded");
  table.after(button);
  markLaterRows(table);
}

function addSorting(table, rows) {
  const headings = [...table.tHead.rows[0].cells];
  headings.forEach((heading, column) => {
    const button = document.createElement("button");
    // The heading stays outside it, since a button is not printed again on later pages.
    button.ariaLabel = `Sort by ${heading.textContent}`;
    heading.append(button);
    heading.addEventListener("click", () => {
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      headings.forEach((each) => each.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const keyed = rows.map((row) => [sortKey(row.cells[column]), row]);
      keyed.sort(([a], [b]) => sign * compare(a, b));
      keyed.forEach(([, row]) => table.tBodies[0].append(row));
      markLaterRows(table);
    });
  });
}

function addFilter(table, rows) {
  const input = Object.assign(document.createElement("input"), { type: "search" });
  input.placeholder = input.ariaLabel = "Filter, with commas between terms";
  const count = document.createElement("output");
  const all = `${rows.length} rows`;
  const texts = rows.map((row) => [...row.cells].map((c) => c.textContent).join(" ").toLowerCase());
  input.addEventListener("input", () => {
    const terms = input.value.toLowerCase().split(",").map((term) => term.trim());
    rows.forEach((row, index) => { row.hidden = !terms.every((term) => texts[index].includes(term)); });
    const shown = rows.filter((row) => !row.hidden).length;
    // This stays on paper, where the box does not.
    count.classList.toggle("filtered", input.value !== "");
    count.value = input.value ? `${shown} of ${all} have "${input.value}"` : all;
    markLaterRows(table);
  });
  count.value = all;
  table.before(input, count);
}

function addZoom(picture) {
  const svg = picture.querySelector("svg");
  if (svg.width.baseVal.value < 1.2 * picture.clientWidth) return;
  const button = Object.assign(document.createElement("button"), { className: "zoom" });
  button.textContent = "Full size";
  button.addEventListener("click", () => {
    button.textContent = picture.classList.toggle("large") ? "Fit the page" : "Full size";
  });
  picture.before(button);
}

for (const table of document.querySelectorAll("table")) {
  const rows = [...table.tBodies[0].rows];
  if (rows.length > 2) addSorting(table, rows);
  if (rows.length > 1.5 * FOLDED_ROWS) {
    addFilter(table, rows);
    addFolding(table);
  }
}
document.querySelectorAll(".picture").forEach(addZoom);
