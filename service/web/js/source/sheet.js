// The first rows of the user's own sheet, with each column's role on top and the sheets as tabs.

import { button, byId, element, fillSelect, replaceKeepingFocus } from "../dom.js";
import { reread } from "../state.js";
import { whenChanged } from "../tasks.js";
import { counted } from "../words.js";

export const showSheet = whenChanged((preview) => {
  byId("sheet").hidden = !preview;
  if (!preview) return;
  const { sheet, sheets, columns, rows, more_columns: more } = preview;
  const tabs = sheets.length > 1 ? sheets.map((name, index) => tab(name, index, sheet)) : [];
  replaceKeepingFocus(byId("sheet-tabs"), ...tabs);
  const roles = element("tr", {}, element("td"), ...columns.map(roleCell));
  replaceKeepingFocus(
    byId("sheet-table"),
    element("thead", {}, roles),
    element("tbody", {}, ...rows.map((row) => rowOf(row, columns))),
  );
  byId("sheet-more").textContent = more ? `The sheet has ${counted(more, "more column")}.` : "";
});

function tab(name, index, chosen) {
  const made = button(name, () => reread({ sheet: name }));
  return Object.assign(made, { id: `sheet-tab-${index}`, ariaPressed: String(name === chosen) });
}

/** Each role comes with the whole set of options that gives it, so a change replaces them all. */
function roleCell({ name, role, label, roles }, index) {
  const others = roles.filter((other) => other.label !== label);
  const select = element("select", {
    id: `role-${index}`,
    ariaLabel: `Role of ${name}`,
    disabled: !others.length,
    onchange: () => select.value && reread(others[select.value].options),
  });
  fillSelect(select, [["", label], ...others.map((other, position) => [position, other.label])]);
  return element("th", { scope: "col", className: role ? "used" : "" }, select);
}

function rowOf({ number, cells, is_heading: isHeading }, columns) {
  const cell = ({ role }, index) =>
    element("td", { className: role ? "used" : "", title: cells[index] ?? "" }, cells[index] ?? "");
  const className = isHeading ? "heading" : "";
  return element(
    "tr",
    { className },
    element("th", { scope: "row" }, number),
    ...columns.map(cell),
  );
}
