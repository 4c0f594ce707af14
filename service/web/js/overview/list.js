// Every series, as small charts or as a table: filtered, searched, and a page at a time.

import { button, byId, element, replaceKeepingFocus, showMoreButton, showValue } from "../dom.js";
import { state, updatePart } from "../state.js";
import { whenChanged } from "../tasks.js";
import { amount, capitalised, matching } from "../words.js";
import { cardOf } from "./card.js";
import { listenToGrid } from "./grid.js";
import { showTable, sortedBy } from "./table.js";

// This many cards fill whole rows of two to six, and are drawn without a noticeable wait.
const PAGE_SIZE = 60;
const ALL = "All";
const PAGES_OF_BUTTONS = {
  "grid-more": "gridPages",
  "calls-more": "callPages",
  "changes-more": "changePages",
};

export function listenToList() {
  const change = (changes) => updatePart("list", changes);
  byId("places-search").addEventListener("input", ({ target }) =>
    change({ search: target.value, pages: 1 }),
  );
  byId("grid-search").addEventListener("input", ({ target }) =>
    change({ gridSearch: target.value, gridPages: 1 }),
  );
  byId("places-view").addEventListener("change", () =>
    change({ isTable: byId("as-table").checked }),
  );
  for (const [id, pages] of Object.entries(PAGES_OF_BUTTONS)) {
    byId(id).addEventListener("click", () => change({ [pages]: state.list[pages] + 1 }));
  }
  byId("places-more").addEventListener("click", async () => {
    const firstNew = state.list.pages * PAGE_SIZE;
    await change({ pages: state.list.pages + 1 });
    byId("places").querySelectorAll("button.name")[firstNew]?.focus();
  });
  listenToGrid();
}

/** The `places` come in the server's order of urgency. */
export const showList = whenChanged(
  (places, { filter, search, gridSearch, isTable, order, pages }) => {
    const isWanted = matching(search);
    const found = places.filter(
      (one) => filtersOf(one).includes(filter ?? ALL) && isWanted(one.name),
    );
    const shown = (isTable ? sortedBy(found, order) : found).slice(0, pages * PAGE_SIZE);
    const hasGroups = new Set(places.map(({ group }) => group)).size > 1;
    const nameOf = (result) => (hasGroups ? result.name : result.placeName);
    byId("places-title").textContent = hasGroups ? "Each series" : "Each place";
    showValue(byId("places-search"), search);
    showValue(byId("grid-search"), gridSearch);
    byId(isTable ? "as-table" : "as-charts").checked = true;
    byId("places-cards").replaceChildren(
      ...(isTable ? [] : shown.map((one) => cardOf(one, nameOf(one)))),
    );
    showTable(isTable ? shown : [], nameOf, order);
    showFilters(places, filter ?? ALL);
    showMoreButton(byId("places-more"), found.length - shown.length);
    byId("places-none").hidden = found.length > 0;
  },
);

/** Return the names of the filters that keep a result. */
function filtersOf({ error, view }) {
  if (error) return [ALL, "No forecast"];
  return [
    ALL,
    view.at_risk && "At risk",
    view.alert && "On the call list",
    capitalised(view.trend),
  ].filter(Boolean);
}

function showFilters(places, chosen) {
  const counts = new Map([
    [ALL, 0],
    ["At risk", 0],
    ["On the call list", 0],
  ]);
  for (const name of places.flatMap(filtersOf).sort())
    counts.set(name, (counts.get(name) ?? 0) + 1);
  if (!counts.has(chosen)) counts.set(chosen, 0);
  const control = ([filter, count]) => {
    const made = button(`${filter} `, () => updatePart("list", { filter, pages: 1 }));
    made.append(element("strong", {}, amount(count)));
    return Object.assign(made, {
      id: `filter-${filter.replaceAll(" ", "-")}`,
      ariaPressed: String(filter === chosen),
    });
  };
  const offered = [...counts].filter(([name, count]) => count || name === chosen);
  replaceKeepingFocus(byId("places-filters"), ...offered.map(control));
}
