// What each mark on the forecast's chart means. An optional layer has a box that switches it.

import { element, replaceKeepingFocus } from "../dom.js";
import { updatePart } from "../state.js";

const MARKS = {
  report: "Reported",
  repair: "Repaired",
  mean: "7-day mean",
  nowcast: "Expected once all reports are in",
  median: "Forecast",
  bands: "50, 80, 95% ranges",
  signal: "The chosen signal, on its own scale",
  capacity: "Capacity",
  later: "What happened",
  inflexion: "Fastest rise",
  peak: "Peak, 80% range",
};
const LAYERS = {
  alert: "Expected value and alert threshold",
  usual: "Usual range (middle half of earlier years)",
  levels: "The season’s thresholds",
  season: "Earlier seasons",
  path: "Possible paths",
};

/** `keys` has an entry for each mark that is drawn, and for each layer that can be. */
export function showLegend(list, keys) {
  const present = (names) => Object.entries(names).filter(([key]) => key in keys);
  const symbol = (key) => element("i", { className: `key ${key}` });
  const mark = ([key, name]) => element("li", {}, symbol(key), name);
  const layer = ([key, name]) => {
    const onchange = ({ target }) => updatePart("layers", { [key]: target.checked });
    const box = element("input", {
      type: "checkbox",
      id: `layer-${key}`,
      checked: keys[key],
      onchange,
    });
    return element("li", {}, element("label", { className: "check" }, box, symbol(key), name));
  };
  replaceKeepingFocus(list, ...present(MARKS).map(mark), ...present(LAYERS).map(layer));
}
