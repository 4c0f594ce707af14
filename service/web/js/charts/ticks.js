// The ticks of an axis of days.

import { dateOf, daysFrom, monthName, shortDate, yearOf } from "../dates.js";

const TICK_WIDTH = 58;
const DAY_STEPS = [1, 2, 7, 14];
const MONTH_STEPS = [1, 2, 3, 6];

/** Return pairs of a day and its label. Weeks count from `anchor`, and each new year is named. */
export function dayTicks(first, last, width, anchor, step) {
  const leastDays = ((last - first) * TICK_WIDTH) / width;
  const days = daysFrom(first, last);
  const dayStep = step !== "month" && DAY_STEPS.find((apart) => apart >= leastDays);
  const ticks = days.filter(
    dayStep ? (day) => (day - anchor) % dayStep === 0 : startsMonths(leastDays / 30),
  );
  return ticks.map((day, index) => {
    const label = dayStep ? shortDate(day) : monthName(day);
    const isNewYear = index === 0 || yearOf(day) !== yearOf(ticks[index - 1]);
    return [day, isNewYear ? `${label}\n${yearOf(day)}` : label];
  });
}

function startsMonths(leastApart) {
  const apart = MONTH_STEPS.find((step) => step >= leastApart) ?? 12 * Math.ceil(leastApart / 12);
  return (day) => {
    const date = dateOf(day);
    return date.getUTCDate() === 1 && (12 * yearOf(day) + date.getUTCMonth()) % apart === 0;
  };
}
