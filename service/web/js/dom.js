// Elements are built from nodes and strings, never from markup, so a user's text stays text.

// Some browsers read a saved blob well after the click.
const KEEP_URL_MS = 60_000;

export const byId = (id) => document.getElementById(id);

export function element(name, properties = {}, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

export const button = (label, onclick) => element("button", { type: "button", onclick }, label);

/** The `choices` are pairs of a value and its label. */
export function fillSelect(select, choices, chosen = "") {
  select.replaceChildren(...choices.map(([value, label]) => new Option(label, value)));
  select.value = chosen;
}

/** Open a dialog, and resolve to whether it was accepted. */
export function accepted(dialog) {
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "accept"), {
      once: true,
    });
  });
}

export function svgElement(name, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  made.append(...children);
  return made;
}

export const hint = (text) => element("span", { className: "hint" }, text);

/** Return a table's row, headed by its first cell. On a phone each cell shows its column's name. */
export function tableRow(columnNames, [heading, ...cells]) {
  const cell = (content, index) => {
    const made = element("td", {}, content);
    made.dataset.name = columnNames[index + 1];
    return made;
  };
  return element("tr", {}, element("th", { scope: "row" }, heading), ...cells.map(cell));
}

export function fillTable(table, columnNames, rows) {
  const headings = columnNames.map((name) => element("th", { scope: "col" }, name));
  replaceKeepingFocus(
    table,
    element("thead", {}, element("tr", {}, ...headings)),
    element("tbody", {}, ...rows.map((row) => tableRow(columnNames, row))),
  );
}

/** Replace an element's children, and give the focus to the new control of the same `id`. */
export function replaceKeepingFocus(parent, ...children) {
  const focused = parent.contains(document.activeElement) && document.activeElement.id;
  parent.replaceChildren(...children);
  if (focused) byId(focused)?.focus({ preventScroll: true });
}

/** Show a value in a control, but never under the fingers of a user who is typing there. */
export function showValue(control, value) {
  if (control.type === "checkbox") control.checked = Boolean(value);
  else if (control !== document.activeElement || control.localName === "select") {
    control.value = value ?? "";
    if (control.selectedIndex < 0) control.selectedIndex = 0;
  }
}

export function showMoreButton(control, left) {
  control.hidden = !left;
  control.textContent = `Show more (${left.toLocaleString("en")} left)`;
}

export function save(name, blob) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_URL_MS);
}
