// The API key: asked for when the server wants one, and kept in memory only.

import { accepted, byId } from "./dom.js";

let key = "";
let question = null;

export const currentKey = () => key;

/** Resolve to whether a key was given. Requests that are refused together share one question. */
export function askForKey() {
  question ??= ask().finally(() => (question = null));
  return question;
}

async function ask() {
  byId("key-refused").hidden = !key;
  const isGiven = await accepted(byId("key-dialog"));
  if (isGiven) key = byId("key").value.trim();
  byId("key").value = "";
  return isGiven;
}
