// The data that is open, as the server reads it, and the lists that the server offers.

import { fetchJson } from "./api.js";
import { originsOf } from "./series.js";
import { remembered } from "./tasks.js";

let readings = 0;

const catalogue = remembered(async (signal) => {
  const routes = ["models", "batch/examples", "examples"];
  const [models, ...lists] = await Promise.all(routes.map((route) => fetchJson(route, { signal })));
  const examples = lists.flatMap((list, i) =>
    list.map((one) => ({ ...one, route: routes[i + 1] })),
  );
  return { ...models, examples };
});

/** Resolve to the answer of /v1/models, with the `examples` of both routes. */
export const fetchCatalogue = () => catalogue("always the same");

const data = remembered(async (signal, { source, reading }, leastReports) => {
  const read = await (source.file ? readFile : readExample)(source, reading, signal);
  const readable = read.series.filter(Boolean);
  const origins = readable.flatMap((series) => originsOf(series, leastReports));
  return {
    ...read,
    id: ++readings,
    step: readable[0].step,
    origins: [Math.min(...origins), Math.max(...origins)],
    groups: [...new Set(readable.map((series) => series.group).filter(Boolean))],
    locations: new Set([...readable, ...read.failed].map(({ location }) => location ?? null)),
  };
});

/**
 * Resolve to the open data. `body` is what to send to /v1/batch, and `series` has the reports of
 * each of its results, in order, with null for one that the file gets wrong. `origins` are the first
 * and the last day from which a forecast can be made. `defaults` are an example's options.
 */
export const fetchData = (state, { least_reports }) => data(keyOf(state), state, least_reports);

export const isDataReady = (state) => Boolean(data.ifReady(keyOf(state)));

const keyOf = ({ source, reading }) => JSON.stringify([source.id, reading]);

async function readFile({ file }, reading, signal) {
  const body = await file;
  const { locations, ...imported } = await fetchJson("import", { body, query: reading, signal });
  const series = [...locations];
  for (const { index } of imported.failed) series.splice(index, 0, null);
  return { ...imported, body, series, defaults: {} };
}

async function readExample({ example: { route, name } }, _, signal) {
  const request = await fetchJson(`${route}/${name}`, { signal });
  const { series, locations = [series], ...defaults } = request;
  return { body: { locations }, series: locations, failed: [], warnings: [], defaults };
}
