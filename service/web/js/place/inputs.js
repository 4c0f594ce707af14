// What a forecast draws on besides its own reports: its signals, or the groups that it adds up.

import { byId, element, fillTable } from "../dom.js";
import { state, update } from "../state.js";
import { amount, percent, range, signedPercent, spoken } from "../words.js";

/** Return the signal to draw: the one chosen, or else the one that moved the forecast most. */
export function chosenSignal({ signals = [] }, name = state.signal) {
  if (name !== undefined) return signals.find((signal) => signal.name === name);
  return signals
    .filter(({ used }) => used)
    .sort((a, b) => Math.abs(b.effect) - Math.abs(a.effect))[0];
}

export function showSignals(forecast) {
  const { signals = [], step } = forecast;
  byId("signals").hidden = !signals.length;
  const drawn = chosenSignal(forecast);
  const rowOf = (signal, index) => {
    const { name, used, change, effect } = signal;
    const onchange = ({ target }) => update({ signal: target.checked ? name : "" });
    const box = element("input", {
      type: "checkbox",
      id: `signal-${index}`,
      checked: signal === drawn,
      onchange,
    });
    return [
      element("label", { className: "check" }, box, spoken(name)),
      change === null ? "–" : signedPercent(change),
      used ? signedPercent(effect ?? 0) : "Not used",
    ];
  };
  const columns = [
    "Signal (tick to draw it)",
    `Change in ${step === "month" ? "a month" : "two weeks"}`,
    "Effect on the forecast",
  ];
  fillTable(byId("signals"), columns, signals.map(rowOf));
}

export function showSplit({ split = [] }) {
  byId("split").hidden = !split.length;
  const rowOf = ({ group, latest, share, at_highest: highest }) => [
    group ?? "No group",
    amount(latest),
    share === null ? "–" : percent(share),
    `${amount(highest.median)} (80%: ${range(highest, 80)})`,
  ];
  fillTable(
    byId("split"),
    ["Made up of", "Latest", "Share", "When the total is highest"],
    split.map(rowOf),
  );
}
