// Showing why a request got no answer: in a box, and at the field that is at fault.

import { Problem } from "./api.js";
import { choiceButtons } from "./choices.js";
import { button, element } from "./dom.js";
import { controlFor, textOf } from "./messages.js";
import { update } from "./state.js";

const FAULTS_IN_THE_REQUEST = [413, 422];

/**
 * Show a Problem in `box`, or hide the box if `error` is null. Anything else is an abort or a bug,
 * and is thrown on. An error about a field on the screen is shown at that field instead.
 */
export function showProblem(box, error, { undo, isOfForecast = false, canRetry = true } = {}) {
  if (error && !(error instanceof Problem)) throw error;
  clearFieldErrors(box);
  const elsewhere = error?.errors.filter((entry) => !showAtField(entry, error, box)) ?? [];
  const actions = error ? actionsFor(error, undo, canRetry) : [];
  const lines = elsewhere.map((entry) => lineOf(entry, error));
  if (error && !lines.length && isOfForecast)
    lines.push("There is no forecast until the marked field is corrected.");
  box.replaceChildren(...lines.map((line) => element("p", {}, line)));
  if (actions.length) box.append(element("div", { className: "buttons" }, ...actions));
  box.hidden = !lines.length;
}

function actionsFor({ status, choices }, undo, canRetry) {
  if (!FAULTS_IN_THE_REQUEST.includes(status)) {
    return canRetry ? [button("Try again", () => update())] : [];
  }
  return [...choiceButtons(choices), ...(undo ? [button("Undo my last change", undo)] : [])];
}

/** The buttons of the choices stand in for the advice on which option to set. */
function lineOf(entry, { choices }) {
  const label = controlAt(entry.field)?.labels[0].querySelector("span").textContent;
  const text = textOf(entry, { withAdvice: !choices.length });
  return label && !choices.length ? `${label}: ${text}` : text;
}

/** A field such as `overrides[0].capacity` has no control of its own, but its ending has. */
function controlAt(field) {
  const parts = field.split(".").map((part) => part.split("[")[0]);
  return parts.map((_, index) => controlFor(parts.slice(index).join("."))).find(Boolean);
}

function showAtField(entry, { choices }, box) {
  const control = controlAt(entry.field);
  if (!control?.checkVisibility() || choices.length) return false;
  const note = element("span", { className: "field-error", role: "alert" }, textOf(entry));
  note.id = `${control.name}-error`;
  note.dataset.box = box.id;
  control.labels[0].after(note);
  control.ariaInvalid = "true";
  control.setAttribute("aria-errormessage", note.id);
  // The answer may just have been hidden, which moves the field on a small screen.
  note.parentElement.scrollIntoView({ block: "nearest" });
  return true;
}

function clearFieldErrors(box) {
  for (const note of document.querySelectorAll(`.field-error[data-box="${box.id}"]`)) {
    const control = document.querySelector(`[aria-errormessage="${note.id}"]`);
    control?.removeAttribute("aria-errormessage");
    control?.removeAttribute("aria-invalid");
    note.remove();
  }
}
