// Adds sorting, filtering and zooming. The page reads the same without them.
"use strict";

function sortKey(cell) {
  const text = cell.textContent.trim();
  if (!cell.classList.contains("number")) return text;
  const value = text === "inf" ? Infinity : parseFloat(text.replaceAll(",", ""));
  return Number.isNaN(value) ? -Infinity : value;
}

function compare(a, b) {
  return typeof a === "string" ? a.localeCompare(b, "en", { numeric: true }) : (a > b) - (a < b);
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
    count.value = input.value ? `${shown} of ${all} have "${input.value}"` : all;
  });
  count.value = all;
  table.parentElement.before(input, count);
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
  addSorting(table, rows);
  if (rows.length > 5) addFilter(table, rows);
}
document.querySelectorAll(".picture").forEach(addZoom);
