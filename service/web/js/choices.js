// The choices that a refusal or a warning offers, as buttons that add their options to the state.

import { button } from "./dom.js";
import { LIST_OPTIONS } from "./source/reading-fields.js";
import { reread, state, update } from "./state.js";

const MOST_CHOICES = 24;
// Any other option that a choice sets says how to read the file.
const SETTINGS = [
  "as_of",
  "baseline_excludes",
  "generation_interval",
  "horizon",
  "incomplete_steps",
  "max_delay",
  "missing",
  "repair",
  "season_weeks",
  "target",
];
const LISTS = [...LIST_OPTIONS, "baseline_excludes"];

const isReadingOption = (name) => !SETTINGS.includes(name);

export const choiceButtons = (choices) =>
  choices.slice(0, MOST_CHOICES).map(({ label, options }) => button(label, () => choose(options)));

/** A choice adds its value to an option that is a list, and replaces the value of any other. */
function choose(options) {
  const parts = { reading: { ...state.reading }, settings: { ...state.settings } };
  for (const [name, value] of Object.entries(options)) {
    const part = parts[isReadingOption(name) ? "reading" : "settings"];
    part[name] = LISTS.includes(name) ? [part[name] ?? [], value].flat() : value;
  }
  update({ settings: parts.settings });
  if (Object.keys(options).some(isReadingOption)) reread(parts.reading);
}
