// How a file was read: the account of its rows, its sheet, and the options that correct it.

import { problemSaying } from "../api.js";
import { fetchCatalogue, fetchData } from "../data.js";
import { byId, element, fillSelect, save, showValue } from "../dom.js";
import { controlFor } from "../messages.js";
import { reread, state, update } from "../state.js";
import { whenChanged } from "../tasks.js";
import { counted } from "../words.js";
import { FIELDS, LIST_OPTIONS } from "./reading-fields.js";
import { showSheet } from "./sheet.js";

export const SAVED_ENDING = ".reading.json";
const LARGEST_SAVED_BYTES = 100_000;

const [panel, savedInput] = [byId("reading"), byId("reading-file")];

export function listenToReading() {
  byId("reading-fields").append(...FIELDS.map(fieldOf));
  byId("reading-fields").addEventListener("change", ({ target: { name, value } }) => {
    const typed = value.trim() || undefined;
    const option = LIST_OPTIONS.includes(name) ? typed?.split(/\s*;\s*/) : typed;
    reread({ ...state.reading, [name]: option });
  });
  byId("reading-reset").addEventListener("click", () => reread({}));
  byId("reading-save").addEventListener("click", saveReading);
  byId("reading-load").addEventListener("click", () => savedInput.click());
  savedInput.addEventListener("change", async () => {
    const [file] = savedInput.files;
    if (file) await useSavedReading(file);
    savedInput.value = "";
  });
}

function fieldOf({ name, label, choices, blank = "Automatic", example }) {
  const control = element(choices ? "select" : "input", { name });
  if (choices) fillSelect(control, [["", blank], ...Object.entries(choices)]);
  else if (example) control.placeholder = `e.g. ${example}`;
  const labelled = element("label", {}, element("span", {}, label), control);
  return element("div", { className: "field" }, labelled);
}

/** Show the reading of the open file. `read` is the data, or the Problem that refused the file. */
export function showReading(read) {
  const { source, reading } = state;
  panel.hidden = !source.file;
  if (panel.hidden) return;
  const { read_as: readAs, preview } = read;
  byId("reading-summary").textContent =
    `${source.name}${readAs ? `: ${readAs.summary}` : " could not be read."}`;
  if (!readAs) panel.open = true;
  if (!readAs && !preview) byId("reading-more").open = true;
  showSheet(preview);
  byId("accounting").replaceChildren(
    ...(readAs ? accountOf(readAs) : []).map((line) => element("li", {}, line)),
  );
  for (const { name, found, isForText } of FIELDS) {
    const control = controlFor(name);
    showValue(control, [reading[name] ?? (readAs && found?.(readAs)) ?? ""].flat().join("; "));
    control.closest(".field").hidden = Boolean(isForText && preview?.sheet);
  }
  byId("reading-save").hidden = !readAs;
  byId("reading-reset").hidden = Object.values(reading).every((value) => value === undefined);
}

/** A correction leaves the panel as it is, but other data starts with it folded. */
export const hideReadingOfOtherSource = whenChanged(() => {
  panel.hidden = true;
  panel.open = byId("reading-more").open = false;
});

function accountOf({ rows, unused_columns: columns, unused_sheets: sheets }) {
  const leftOut = ({ count, description, first_rows: first }) => {
    const which = first.join(", ") + (count > first.length ? ", …" : "");
    return `Left out ${counted(count, "row")}${first.length ? ` (${which})` : ""}: ${description}.`;
  };
  return [
    ...rows.left_out.map(leftOut),
    columns.length > 0 && `Columns not used: ${columns.join(", ")}.`,
    sheets.length > 0 && `Sheets not used: ${sheets.join(", ")}.`,
  ].filter(Boolean);
}

async function saveReading() {
  const { name } = state.source;
  const { read_as: readAs } = await fetchData(state, await fetchCatalogue());
  const stem = name.includes(".") ? name.slice(0, name.lastIndexOf(".")) : name;
  save(stem + SAVED_ENDING, new Blob([`${JSON.stringify(readAs.options, null, 2)}\n`]));
}

/** Read the open file with the options in a saved one. The server checks each of them. */
export async function useSavedReading(file) {
  const { source } = state;
  const text = file.size > LARGEST_SAVED_BYTES ? Promise.resolve("") : file.text();
  const options = await text.then(JSON.parse).catch(() => null);
  if (state.source !== source) return;
  if (options?.constructor === Object) return reread(options);
  const message = `${file.name} is not a saved reading. Choose a file that “Save this reading” made.`;
  return update({ readingProblem: problemSaying(message, 422) });
}
