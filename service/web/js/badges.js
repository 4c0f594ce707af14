// The badges that say a series' trend and its alert level, in the server's words.

import { element } from "./dom.js";
import { capitalised } from "./words.js";

/** Each level has a shape as well as a colour, for those who cannot tell the colours apart. */
export const ALERT_MARKS = { alert: "▲", watch: "△", silent: "○" };

/** Return "alert", "watch", "silent" or "none". */
export const alertLevelOf = ({ forecast }) =>
  forecast?.alert?.is_silent ? "silent" : (forecast?.alert?.level ?? "none");

export const trendBadge = ({ forecast, view }) =>
  element(
    "span",
    { className: `badge ${alertLevelOf({ forecast }) === "silent" ? "" : forecast.latest.trend}` },
    capitalised(view.trend),
  );

export function alertBadge(result) {
  const level = alertLevelOf(result);
  const mark = element("span", { ariaHidden: "true" }, `${ALERT_MARKS[level]} `);
  return element(
    "span",
    { className: `badge level-${level}` },
    mark,
    capitalised(result.view.alert),
  );
}

export const badgesOf = (result) => [
  trendBadge(result),
  ...(result.view.alert ? [alertBadge(result)] : []),
];
