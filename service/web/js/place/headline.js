// The answer in words and figures, all as the server wrote them.

import { badgesOf } from "../badges.js";
import { dateIn } from "../dates.js";
import { byId, element, fillTable, hint } from "../dom.js";

const ROW_LENGTH = 4;
const OF_THE_SEASON = ["season_level", "season_peak"];
// These figures have a panel of their own.
const SHOWN_ELSEWHERE = ["alert", "rt", "season_outlook", ...OF_THE_SEASON];

export function showHeadline(result) {
  const { forecast, view } = result;
  byId("title").textContent = view.title;
  byId("badges").replaceChildren(...badgesOf(result));
  byId("summary").textContent = forecast.summary;
  byId("alert-reason").textContent = view.alert ? forecast.alert.reason : "";
  byId("since-text").textContent = sinceInWords(forecast);
  byId("chart").ariaLabel = `Chart of ${view.title}`;
  const others = view.figures.filter(({ key }) => !SHOWN_ELSEWHERE.includes(key));
  const figures = [latestFigure(forecast, view), ...others];
  // The answers with and without a doubtful report both stand above the chart.
  const above = Math.max(ROW_LENGTH, figures.findIndex(({ key }) => key === "left_out") + 1);
  byId("figures").replaceChildren(...figures.slice(0, above).map(figure));
  byId("more-figures").replaceChildren(...figures.slice(above).map(figure));
  showSeason(forecast, view);
}

function showSeason(forecast, { figures, season_chances: chances }) {
  byId("season").hidden = !forecast.season;
  if (!forecast.season) return;
  const own = figures.filter(({ key }) => OF_THE_SEASON.includes(key));
  byId("season-figures").replaceChildren(...own.map(figure));
  byId("season-chances").hidden = !chances.length;
  fillTable(
    byId("season-chances"),
    ["Threshold", "Value", `Chance by ${dateIn(forecast, forecast.season.until)}`],
    chances.map(({ name, threshold, chance }) => [name, threshold, chance]),
  );
}

function latestFigure(forecast, { latest: value, change }) {
  const { step, target, latest } = forecast;
  const isMean = step === "day" && target !== "active";
  const name = `${isMean ? "7-day mean" : "Latest"}, ${dateIn(forecast, latest.date)}`;
  const notes = [
    change && `${change} in a ${step === "month" ? "month" : "week"}`,
    latest.is_estimated && "an estimate",
  ];
  return { key: "latest", name, value, note: notes.filter(Boolean).join("; ") };
}

function figure({ key, name, value, note }) {
  const detail = element("dd", {}, element("strong", {}, value), hint(note));
  return element("div", { className: `figure-${key}` }, element("dt", {}, name), detail);
}

function sinceInWords(forecast) {
  const { since } = forecast;
  if (!since) return "";
  return `Since ${dateIn(forecast, since.as_of)}: ${since.changes.join(" ") || "no status has changed."}`;
}
