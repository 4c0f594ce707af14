// A day is a whole number, counted from 1970 in UTC, so no time zone can shift a date.

const DAY_MS = 86_400_000;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
// Further off than this, a date without its year could be taken for another year's.
const NEAR_DAYS = 120;

/** These are averages, so they measure lengths of time and never give dates. */
export const STEP_DAYS = { day: 1, week: 7, month: 365.25 / 12 };
export const YEAR_DAYS = 365;

export const dayOf = (iso) => Date.parse(iso) / DAY_MS;
export const dateOf = (day) => new Date(day * DAY_MS);
export const isoOf = (day) => dateOf(day).toISOString().slice(0, 10);
export const yearOf = (day) => dateOf(day).getUTCFullYear();

/** A month is dated by its first day. */
export function stepsAfter(day, steps, step) {
  if (step !== "month") return day + steps * STEP_DAYS[step];
  return Date.UTC(yearOf(day), dateOf(day).getUTCMonth() + steps) / DAY_MS;
}

export const stepsIn = (days, step) => Math.round(days / STEP_DAYS[step]);

export function daysFrom(first, last, step = "day") {
  const length = stepsIn(last - first, step) + 1;
  return Array.from({ length }, (_, index) => stepsAfter(first, index, step));
}

export const monthName = (day) => MONTHS[dateOf(day).getUTCMonth()];
export const shortDate = (day) => `${dateOf(day).getUTCDate()} ${monthName(day)}`;

export const fullDate = (day, step = "day") =>
  `${step === "month" ? monthName(day) : shortDate(day)} ${yearOf(day)}`;

/** Write one of a forecast's ISO dates, with its year unless it is near. */
export function dateIn({ as_of, step }, iso) {
  const day = dayOf(iso);
  const isNear = step !== "month" && Math.abs(day - dayOf(as_of)) <= NEAR_DAYS;
  return isNear ? shortDate(day) : fullDate(day, step);
}
