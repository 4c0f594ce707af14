"""Score the nowcasts on real reports, showing them only what was known on each day.

    python -m training.nowcast_accuracy DATA

DATA/nowcasts/NAME holds reports.csv.gz (location, date, reported_on, count) and about.json (step,
max_delay, origins). DATA/hubs/NAME holds vintages.csv (as_of, location, date, value), with a row
wherever a release changed a value.
"""

import argparse
import csv
import gzip
import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from service.core.arrays import Floats
from service.core.calendar import Calendar
from service.core.limits import Limits
from service.core.series import Series
from service.errors import InflexionError
from service.intake import series_of, series_together
from service.nowcast.revisions import LEAST_OPEN_STEPS
from service.schemas.series import SeriesInput, SeriesOptions

LEVELS = np.array([0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975])
_STEPS_SENT = 200
_EARLIER_RELEASES, _WEEKS_OF_EACH = 16, 4
# A hub's figure is scored as it stood this much later: beyond that, whole seasons get recounted.
_SETTLING = timedelta(weeks=13)
_LEAST_LATER_RELEASES = 4

_Release = dict[str, float]


@dataclass(frozen=True)
class Task:
    quantiles: Floats
    reported: float
    final: float


def scores(tasks: list[Task]) -> dict[str, float]:
    """The weighted interval score of log(1 + x), over the error of the figures as they stood."""
    quantiles, reported, final = (
        np.log1p(np.maximum([getattr(task, name) for task in tasks], 0))
        for name in ("quantiles", "reported", "final")
    )
    errors = final[:, None] - quantiles
    score = 2 * np.maximum(LEVELS * errors, (LEVELS - 1) * errors).mean(axis=1).sum()
    return {
        "tasks": len(tasks),
        "vs_reported": float(score / np.abs(final - reported).sum()),
        "cover_80": float(np.mean((errors[:, 1] >= 0) & (errors[:, -2] <= 0))),
        "cover_95": float(np.mean((errors[:, 0] >= 0) & (errors[:, -1] <= 0))),
    }


def report_tasks(folder: Path) -> Iterator[Task]:
    """Each place alone, from counts by date and by date of report."""
    about = json.loads((folder / "about.json").read_text(encoding="utf-8"))
    places = defaultdict(list)
    with gzip.open(folder / "reports.csv.gz", "rt", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            places[row["location"]].append((row["date"], row["reported_on"], float(row["count"])))
    for rows in places.values():
        finals: _Release = defaultdict(float)
        for day, _, count in rows:
            finals[day] += count
        for origin in about["origins"]:
            first = Calendar(date.fromisoformat(origin), about["step"]).iso_date(1 - _STEPS_SENT)
            days, reported_on, counts = zip(*(row for row in rows if row[0] >= first), strict=True)
            sent = {"dates": days, "reported_on": reported_on, "new_cases": counts}
            options = SeriesOptions.model_validate(
                {"as_of": origin, "max_delay": about["max_delay"]}
            )
            place = SeriesInput.model_validate(sent | {"step": about["step"]})
            yield from _tasks(series_of(place, options, Limits()), finals)


def revision_tasks(folder: Path) -> Iterator[Task]:
    """All places together, from the newest release and the last weeks of those before it."""
    places = _releases(folder / "vintages.csv")
    for today in sorted({day for releases in places.values() for day in releases}):
        until = (date.fromisoformat(today) + _SETTLING).isoformat()
        sent, finals = [], []
        for releases in places.values():
            later = [day for day in releases if today < day <= until]
            if today in releases and len(later) >= _LEAST_LATER_RELEASES:
                sent.append(_as_published(releases, today))
                finals.append(releases[later[-1]])
        # Repair aims at what happened, not at what is published in the end.
        found = series_together(sent, SeriesOptions.model_validate({"repair": False}), Limits())
        for series, final in zip(found, finals, strict=True):
            if not isinstance(series, InflexionError):  # the first releases are too short
                yield from _tasks(series, final)


def _releases(path: Path) -> dict[str, dict[str, _Release]]:
    """For each place, its whole series on each day of a release, oldest first."""
    places: dict[str, dict[str, _Release]] = defaultdict(dict)
    with path.open(encoding="utf-8") as file:
        for row in sorted(csv.DictReader(file), key=lambda row: row["as_of"]):
            releases = places[row["location"]]
            if row["as_of"] not in releases:
                releases[row["as_of"]] = dict(next(reversed(releases.values()), {}))
            if row["value"]:
                releases[row["as_of"]][row["date"]] = float(row["value"])
            else:
                releases[row["as_of"]].pop(row["date"], None)
    return places


def _as_published(releases: dict[str, _Release], today: str) -> SeriesInput:
    earlier = [day for day in releases if day < today][-_EARLIER_RELEASES:]
    rows = [(week, day) for day in earlier for week in sorted(releases[day])[-_WEEKS_OF_EACH:]]
    rows += [(week, today) for week in releases[today]]
    return SeriesInput.model_validate(
        {
            "step": "week",
            "dates": [week for week, _ in rows],
            "published_on": [day for _, day in rows],
            "new_cases": [releases[day][week] for week, day in rows],
        }
    )


def _tasks(series: Series, finals: _Release) -> Iterator[Task]:
    assert series.nowcast
    count = LEAST_OPEN_STEPS[series.calendar.step]
    days = series.calendar.iso_dates(len(series) - count, count)
    quantiles = np.quantile(series.nowcast.draws[:, -count:], LEVELS, axis=0).T
    for day, row, reported in zip(days, quantiles, series.nowcast.reported[-count:], strict=True):
        if not np.isnan(reported) and (day in finals or isinstance(finals, defaultdict)):
            yield Task(row, reported, finals[day])


def main() -> None:
    parser = argparse.ArgumentParser(description="Score the nowcasts on real reports.")
    parser.add_argument("data", type=Path, help="a folder with nowcasts/ or hubs/ in it")
    data = parser.parse_args().data
    sets = [(each.parent, report_tasks) for each in sorted(data.glob("nowcasts/*/about.json"))]
    sets += [(each.parent, revision_tasks) for each in sorted(data.glob("hubs/*/vintages.csv"))]
    if not sets:
        parser.error(f"{data} has no nowcasts/*/about.json and no hubs/*/vintages.csv.")
    for folder, tasks in sets:
        figures = {name: round(x, 3) for name, x in scores(list(tasks(folder))).items()}
        print(json.dumps({"data": folder.name} | figures), flush=True)


if __name__ == "__main__":
    main()
