// The grid of groups by places. Each cell has the latest value, and is marked by its alert level.

import { ALERT_MARKS, alertLevelOf } from "../badges.js";
import { button, byId, element, showMoreButton } from "../dom.js";
import { resultButton, visit } from "../navigation.js";
import { byUrgency } from "../results.js";
import { whenChanged } from "../tasks.js";
import { matching } from "../words.js";

// A page of the grid has about this many cells, which are drawn without a noticeable wait.
const CELLS_A_PAGE = 800;
const LEAST_ROWS_A_PAGE = 10;
const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

const table = byId("grid-table");

export const showGrid = (results, { gridSearch, gridPages }) =>
  draw(results.length ? results : null, gridSearch, gridPages);

const draw = whenChanged((results, search, pages) => {
  byId("grid").hidden = !results;
  if (!results) return;
  const groups = [...new Set(results.map(({ group }) => group))];
  const totals = results.filter(({ isTotal }) => isTotal);
  const places = results.filter(({ isPlace }) => isPlace).sort(byUrgency);
  const isWanted = matching(search);
  const rows = [...Map.groupBy(places, ({ placeName }) => placeName)].filter(([name]) =>
    isWanted(name),
  );
  const shown = rows.slice(
    0,
    pages * Math.max(Math.floor(CELLS_A_PAGE / groups.length), LEAST_ROWS_A_PAGE),
  );
  const heading = (group) =>
    element("th", { scope: "col" }, group ? button(group, () => visit({ group })) : "No group");
  table.replaceChildren(
    element(
      "thead",
      {},
      element("tr", {}, element("th", { scope: "col" }, "Place"), ...groups.map(heading)),
    ),
    element(
      "tbody",
      {},
      ...(totals.length ? [rowOf(totals[0].placeName, totals, groups, "total")] : []),
      ...shown.map(([name, row]) => rowOf(name, row, groups, "")),
    ),
  );
  table.querySelector("td button")?.removeAttribute("tabindex");
  showMoreButton(byId("grid-more"), rows.length - shown.length);
});

function rowOf(name, results, groups, className) {
  const byGroup = new Map(results.map((result) => [result.group, result]));
  const cells = groups.map((group) =>
    element("td", {}, ...(byGroup.has(group) ? [cellOf(byGroup.get(group))] : [])),
  );
  return element("tr", { className }, element("th", { scope: "row" }, name), ...cells);
}

function cellOf(result) {
  const { view, forecast, name } = result;
  const level = alertLevelOf(result);
  const words = forecast
    ? [view.latest, view.trend, view.alert].filter(Boolean).join(", ")
    : "no forecast";
  const made = resultButton(
    result,
    forecast ? `${ALERT_MARKS[level] ?? ""} ${view.latest}`.trim() : "×",
  );
  return Object.assign(made, {
    className: `cell level-${level}`,
    ariaLabel: `${name}: ${words}`,
    title: `${name}: ${words}. ${forecast ? (forecast.alert?.reason ?? "") : result.reason}`,
    tabIndex: -1,
  });
}

/** The grid is one stop for the Tab key, and the arrow keys move within it. */
export function listenToGrid() {
  table.addEventListener("keydown", (event) => {
    const cell = event.target.closest("td");
    if (!cell || !(event.key in MOVES)) return;
    event.preventDefault();
    const [down, right] = MOVES[event.key];
    let [row, column] = [cell.parentElement.rowIndex, cell.cellIndex];
    let next;
    do next = table.rows[(row += down)]?.cells[(column += right)];
    while (next && !next.firstElementChild);
    if (next?.localName === "td") next.firstElementChild.focus();
  });
  table.addEventListener("focusin", ({ target }) => {
    if (!target.closest("td")) return;
    for (const stop of table.querySelectorAll("td button:not([tabindex])")) stop.tabIndex = -1;
    target.removeAttribute("tabindex");
  });
}
