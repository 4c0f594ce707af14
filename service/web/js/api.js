// Calls to the service. Every URL is relative, so the page works under any root path.

import { askForKey, currentKey } from "./key.js";
import { pause } from "./tasks.js";

const BUSY_STATUSES = [429, 503];
const MOST_RETRIES = 4;
const LONGEST_WAIT_SECONDS = 30;
const UNREACHABLE = "The server could not be reached. Check your connection.";
const CUT_SHORT = "The answer stopped before its end.";

/**
 * A request that got no answer. Each of the API's `errors` has a `field` and a `message`. Each of
 * the `choices` would settle it, and `preview` has the first rows of a file that was refused.
 */
export class Problem extends Error {
  constructor({ status, errors, choices = [], preview }) {
    super(errors.map((error) => error.message).join(" "));
    Object.assign(this, { status, errors, choices, preview });
  }
}

export const problemSaying = (message, status = 0) =>
  new Problem({ status, errors: [{ field: "", message }] });

/** The options are `query`, `signal` and `body`: a Blob, a value for JSON, or none for a GET. */
export async function fetchJson(route, options = {}) {
  const response = await respond(route, options);
  return overNetwork(response.json(), options.signal);
}

export async function fetchBlob(route, options = {}) {
  const response = await respond(route, options);
  return overNetwork(response.blob(), options.signal);
}

/** Yield the parsed `lines` of an NDJSON answer as they arrive, with the `count` to expect. */
export async function* fetchLines(route, options) {
  const response = await respond(route, options);
  const count = Number(response.headers.get("Inflexion-Locations"));
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let [unfinished, arrived] = ["", 0];
  for (;;) {
    const { done, value } = await overNetwork(reader.read(), options.signal);
    if (done) break;
    const lines = (unfinished + value).split("\n");
    unfinished = lines.pop();
    arrived += lines.length;
    yield { lines: lines.map((line) => JSON.parse(line)), count };
  }
  if (unfinished || arrived < count) throw problemSaying(CUT_SHORT);
}

/** Resolve to the answer or to its Problem, for an extra that the page can do without. */
export function orProblem(request) {
  return request.catch((error) => {
    if (error instanceof Problem) return error;
    throw error;
  });
}

/** Return a route's relative URL. A list of texts repeats its option, and other objects are JSON. */
export function urlOf(route, query = {}) {
  const search = new URLSearchParams();
  for (const [name, value] of Object.entries(query)) {
    const isTexts = Array.isArray(value) && value.every((item) => typeof item === "string");
    for (const item of isTexts ? value : [value]) {
      if (item === undefined || item === null) continue;
      search.append(name, typeof item === "object" ? JSON.stringify(item) : item);
    }
  }
  return search.size ? `v1/${route}?${search}` : `v1/${route}`;
}

async function respond(route, options) {
  let retries = 0;
  for (;;) {
    const response = await overNetwork(send(route, options), options.signal);
    if (response.ok) return response;
    if (response.status === 401 && (await askForKey())) continue;
    const seconds = secondsToWait(response);
    const isBusy = BUSY_STATUSES.includes(response.status);
    if (!isBusy || seconds > LONGEST_WAIT_SECONDS || retries++ === MOST_RETRIES) {
      throw await problemOf(response, options.signal);
    }
    await pause(1000 * seconds, options.signal);
  }
}

function send(route, { body, query, signal }) {
  const isJson = body !== undefined && !(body instanceof Blob);
  const headers = {};
  if (isJson) headers["Content-Type"] = "application/json";
  if (currentKey()) headers["X-API-Key"] = currentKey();
  return fetch(urlOf(route, query), {
    method: body === undefined ? "GET" : "POST",
    body: isJson ? JSON.stringify(body) : body,
    headers,
    signal,
  });
}

/** The signal is checked even after success, in case it fired while the answer was on its way. */
async function overNetwork(promise, signal) {
  try {
    return await promise;
  } catch {
    throw problemSaying(UNREACHABLE);
  } finally {
    signal?.throwIfAborted();
  }
}

function secondsToWait(response) {
  const asked = response.headers.get("Retry-After") ?? "1";
  return /^\d+$/.test(asked) ? Number(asked) : (Date.parse(asked) - Date.now()) / 1000 || 1;
}

/** A proxy may answer with a page of HTML, so the body need not be JSON. */
async function problemOf(response, signal) {
  const { status } = response;
  const problem = await overNetwork(
    response.json().catch(() => ({})),
    signal,
  );
  if (status === 401) return problemSaying("This server needs an API key.", status);
  if (problem.errors?.length) return new Problem({ ...problem, status });
  if (status === 413) return problemSaying("The data is too large for this server.", status);
  return problemSaying(`The server answered with status ${status}.`, status);
}
