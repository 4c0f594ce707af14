"""Score against a forecast hub's ensemble, from each release of its data as it was published."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from service.forecasting.backtest.scoring import LEVELS, coverage, weighted_interval_score
from training.datasets import rows
from training.scores.asking import Figures, forecasts

_LEAST_WEEKS = 4
_RELEASES_SENT = 17  # the newest, and those before it, which show how figures get revised
_REVISED_WEEKS = 4

Release = dict[str, float]
"""Each week's figure, by its date."""


def score(folder: Path) -> Figures:
    label = "cases" if "cases" in folder.name else "admissions"
    tasks: defaultdict[str, list[dict[str, str]]] = defaultdict(list)
    for task in rows(folder / "tasks.csv"):
        tasks[task["as_of"]] += [task] if task["scored"] == "1" else []
    releases = _releases(folder / "vintages.csv")
    quantiles, done = [], []
    for day, due in sorted(tasks.items()):
        asked = sorted({task["location"] for task in due})
        places = [name for name in asked if len(releases[name].get(day, ())) >= _LEAST_WEEKS]
        sent = (_as_published(name, releases[name], day) for name in places)
        answers = forecasts(sent, label=label, horizon=4, quantiles=LEVELS.tolist(), together=True)
        said = {(a["location"], row["date"]): row for a in answers for row in a["forecast"]}
        for task in due:
            if task["location"] in places:
                quantiles.append(said[task["location"], task["target_date"]]["quantiles"])
                done.append((float(task["observed"]), float(task["logwis_ensemble"])))
    ours, (observed, ensemble) = np.array(quantiles), np.array(done).T
    return {
        "Forecasts": len(done),
        "Score": weighted_interval_score(ours, observed).sum() / ensemble.sum(),
        **{f"{share:.0%} held": coverage(ours, observed, share) for share in (0.8, 0.95)},
    }


def _releases(path: Path) -> dict[str, dict[str, Release]]:
    """For each place, return the whole series as each release left it, oldest first."""
    found: defaultdict[str, dict[str, Release]] = defaultdict(dict)
    for row in sorted(rows(path), key=lambda row: row["as_of"]):
        releases = found[row["location"]]
        if row["as_of"] not in releases:
            releases[row["as_of"]] = dict(next(reversed(releases.values()), {}))
        releases[row["as_of"]][row["date"]] = float(row["value"])
    return found


def _as_published(name: str, releases: dict[str, Release], today: str) -> dict[str, Any]:
    said = [
        (week, day, releases[day][week])
        for day in [day for day in releases if day <= today][-_RELEASES_SENT:]
        for week in sorted(releases[day])[0 if day == today else -_REVISED_WEEKS :]
    ]
    dates, published_on, values = map(list, zip(*said, strict=True))
    series = {"dates": dates, "published_on": published_on, "new_cases": values}
    return {"location": name, "step": "week", **series}
