"""The hubverse's model output format: one round's quantiles and samples, ready to submit."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import count

from ..core.calendar import Calendar, Step
from ..schemas.estimates import HUB_LEVELS
from ..schemas.forecast import ForecastRow, NowcastRow
from .columns import Row
from .delimited import as_csv
from .writer import Result, Writer

COLUMNS = (
    "reference_date",
    "target",
    "horizon",
    "target_end_date",
    "location",
    "output_type",
    "output_type_id",
    "value",
)
_FIRST_HORIZON = -1  # hubs ask for the last week too, whose figure may still be revised


@dataclass(frozen=True)
class _Place:
    quantiles: bytes
    tasks: list[Row]
    """The first five cells, for each value of a path."""
    paths: list[list[float]]


@dataclass(frozen=True)
class HubWriter(Writer[_Place]):
    """The forecasts' quantiles must be at HUB_LEVELS. A failed place has no rows."""

    reference: date
    target: str | None
    days_to_week_end: int
    """From the date that a week has in the series."""
    is_joint: bool
    """Whether path k of every place is the same future."""

    def result(self, result: Result) -> _Place:
        if "error" in result:
            return _Place(b"", [], [])
        rows: list[NowcastRow | ForecastRow] = [*(result["nowcast"] or ()), *result["forecast"]]
        calendar, target = Calendar(self.reference, result["step"]), self.target or result["target"]
        ends = [self._last_day(row["date"], result["step"]) for row in rows]
        horizons = list(map(calendar.index_of, ends))
        tasks = {
            horizon: (str(self.reference), target, horizon, str(end), result["location"])
            for horizon, end in zip(horizons, ends, strict=True)
        }
        quantiles = as_csv(
            [*tasks[horizon], "quantile", level, value]
            for horizon, row in zip(horizons, rows, strict=True)
            if horizon >= _FIRST_HORIZON
            for level, value in zip(HUB_LEVELS, row["quantiles"], strict=True)
        )
        # A hub wants the same horizons in every path, and only some places have one before 0.
        sampled = [horizon for horizon in horizons[-len(result["forecast"]) :] if horizon >= 0]
        paths = [path[len(path) - len(sampled) :] for path in result.get("samples", [])]
        return _Place(quantiles, [tasks[horizon] for horizon in sampled], paths)

    def document(self, parts: Iterable[_Place]) -> Iterator[bytes]:
        """To a hub, rows with one id are one draw. So places drawn apart share no id."""
        yield as_csv([COLUMNS])
        fresh_ids = count(1)
        for place in parts:
            ids = count(1) if self.is_joint else fresh_ids
            yield place.quantiles + as_csv(
                [*task, "sample", path_id, value]
                for path, path_id in zip(place.paths, ids, strict=False)
                for task, value in zip(place.tasks, path, strict=True)
            )

    def _last_day(self, iso: str, step: Step) -> date:
        day = date.fromisoformat(iso)
        if step == "month":
            return Calendar(day, step).date_at(1) - timedelta(days=1)
        return day + timedelta(days=self.days_to_week_end if step == "week" else 0)
