// Where the data comes from: an example, a file, or pasted cells.

import { problemSaying } from "../api.js";
import { fetchCatalogue } from "../data.js";
import { accepted, byId, fillSelect } from "../dom.js";
import { openSource, state } from "../state.js";
import { whenChanged } from "../tasks.js";
import { SAVED_ENDING, useSavedReading } from "./reading.js";

const UNREADABLE = "It is a folder, or it has changed since you chose it. Open the file again.";

const [exampleSelect, fileInput] = [byId("example"), byId("file")];
let opened = 0;

export function listenToSources() {
  exampleSelect.addEventListener("change", async () => {
    const { value } = exampleSelect;
    openExample((await fetchCatalogue()).examples.find(({ name }) => name === value));
  });
  byId("open").addEventListener("click", () => fileInput.click());
  fileInput.addEventListener("change", () => {
    openFiles([...fileInput.files]);
    // Without this, choosing the same file again after correcting it would cause no event.
    fileInput.value = "";
  });
  byId("paste").addEventListener("click", async () => {
    if (await accepted(byId("paste-dialog"))) openCells(byId("pasted").value);
  });
  listenForPastes();
  listenForDrops();
}

export const openExample = (example) => openSource({ id: ++opened, name: example.title, example });

export function showSource({ examples }, isReading) {
  const { name, example, unopened = [] } = state.source;
  offerExamples(examples);
  exampleSelect.value = example?.name ?? "";
  const others = unopened.length
    ? `Only ${name} was opened, and not ${unopened.join(", ")}. The page reads one file at a time.`
    : "";
  byId("source-status").textContent = isReading ? `Reading ${name}…` : (example?.source ?? others);
}

const offerExamples = whenChanged((examples) => {
  fillSelect(exampleSelect, [
    ["", "Choose one"],
    ...examples.map(({ name, title }) => [name, title]),
  ]);
  exampleSelect.options[0].disabled = true;
});

function listenForPastes() {
  document.addEventListener("paste", ({ target, clipboardData }) => {
    if (target.closest?.("input:not([type=range], [type=checkbox]), textarea, dialog")) return;
    // A spreadsheet also offers a picture of the cells, so the text comes first.
    const text = clipboardData.getData("text/plain");
    if (text.trim().includes("\n")) openCells(text);
    else openFiles([...clipboardData.files]);
  });
}

function listenForDrops() {
  const showDragging = (isDragging) => document.body.classList.toggle("dragging", isDragging);
  document.addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    showDragging(true);
  });
  document.addEventListener("dragleave", () => showDragging(false));
  document.addEventListener("drop", (event) => {
    showDragging(false);
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    openFiles([...event.dataTransfer.files]);
  });
}

const openCells = (text) => openFiles([new File([text], "Pasted cells")]);

/** Open the first file of data. A saved reading among the files says how to read it. */
function openFiles(files) {
  const saved = files.find(({ name }) => name.endsWith(SAVED_ENDING));
  const [first, ...others] = files.filter((file) => file !== saved);
  if (first) {
    const unopened = others.map(({ name }) => name);
    openSource({ id: ++opened, name: first.name, file: copyOf(first), unopened });
  }
  if (saved && state.source?.file) useSavedReading(saved);
}

/** Every request sends the file again, and a browser will not read one that was saved meanwhile. */
function copyOf(file) {
  return file.arrayBuffer().then(
    (content) => new Blob([content]),
    () => Promise.reject(problemSaying(UNREADABLE, 422)),
  );
}
