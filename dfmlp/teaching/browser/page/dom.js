// Small helpers for the document. Text always goes in as text, never as HTML.

export const byId = (id) => document.getElementById(id);

/** Make an element with some properties, and children that are nodes or text. */
export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Make something that acts as a button, but wraps and is selected like the text around it. */
export function link(text, title, action) {
  const onclick = () => {
    const selection = getSelection(); // dragging over the text, to copy it, ends in a click too
    if (selection.isCollapsed || !selection.containsNode(made, true)) action();
  };
  const onkeydown = (event) => {
    if ((event.key !== "Enter" && event.key !== " ") || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    action();
  };
  const made = element("span", { className: "link", tabIndex: 0, title, onclick, onkeydown }, text);
  made.setAttribute("role", "button");
  return made;
}

/** Hand a file to the browser's downloads. `data` is text or bytes. */
export function saveAs(name, data) {
  // With a text type, some browsers add .txt to the name.
  const href = URL.createObjectURL(new Blob([data], { type: "application/octet-stream" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
