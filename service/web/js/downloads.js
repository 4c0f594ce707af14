// Saving what is on the screen. Each download is made from the state at the moment of the click.

import { fetchBlob, Problem, urlOf } from "./api.js";
import { fetchCatalogue, fetchData } from "./data.js";
import { dayOf, isoOf } from "./dates.js";
import { byId, save, showValue } from "./dom.js";
import { currentKey } from "./key.js";
import { chosenSignal } from "./place/inputs.js";
import { showProblem } from "./problems.js";
import { batchRequest, openedIndex } from "./request.js";
import { fetchAll, fetchOne } from "./results.js";
import { state, update } from "./state.js";

const LONGEST_NAME = 60;
const ENDINGS = { summary: "-summary.csv", alerts: "-call-list.csv", curl: ".sh" };
const FOR_SPREADSHEETS = ["csv", "summary", "alerts"];

const [title, problem] = [byId("briefing-title"), byId("download-problem")];

export function listenToDownloads() {
  title.addEventListener("change", () => update({ briefingTitle: title.value.trim() }));
  for (const button of document.querySelectorAll("button.download")) {
    button.addEventListener("click", async () => {
      if (button.ariaBusy === "true") return;
      button.ariaBusy = "true";
      await download(button.value, state).finally(() => (button.ariaBusy = "false"));
    });
  }
}

export function showDownloads(data) {
  const isOne = openedIndex(state, data) !== null;
  const what = isOne ? "this series" : "everything";
  byId("downloads-title").textContent = data.series.length > 1 ? `Download ${what}` : "Download";
  byId("download-svg").hidden = !isOne;
  byId("download-summary").hidden = byId("download-alerts").hidden = isOne;
  showValue(title, state.briefingTitle);
  showProblem(problem, state.downloadProblem, { canRetry: false });
}

async function download(format, clicked) {
  try {
    const data = await fetchData(clicked, await fetchCatalogue());
    const only = openedIndex(clicked, data) ?? undefined;
    const scenario = only !== undefined && clicked.isWhatIfOpen ? clicked.scenario : undefined;
    const result = only === undefined ? null : await fetchOne(clicked, data, only);
    const request = batchRequest(clicked, data, {
      only,
      scenario,
      ...(result ? {} : await sumOptions(clicked, data)),
      ...outputOptions(format, clicked, result),
    });
    const name = stemOf(result, data, request.query) + (ENDINGS[format] ?? `.${format}`);
    save(name, await (format === "curl" ? curlScript(request) : fetchBlob("batch", request)));
    if (state.downloadProblem) update();
  } catch (error) {
    if (state.source !== clicked.source) return;
    // A change on the screen has overtaken the click, so the download follows it.
    if (error.name === "AbortError") return download(format, state);
    if (!(error instanceof Problem)) throw error;
    await update({ downloadProblem: error });
    problem.scrollIntoView({ block: "nearest" });
  }
}

/** The screen shows no sum of rates, so a download has none either. */
async function sumOptions(clicked, data) {
  const results = await fetchAll(clicked, data);
  const hasOnlyRates =
    results.some((one) => one.isSumOfRates) && !results.some((one) => one.isTotal);
  return hasOnlyRates ? { sum_as: undefined, together: true } : {};
}

function outputOptions(format, { briefingTitle, source, signal }, result) {
  if (format === "curl") return { alerts: true };
  if (FOR_SPREADSHEETS.includes(format)) return { format, bom: true };
  if (format === "xlsx") return { format };
  // An example's source says whether it is invented, and a briefing must not hide that.
  const note = source.example?.source;
  return {
    format,
    note,
    title: briefingTitle || undefined,
    show_signal: result && chosenSignal(result.forecast, signal)?.name,
  };
}

function stemOf(result, data, { sum_as: sumName, as_of: asOf }) {
  const name = result ? [result.location, result.group].join(" ") : sumName;
  const words = name?.match(/[\p{L}\p{M}\p{N}]+/gu)?.join("-") ?? "forecast";
  const day = result ? dayOf(result.forecast.as_of) : asOf ? dayOf(asOf) : data.origins[1];
  return `${words.slice(0, LONGEST_NAME)}-${isoOf(day)}`.toLowerCase();
}

/** The shell expands nothing in a quoted here-document, and neither body can end one early. */
async function curlScript({ body, query }) {
  const url = new URL(urlOf("batch", query), location.origin + location.pathname);
  const isFile = body instanceof Blob;
  const command = [
    `curl --silent --show-error '${url.href.replaceAll("'", "%27")}'`,
    `--header 'Content-Type: application/${isFile ? "octet-stream" : "json"}'`,
    currentKey() && '--header "X-API-Key: ${INFLEXION_API_KEY:?set this to your key}"',
    "--data-binary @-",
  ];
  const lines = [
    "#!/bin/sh",
    "# Give the path of a newer file as the argument, to send it in place of the data below.",
    `send() {\n  ${command.filter(Boolean).join(" \\\n    ")}\n}`,
    'if [ $# -gt 0 ]; then send < "$1"; exit; fi',
    `${isFile ? "base64 -d" : "cat"} <<'END_OF_DATA' | send`,
    isFile ? await base64Of(body) : JSON.stringify(body),
    "END_OF_DATA\n",
  ];
  return new Blob([lines.join("\n")]);
}

function base64Of(blob) {
  const reader = new FileReader();
  reader.readAsDataURL(blob);
  return new Promise((resolve) => (reader.onload = () => resolve(reader.result.split(",")[1])));
}
