// The first view of many series: their total, who is at risk, whom to call, and then each of them.

import { badgesOf } from "../badges.js";
import { Chart } from "../charts/chart.js";
import { forecastPicture } from "../charts/forecast.js";
import { byId, element } from "../dom.js";
import { textOf } from "../messages.js";
import { resultButton } from "../navigation.js";
import { byUrgency } from "../results.js";
import { state } from "../state.js";
import { whenChanged } from "../tasks.js";
import { oneOfEachKind } from "../warnings.js";
import { amount, counted } from "../words.js";
import { showCallList, showChanges } from "./call-list.js";
import { showGrid } from "./grid.js";
import { showList } from "./list.js";

const MOST_AT_RISK = 5;
const RATES = "The values are not whole numbers, so they are taken for rates, which do not add up.";

const chart = new Chart(byId("sum-chart"));
let selection = {};

/** Draw the results of the chosen group, or of all groups, and return their warnings. */
export function showOverview(results, data) {
  select(results, state.group, data);
  const { shown, places, hasGrid, warnings } = selection;
  showCallList(places, hasGrid, state.list.callPages);
  showChanges(places, state.list.changePages);
  showGrid(hasGrid ? shown : [], state.list);
  showList(places, state.list);
  return warnings;
}

/** This work depends on no filter, so it is not done again for each letter of a search. */
const select = whenChanged((results, group, data) => {
  const shown = results.filter((result) => group === null || result.group === group);
  const places = shown.filter((result) => result.isPlace).sort(byUrgency);
  const isOfGroups = group === null && data.groups.length > 1;
  const total = isOfGroups ? shown.find(isWholeLoad) : shown.find((result) => result.isTotal);
  const failedSum = isOfGroups
    ? undefined
    : shown.find((one) => one.isAdded && !one.isPlace && !one.isTotal);
  showTotal(total, failedSum);
  showAtRisk(places);
  const own = [...data.warnings, ...(total?.forecast?.warnings ?? [])];
  const warnings = [...own, ...oneOfEachKind(places, own)];
  selection = { shown, places, warnings, hasGrid: isOfGroups && data.locations.size > 1 };
});

/** With the groups combined, the last sum covers every group in every place. */
const isWholeLoad = ({ isTotal, forecast }) => isTotal && forecast?.split;

function showTotal(total, failedSum) {
  const forecast = total?.forecast;
  byId("sum").hidden = !forecast && !failedSum;
  byId("sum-figure").hidden = !forecast;
  byId("sum-badges").replaceChildren(...(forecast ? badgesOf(total) : []));
  const gaps = forecast?.warnings.filter(({ code }) => code === "missing_from_sum") ?? [];
  byId("sum-gaps").textContent = gaps.map((gap) => textOf(gap)).join(" ");
  if (!forecast) {
    byId("sum-title").textContent = "These places have no sum";
    byId("sum-summary").textContent = failedSum?.error ? failedSum.reason : RATES;
    return;
  }
  byId("sum-title").replaceChildren(resultButton(total, total.view.title));
  byId("sum-summary").textContent = forecast.summary;
  const basis = forecast.summed
    ? `The sum of ${counted(forecast.summed.indexes.length, "place")}`
    : "The file’s own total";
  byId("sum-note").textContent = `${basis}, with 50, 80 and 95% ranges`;
  byId("sum-chart").ariaLabel = `Chart of ${total.view.title}`;
  chart.show(forecastPicture(total, { isSmall: true }));
}

function showAtRisk(places) {
  const box = byId("at-risk");
  const withCapacity = places.filter(({ forecast }) => forecast?.capacity);
  const atRisk = withCapacity.filter(({ view }) => view.at_risk);
  box.hidden = !withCapacity.length;
  box.classList.toggle("some", atRisk.length > 0);
  const item = ({ name, view }) =>
    element("li", {}, element("strong", {}, name), element("span", {}, view.risk));
  const items = atRisk.slice(0, MOST_AT_RISK).map(item);
  if (atRisk.length > items.length)
    items.push(element("li", {}, `and ${amount(atRisk.length - items.length)} more, below`));
  const heading = `${amount(atRisk.length)} of ${amount(withCapacity.length)} at risk of being over capacity`;
  box.replaceChildren(element("h2", {}, heading), element("ul", {}, ...items));
}
