// The "As of" slider, and the button that plays it.

import { dayOf, daysFrom, fullDate, isoOf } from "./dates.js";
import { byId } from "./dom.js";
import { settingsOf } from "./request.js";
import { slide, state, update } from "./state.js";
import { latestOnly, pause, whenChanged } from "./tasks.js";

const FRAME_MS = { day: 200, week: 450, month: 600 };

const [slider, playButton] = [byId("as-of"), byId("play")];
let step = "day";
let days = [];
let isPlaying = false;

export function listenToReplay() {
  slider.addEventListener("input", () => {
    pauseReplay();
    showDate();
    slide(chosenDate());
  });
  playButton.addEventListener("click", () => (isPlaying ? pauseReplay() : play()));
}

export function showReplay(data) {
  spanDaysOf(data);
  const { as_of: asOf } = settingsOf(state, data);
  slider.value = asOf ? days.findLastIndex((day) => day <= dayOf(asOf)) : slider.max;
  showDate();
}

const spanDaysOf = whenChanged((data) => {
  step = data.step;
  days = daysFrom(...data.origins, step);
  slider.max = days.length - 1;
  slider.disabled = playButton.disabled = days.length === 1;
});

const isAtEnd = () => slider.valueAsNumber === days.length - 1;

/** At the end no date is sent, so that each place is forecast from its own last report. */
function chosenDate() {
  const asOf = isAtEnd() ? undefined : isoOf(days[slider.valueAsNumber]);
  return { settings: { ...state.settings, as_of: asOf } };
}

function showDate() {
  byId("as-of-date").textContent = slider.ariaValueText = fullDate(days[slider.value], step);
}

const play = latestOnly(async (signal) => {
  showPlaying(true);
  if (isAtEnd()) slider.value = 0;
  for (;;) {
    await Promise.all([update(chosenDate()), pause(FRAME_MS[step])]);
    signal.throwIfAborted();
    if (isAtEnd()) return pauseReplay();
    slider.stepUp();
  }
});

export function pauseReplay() {
  play.cancel();
  showPlaying(false);
}

function showPlaying(playing) {
  isPlaying = playing;
  playButton.textContent = playing ? "Pause" : "Replay";
  // Five summaries a second would drown a screen reader.
  for (const summary of document.querySelectorAll(".summary")) {
    summary.ariaLive = playing ? "off" : "polite";
  }
}
