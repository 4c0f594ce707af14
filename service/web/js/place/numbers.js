// The forecast as a table, which stands in for the chart with a keyboard or a screen reader.

import { dayOf, fullDate } from "../dates.js";
import { byId, fillTable } from "../dom.js";
import { amount, capitalised, chance, range } from "../words.js";

const LEVELS = [50, 80, 95];

const chanceOf = (field) => (row) => field in row && chance(row[field]);

export function showNumbers(forecast) {
  const columns = [
    ["Date", (row) => fullDate(dayOf(row.date), forecast.step)],
    ["Reported so far", (row) => "reported" in row && amount(row.reported)],
    [capitalised(forecast.label), (row) => amount(row.median)],
    ...LEVELS.map((level) => [`${level}% range`, (row) => range(row, level)]),
    ["Over capacity", chanceOf("probability_over_capacity")],
    ["Usual range", ({ usual }) => usual && `${amount(usual.lower)} to ${amount(usual.upper)}`],
    ["Above it", chanceOf("probability_above_usual")],
  ];
  const rows = [...(forecast.nowcast ?? []), ...forecast.forecast];
  const filled = columns.filter(([, cell]) => rows.some(cell));
  fillTable(
    byId("numbers"),
    filled.map(([name]) => name),
    rows.map((row) => filled.map(([, cell]) => cell(row) || "")),
  );
}
