// Everything that the user has chosen. The screen and the downloads are both made from this one
// object, and no other module keeps a choice of its own, so the two cannot disagree.

import { oneAtATime } from "./tasks.js";

const freshState = (source) => ({
  /** It has an `id` and a `name`, and either an `example` or a `file` with any `unopened` others. */
  source,
  /** The options that say how to read the file, under their names in the API. */
  reading: {},
  /** The forecast's options that the user has changed. They win over an example's own. */
  settings: {},
  /** Whether the fields for a generation interval are shown, though nothing is typed there yet. */
  isIntervalBlank: false,
  /** Typed labels, by target. */
  labels: {},
  /** Typed capacities and populations, each with the `target`, `group` and `location` it is for. */
  overrides: [],
  /** The codes of the questions that were answered with "keep it". */
  dismissed: [],

  /** The group whose overview is shown, or null for all groups. */
  group: null,
  /** The position of the opened series among the results, or null for the overview. */
  opened: null,
  list: {
    filter: null,
    search: "",
    isTable: false,
    order: null,
    pages: 1,
    gridSearch: "",
    gridPages: 1,
    callPages: 1,
    changePages: 1,
  },
  /** Whether each optional layer of the chart is drawn, where the user has said so. */
  layers: {},
  /** The signal to draw beside the target: a name, "" for none, or undefined for the strongest. */
  signal: undefined,

  isWhatIfOpen: false,
  scenario: { transmission: 0.8 },
  arePapersOpen: false,
  papers: [],
  /** The key of the backtest that was asked for. */
  backtest: null,
  briefingTitle: "",
  /** Why the last download, or the last saved reading, failed. The next change clears these. */
  downloadProblem: null,
  readingProblem: null,
});

export let state = freshState(null);
let draw = async () => {};
const drawInTurn = oneAtATime(() => draw());

export function onChange(listener) {
  draw = listener;
}

/** Change the state. The promise resolves once the screen shows the change, or a later one. */
export function update(changes = {}) {
  apply(changes);
  return draw();
}

/** Change the state during a drag. To abort at each step would draw nothing until the drag ends. */
export function slide(changes) {
  apply(changes);
  return drawInTurn();
}

function apply(changes) {
  state = { ...state, downloadProblem: null, readingProblem: null, ...changes };
}

/** Change some entries of one part of the state, such as `settings`. */
export const updatePart = (part, changes) => update({ [part]: { ...state[part], ...changes } });

/** Open other data. Nothing that was chosen for the old data carries over. */
export function openSource(source) {
  // A field that is being edited reports its change now, while the old data is still open.
  document.activeElement?.blur();
  return update(freshState(source));
}

/** Read the file in another way. Its series may change, so the overview is shown again. */
export const reread = (reading) => update({ reading, group: null, opened: null });
