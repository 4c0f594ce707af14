// What has changed since an earlier date.

import { dayOf, fullDate } from "../dates.js";
import { byId, element } from "../dom.js";
import { resultButton } from "../navigation.js";
import { whenChanged } from "../tasks.js";
import { amount } from "../words.js";

export const showChanges = whenChanged((places) => {
  const compared = places.filter(({ forecast }) => forecast?.since);
  byId("changes").hidden = !compared.length;
  if (!compared.length) return;
  const changed = compared.filter(({ forecast }) => forecast.since.changes.length);
  const latest = compared
    .map(({ forecast }) => forecast.since.as_of)
    .sort()
    .at(-1);
  byId("changes-title").textContent = `Since ${fullDate(dayOf(latest), compared[0].forecast.step)}`;
  byId("changes-note").textContent =
    `${amount(changed.length)} of ${amount(compared.length)} series have changed.`;
  const item = (result) =>
    element(
      "li",
      {},
      resultButton(result),
      element("p", {}, result.forecast.since.changes.join(" ")),
    );
  byId("changes-list").replaceChildren(...changed.map(item));
});
