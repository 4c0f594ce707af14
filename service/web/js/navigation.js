// Moving between the overview, one group and one series. The browser's Back button does it too.

import { button, byId, fillSelect } from "./dom.js";
import { state, update } from "./state.js";
import { whenChanged } from "./tasks.js";

const [groupSelect, placeSelect] = [byId("group-choice"), byId("place-choice")];

export function listenToNavigation() {
  history.scrollRestoration = "manual";
  byId("back").addEventListener("click", () => visit({ opened: null }));
  groupSelect.addEventListener("change", () => visit({ group: groupSelect.value || null }));
  placeSelect.addEventListener("change", () => {
    update({ opened: Number(placeSelect.value) });
    history.replaceState(historyEntry(), "");
  });
  addEventListener("popstate", ({ state: entry }) => {
    const isOfThisData = entry?.data === historyEntry().data;
    moveTo(isOfThisData ? entry.position : { group: null, opened: null });
  });
  // Nothing is stored, so leaving the page loses the user's file and all that they typed.
  addEventListener("beforeunload", (event) => {
    if (state.source?.file || state.overrides.length) event.preventDefault();
  });
}

function historyEntry() {
  const { source, reading, group, opened } = state;
  return { data: JSON.stringify([source?.id, reading]), position: { group, opened } };
}

/** Go to a `group` or to an `opened` series, as a new entry in the browser's history. */
export function visit(position) {
  const moved = moveTo(position);
  history.pushState(historyEntry(), "");
  return moved;
}

async function moveTo(position) {
  const left = state.opened;
  await update(position);
  if (state.opened !== null) {
    byId("back").focus({ preventScroll: true });
    byId("workspace").scrollIntoView();
  } else if (left !== null) {
    byId("overview").querySelector(`button[data-result="${left}"]`)?.focus();
  }
}

/** Return a button that opens a result. */
export function resultButton({ index, name }, label = name) {
  const made = button(label, () => visit({ opened: index }));
  made.className = "name";
  made.dataset.result = index;
  return made;
}

/** The `results` are those of the last overview, from which any opened series was chosen. */
export function showNavigation(data, results) {
  const isInside = state.opened !== null;
  const groups = [...new Set([...data.groups, ...results.map(({ group }) => group)])].filter(
    Boolean,
  );
  byId("back").hidden = placeSelect.hidden = !isInside;
  groupSelect.hidden = isInside || groups.length < 2;
  byId("navigation").hidden = !isInside && groupSelect.hidden;
  byId("back").textContent = state.group ?? (groups.length > 1 ? "Overview" : "All places");
  fillSelect(
    groupSelect,
    [["", "All groups"], ...groups.map((name) => [name, name])],
    state.group ?? "",
  );
  if (!isInside) return;
  offerPlaces(results, data.locations.size > 1 ? results[state.opened]?.group : undefined);
  placeSelect.value = state.opened;
}

/** Offer the places of one group, or every result if `group` is undefined. */
const offerPlaces = whenChanged((results, group) => {
  const offered = results.filter((result) => group === undefined || result.group === group);
  const nameOf = (result) => (group === undefined ? result.name : result.placeName);
  fillSelect(
    placeSelect,
    offered.map((result) => [result.index, nameOf(result)]),
  );
});
