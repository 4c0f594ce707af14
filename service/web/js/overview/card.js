// One series in the overview: a small chart, and what matters most about it.

import { badgesOf } from "../badges.js";
import { element, hint } from "../dom.js";
import { resultButton } from "../navigation.js";
import { sparkline } from "./sparkline.js";

export function cardOf(result, name) {
  const heading = element("h3", {}, resultButton(result, name));
  if (result.error) {
    return element(
      "li",
      { className: "failed" },
      heading,
      hint("No forecast"),
      element("p", {}, result.reason),
    );
  }
  const { latest, change, risk, outlook, season, at_risk: isAtRisk } = result.view;
  const now = element(
    "span",
    { className: "latest" },
    element("strong", {}, latest),
    " ",
    hint(change ?? ""),
  );
  return element(
    "li",
    { className: isAtRisk ? "at-risk" : "" },
    element("div", { className: "top" }, heading, now),
    element("p", { className: "badges" }, ...badgesOf(result)),
    sparkline(result),
    element("p", { className: "lead" }, risk ?? outlook),
    hint(risk ? outlook : season ? `Season’s level: ${season}` : ""),
  );
}
