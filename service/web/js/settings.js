// The Settings card. Each control is named after its option in the API.

import { YEAR_DAYS } from "./dates.js";
import { byId, fillSelect, showValue } from "./dom.js";
import { controlFor } from "./messages.js";
import { groupSettingsOf, HORIZONS } from "./request.js";
import { hasBothTargets } from "./series.js";
import { state, update, updatePart } from "./state.js";
import { whenChanged } from "./tasks.js";
import { amount, stepsInWords, typedNumber } from "./words.js";

const OWN_INTERVAL = "other";
const COMBINED_NAME = "All together";
const OF_A_GROUP = ["generation_interval", "label", "alert_at"];
const STEPS_BACK = { day: [1, 7, 14], week: [1, 2, 4], month: [1, 3] };

const [mean, sd] = ["generation_interval.mean", "generation_interval.sd"].map(controlFor);
const ownInterval = () => ({ mean: typedNumber(mean.value), sd: typedNumber(sd.value) });

/** Each of these returns the settings that a control's value stands for. */
const READERS = {
  horizon: ({ value }) => ({ horizon: Number(value) }),
  generation_interval: ({ value }) => ({
    generation_interval: value === OWN_INTERVAL ? ownInterval() : value || undefined,
  }),
  [mean.name]: () => ({ generation_interval: ownInterval() }),
  [sd.name]: () => ({ generation_interval: ownInterval() }),
  target: ({ value }) => ({ target: value || undefined }),
  label: ({ value }) => ({ label: value.trim() || undefined }),
  alert_at: ({ value }) => ({ alert_at: typedNumber(value) }),
  since: ({ value }) => ({ stepsBack: Number(value) }),
  baseline_excludes: ({ value }) => ({ baseline_excludes: value.trim() ? [value] : undefined }),
  season_weeks: ({ value }) => ({ season_weeks: value.trim() || undefined }),
  combine_as: ({ checked }) => ({ combine_as: checked ? COMBINED_NAME : undefined }),
  repair: ({ checked }) => ({ repair: checked ? undefined : false }),
  missing: ({ checked }) => ({ missing: checked ? "zero" : undefined }),
};

/** The group that is on the screen, if any, and the settings of every group. */
let shown = { group: null, groups: {} };

export function listenToSettings() {
  byId("settings").addEventListener("change", ({ target: control }) => {
    const { group, groups } = shown;
    if (control.name.startsWith("generation_interval")) {
      const isIntervalBlank = control.value === OWN_INTERVAL && !mean.value && !sd.value;
      update({ isIntervalBlank });
      if (isIntervalBlank) return;
    }
    const changes = READERS[control.name](control);
    if (group && OF_A_GROUP.some((name) => name in changes)) {
      updatePart("settings", {
        groups: { ...groups, [group]: { ...groups?.[group], ...changes } },
      });
    } else if ("label" in changes) {
      updatePart("labels", { [state.settings.target ?? ""]: changes.label ?? "" });
    } else {
      updatePart("settings", changes);
    }
  });
}

/** While one `group` or one of its series is shown, some of the settings are that group's own. */
export function showSettings(data, { presets }, { group, isOverview }) {
  const settings = groupSettingsOf(state, data, group);
  shown = { group, groups: settings.groups };
  byId("group-note").textContent = group
    ? `The disease, the name of the numbers and this alert apply to ${group} only.`
    : "";
  fieldOf("label").hidden = fieldOf("alert_at").hidden = data.groups.length > 1 && !group;
  offerChoices(data, presets);
  showInterval(settings.generation_interval, presets);
  const values = {
    target: settings.target,
    label: settings.label,
    alert_at: settings.alert_at,
    since: settings.stepsBack || 0,
    baseline_excludes: settings.baseline_excludes?.join(", "),
    season_weeks: settings.season_weeks,
    combine_as: settings.combine_as,
    repair: String(settings.repair) !== "false",
    missing: settings.missing === "zero",
  };
  for (const [name, value] of Object.entries(values)) showValue(controlFor(name), value);
  if (settings.horizon) controlFor("horizon").value = settings.horizon;
  // The opened series may be one that the combining adds, so it cannot be undone from there.
  fieldOf("combine_as").hidden = data.groups.length < 2 || !isOverview || state.group !== null;
}

/** Until the user chooses a horizon, only the answer says what the server's default is. */
export function showHorizonOf(forecast) {
  if (forecast) controlFor("horizon").value = forecast.forecast.length;
}

const fieldOf = (name) => controlFor(name).closest(".field");

const offerChoices = whenChanged(({ step, series, groups, origins }, presets) => {
  const inWords = (ending) => (steps) => [steps, stepsInWords(steps, step) + ending];
  fillSelect(controlFor("horizon"), HORIZONS[step].map(inWords("")));
  fillSelect(controlFor("since"), [[0, "Nothing"], ...STEPS_BACK[step].map(inWords(" before"))]);
  fillSelect(controlFor("generation_interval"), [
    ["", groups.length ? "By its name" : "Not chosen"],
    ...presets.map(({ name, title }) => [name, title]),
    [OWN_INTERVAL, "Other…"],
  ]);
  fieldOf("target").hidden = !series.filter(Boolean).some(hasBothTargets);
  const hasYears = origins[1] - origins[0] > YEAR_DAYS;
  fieldOf("baseline_excludes").hidden = fieldOf("season_weeks").hidden = !hasYears;
});

function showInterval(interval, presets) {
  const isOwn = typeof interval === "object" || state.isIntervalBlank;
  const preset = presets.find(({ name }) => name === interval);
  showValue(controlFor("generation_interval"), isOwn ? OWN_INTERVAL : interval);
  byId("interval").hidden = !isOwn;
  // A preset's figures wait in the hidden fields, as a start for the user's own.
  showValue(mean, (isOwn ? interval : preset)?.mean);
  showValue(sd, (isOwn ? interval : preset)?.sd);
  Object.assign(byId("interval-note"), {
    textContent: preset ? `${amount(preset.mean)} days from one case to the next.` : "",
    title: preset ? `${preset.meaning} ${preset.source}` : "",
  });
}
