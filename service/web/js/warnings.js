// The warnings: open questions above the answer, and the others beside it.

import { choiceButtons } from "./choices.js";
import { button, byId, element } from "./dom.js";
import { textOf } from "./messages.js";
import { state, update } from "./state.js";
import { counted } from "./words.js";

// The panels of Rt and of the papers say these where they matter.
const SAID_ELSEWHERE = ["assumed_generation_interval", "model_not_applicable", "rt_unavailable"];
// These offer choices, but the answer is sound without them, so they stand beside it.
const SUGGESTIONS = ["unusual_seasons"];
const NOTHING_TO_SAY = "There is no caveat about the reports.";

/** A warning may have a `where`, which names the series that it is about. */
export function showWarnings(warnings) {
  const distinct = new Map(warnings.toReversed().map((warning) => [warning.message, warning]));
  const shown = [...distinct.values()]
    .reverse()
    .filter(({ code }) => !SAID_ELSEWHERE.includes(code));
  const settled = [...state.dismissed, ...SUGGESTIONS];
  const questions = shown.filter(({ choices, code }) => choices && !settled.includes(code));
  const others = shown.filter((warning) => !questions.includes(warning));
  const isNote = ({ audience, choices }) => audience === "sender" && !choices;
  const [caveats, notes] = [
    others.filter((one) => !isNote(one)).map(item),
    others.filter(isNote).map(item),
  ];

  byId("questions").replaceChildren(...questions.map(question));
  byId("warnings").replaceChildren(...caveats);
  if (!caveats.length && !questions.length)
    byId("warnings").append(element("li", {}, NOTHING_TO_SAY));
  byId("warnings-card").hidden = !byId("warnings").children.length && !notes.length;
  byId("notes").replaceChildren(...notes);
  byId("notes-title").textContent =
    `${counted(notes.length, "note")} on the reading and the method`;
  byId("notes").parentElement.hidden = !notes.length;
}

/** Return one warning of each kind that these results have, as the first of them words it. */
export function oneOfEachKind(results, saidAlready) {
  const said = new Set(saidAlready.map(({ code }) => code));
  const kinds = new Map();
  for (const result of results) {
    for (const warning of result.forecast?.warnings ?? []) {
      if (said.has(warning.code)) continue;
      if (!kinds.has(warning.code)) kinds.set(warning.code, { warning, having: new Set() });
      kinds.get(warning.code).having.add(result);
    }
  }
  return [...kinds.values()].map(({ warning, having }) => {
    const [{ name }] = having;
    const where = having.size > 1 ? `${name} (and ${counted(having.size - 1, "other")})` : name;
    return { ...warning, where };
  });
}

const whereOf = ({ where }) => (where ? [element("strong", {}, where), " "] : []);

/** The buttons of the choices stand in for the advice on which option to set. */
function item(warning) {
  const { choices } = warning;
  const text = element("p", {}, ...whereOf(warning), textOf(warning, { withAdvice: !choices }));
  const buttons = choices
    ? [element("div", { className: "buttons" }, ...choiceButtons(choices))]
    : [];
  return element("li", {}, text, ...buttons);
}

function question(warning) {
  const dismiss = () => update({ dismissed: [...state.dismissed, warning.code] });
  const made = item(warning);
  made.lastChild.append(button("Keep it as it is", dismiss));
  return made;
}
