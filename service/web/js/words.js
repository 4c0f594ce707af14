// Numbers for axes, tooltips and tables. The headline figures come from the server, ready to show.

const formatter = (options) => new Intl.NumberFormat("en", options).format;
const whole = formatter({ maximumFractionDigits: 0, roundingMode: "halfEven" });
const threeDigits = formatter({ maximumSignificantDigits: 3 });
const GROUPED_DIGITS = /^[1-9]\d{0,2}([\s,.'’]\d{3})+$/;

export const compact = formatter({ notation: "compact", maximumSignificantDigits: 3 });
export const exact = formatter({ maximumFractionDigits: 9 });
export const percent = formatter({ style: "percent" });
export const signedPercent = formatter({ style: "percent", signDisplay: "exceptZero" });
export const twoPlaces = (value) => value.toFixed(2);
export const amount = (value) => (Math.abs(value) >= 100 ? whole(value) : threeDigits(value));
export const counted = (number, noun) => `${whole(number)} ${noun}${number === 1 ? "" : "s"}`;

/** Capitalise the first letter, but leave a word such as "mRNA" alone. */
export const capitalised = (text) => text.replace(/^.(?!\p{Lu})/u, (first) => first.toUpperCase());

export const spoken = (term) => capitalised(term.replaceAll("_", " "));

const withoutAccents = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

/** Return a test of whether a name holds the text that was searched for. */
export function matching(search) {
  const wanted = withoutAccents(search.trim());
  return (name) => !wanted || withoutAccents(name).includes(wanted);
}

/** A few hundred paths cannot show that a chance is 0% or 100%, so neither is ever written. */
export function chance(probability) {
  if (probability < 0.01) return "under 1%";
  return probability > 0.99 ? "over 99%" : `${whole(100 * probability)}%`;
}

export function range(estimate, level, say = amount) {
  const ends = [estimate[`lower_${level}`], estimate[`upper_${level}`]];
  return [...new Set(ends.map((end) => say(end)))].join(" to ");
}

export const stepsInWords = (steps, step) =>
  step === "day" && steps % 7 === 0 ? counted(steps / 7, "week") : counted(steps, step);

/** Read a number as people type it. Other text is returned as it is, for the server to refuse. */
export function typedNumber(text) {
  const typed = text.trim().replace("−", "-");
  if (!typed) return undefined;
  const digits = GROUPED_DIGITS.test(typed) ? typed.replace(/\D/g, "") : typed.replace(",", ".");
  return Number.isFinite(Number(digits)) ? Number(digits) : typed;
}
