// The API's warnings and errors, with each option called by the name of its control on this page.

import { dayOf, fullDate } from "./dates.js";
import { COLUMN_ROLES } from "./source/reading-fields.js";

const PLACEHOLDER = /\{\{|\}\}|\{(\w+)\}/g;

/** Return the control for an option, or for a field of an error, such as `scenario.from`. */
export const controlFor = (name) => document.getElementsByName(name)[0];

/** Return the text of a warning or of an error. Advice that the page cannot follow is left out. */
export function textOf({ message, wording }, { withAdvice = true } = {}) {
  return wording ? fill(wording, withAdvice) : message;
}

function fill({ template, advice, parameters }, withAdvice) {
  const named = [...advice.matchAll(PLACEHOLDER)].map(([, name]) => parameters[name]);
  const sentences = withAdvice && named.every(isOnPage) ? `${template} ${advice}` : template;
  const spell = (value) => {
    if (typeof value === "string") return value;
    return "template" in value ? fill(value, withAdvice) : spellTerm(value);
  };
  const trimmed = advice ? sentences.trim() : template;
  return trimmed.replace(PLACEHOLDER, (found, name) => (name ? spell(parameters[name]) : found[0]));
}

function isOnPage(parameter) {
  if (parameter?.kind === "route") return false;
  return parameter?.kind !== "option" || Boolean(labelOf(parameter.name));
}

const labelOf = (name) =>
  controlFor(name)?.labels[0].querySelector("span").textContent ?? COLUMN_ROLES[name];

function spellTerm({ kind, name, value }) {
  if (kind === "date") return fullDate(dayOf(name));
  const label = kind === "option" && labelOf(name);
  if (!label) return value === undefined ? name : `${name}=${value}`;
  return value === undefined ? `“${label}”` : `“${label}: ${valueInWords(name, value)}”`;
}

function valueInWords(name, value) {
  const control = controlFor(name);
  if (control?.type === "checkbox") return value === control.value ? "on" : "off";
  return [...(control?.options ?? [])].find((option) => option.value === value)?.text ?? value;
}
