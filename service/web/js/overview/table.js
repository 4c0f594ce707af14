// The series as a table that sorts by any column.

import { alertBadge, trendBadge } from "../badges.js";
import { button, byId, element, replaceKeepingFocus, tableRow } from "../dom.js";
import { resultButton } from "../navigation.js";
import { updatePart } from "../state.js";
import { capitalised } from "../words.js";

/** A column sorts by its `value` in the forecast, and `show`s the server's words for it. */
const COLUMNS = [
  { name: "Trend", value: ({ view }) => view.trend, show: trendBadge },
  { name: "Latest", value: ({ latest }) => latest.value, show: ({ view }) => view.latest },
  { name: "Change", value: ({ latest }) => latest.change, show: ({ view }) => view.change },
  { name: "Alert", value: ({ view, alert }) => view.alert && alert.urgency, show: alertBadge },
  {
    name: "Season",
    value: ({ view }) => view.season,
    show: ({ view }) => capitalised(view.season),
  },
  {
    name: "Capacity",
    value: ({ capacity }) => capacity?.probability,
    show: ({ view }) => view.risk,
  },
  {
    name: "Outlook",
    value: ({ forecast }) => forecast.at(-1).median,
    show: ({ view }) => view.outlook,
  },
];
const NAME_COLUMN = { name: "Name" };

const collator = new Intl.Collator(undefined, { numeric: true });

function valueOf(column, result) {
  if (column === NAME_COLUMN) return result.name;
  return (result.forecast && column.value(result.forecast)) ?? null;
}

/** Sort numbers from the highest and words from A, unless `isReversed`. An empty cell is last. */
export function sortedBy(results, order) {
  if (!order) return results;
  const column = COLUMNS.find(({ name }) => name === order.name) ?? NAME_COLUMN;
  return results.toSorted((first, second) => {
    const [a, b] = [valueOf(column, first), valueOf(column, second)];
    if (a === null || b === null) return (a === null) - (b === null);
    const difference = typeof a === "string" ? collator.compare(a, b) : b - a;
    return order.isReversed ? -difference : difference;
  });
}

export function showTable(results, nameOf, order) {
  const columns = COLUMNS.filter((column) => results.some((one) => valueOf(column, one) !== null));
  const headings = [NAME_COLUMN, ...columns].map((column) => headingOf(column, results, order));
  byId("places-table").hidden = !results.length;
  replaceKeepingFocus(
    byId("places-table"),
    element("thead", {}, element("tr", {}, ...headings)),
    element(
      "tbody",
      {},
      ...results.map((one) => rowOf(one, resultButton(one, nameOf(one)), columns)),
    ),
  );
}

function headingOf(column, results, order) {
  const { name } = column;
  const isChosen = name === order?.name;
  const sort = () =>
    updatePart("list", { order: { name, isReversed: isChosen && !order.isReversed } });
  const isOfWords = results.some((result) => typeof valueOf(column, result) === "string");
  const ariaSort = !isChosen ? null : isOfWords === order.isReversed ? "descending" : "ascending";
  return element(
    "th",
    { scope: "col", ariaSort },
    Object.assign(button(name, sort), { id: `sort-${name}` }),
  );
}

function rowOf(result, name, columns) {
  if (result.error) {
    const cell = element("td", { colSpan: Math.max(columns.length, 1) }, result.reason);
    return element("tr", {}, element("th", { scope: "row" }, name), cell);
  }
  const cell = (column) => (valueOf(column, result) === null ? "" : column.show(result));
  const row = tableRow(
    [NAME_COLUMN, ...columns].map((column) => column.name),
    [name, ...columns.map(cell)],
  );
  row.classList.toggle("at-risk", result.view.at_risk);
  return row;
}
