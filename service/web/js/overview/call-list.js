// The call list: every series at watch or alert, the most urgent first.

import { alertBadge } from "../badges.js";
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
  const shown = flagged.slice(0, FIRST_ROWS + (pages - 1) * MORE_ROWS);
  const judged = places.filter(({ forecast }) => typeof forecast?.alert?.threshold === "number");
  const unjudged = places.length - new Set([...judged, ...flagged]).size;
  byId("calls").hidden = !flagged.length && !isAlwaysShown;
  byId("calls-note").textContent =
    `${amount(flagged.length)} of ${amount(places.length)} series need a look.` +
    (unjudged ? ` Another ${amount(unjudged)} could not be judged.` : "");
  byId("calls-list").replaceChildren(...shown.map(itemOf));
  showMoreButton(byId("calls-more"), flagged.length - shown.length);
});

function itemOf(result) {
  const reason = element("p", {}, result.forecast.alert.reason);
  return element("li", {}, alertBadge(result), resultButton(result), reason);
}
