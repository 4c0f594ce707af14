// Two lists that give a reason for each series: whom to call, and what has changed.

import { alertBadge } from "../badges.js";
import { dayOf, fullDate } from "../dates.js";
import { byId, element, showMoreButton } from "../dom.js";
import { resultButton } from "../navigation.js";
import { whenChanged } from "../tasks.js";
import { amount } from "../words.js";

const [FIRST_ROWS, MORE_ROWS] = [5, 25];

/** With `isAlwaysShown`, an empty list says so. Otherwise it is left out. */
export const showCallList = whenChanged((places, isAlwaysShown, pages) => {
  const flagged = places
    .filter(({ view }) => view.alert)
    .sort((first, second) => second.forecast.alert.urgency - first.forecast.alert.urgency);
  const failed = places.filter(({ error }) => error).length;
  byId("calls").hidden = !flagged.length && !isAlwaysShown;
  byId("calls-note").textContent =
    `On the list: ${amount(flagged.length)} of ${amount(places.length)} series.` +
    (failed ? ` Another ${amount(failed)} could not be judged.` : "");
  showRows("calls", flagged, pages, (one) => [
    alertBadge(one),
    resultButton(one),
    element("p", {}, one.forecast.alert.reason),
  ]);
});

export const showChanges = whenChanged((places, pages) => {
  const compared = places.filter(({ forecast }) => forecast?.since);
  byId("changes").hidden = !compared.length;
  if (!compared.length) return;
  const changed = compared.filter(({ forecast }) => forecast.since.changes.length);
  const date = compared
    .map(({ forecast }) => forecast.since.as_of)
    .sort()
    .at(-1);
  byId("changes-title").textContent = `Since ${fullDate(dayOf(date), compared[0].forecast.step)}`;
  byId("changes-note").textContent =
    `Changed: ${amount(changed.length)} of ${amount(compared.length)} series.`;
  showRows("changes", changed, pages, (one) => [
    resultButton(one),
    element("p", {}, one.forecast.since.changes.join(" ")),
  ]);
});

function showRows(name, results, pages, contentOf) {
  const shown = results.slice(0, FIRST_ROWS + (pages - 1) * MORE_ROWS);
  byId(`${name}-list`).replaceChildren(...shown.map((one) => element("li", {}, ...contentOf(one))));
  showMoreButton(byId(`${name}-more`), results.length - shown.length);
}
