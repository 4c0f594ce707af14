"""The hubverse's model output format: one round's quantiles and samples, ready to submit."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import count, islice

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
_FIRST_HORIZON = -1  # Hubs ask for the last week too, since its figure may still be revised.
_GROUP_IN_TARGET = "{group}"


@dataclass(frozen=True)
class _Place:
    quantiles: bytes
    tasks: list[Row]
    """The first five cells of the row for each value of a path."""
    paths: list[list[float]]
    group: str | None = None
    is_combined: bool = False


@dataclass(frozen=True)
class HubWriter(Writer[_Place]):
    """The forecasts' quantiles must be at HUB_LEVELS. A failed place has no rows.

    A group goes into the target's name if that has room for it, and else into a last column.
    """

    reference: date
    target: str | None
    days_to_week_end: int
    """The days from the date that a week has in the series to its last day."""
    is_joint: bool
    """Whether path k of every place is the same future."""

    def result(self, result: Result) -> _Place:
        if "error" in result:
            return _Place(b"", [], [])
        rows: list[NowcastRow | ForecastRow] = [*(result["nowcast"] or ()), *result["forecast"]]
        calendar, group = Calendar(self.reference, result["step"]), result["group"]
        target = (self.target or result["target"]).replace(_GROUP_IN_TARGET, group or "")
        group_cell = [group] if group and self._needs_group_column else []
        ends = [self._last_day(row["date"], result["step"]) for row in rows]
        horizons = list(map(calendar.index_of, ends))
        tasks = {
            horizon: (str(self.reference), target, horizon, str(end), result["location"])
            for horizon, end in zip(horizons, ends, strict=True)
        }
        quantiles = as_csv(
            [*tasks[horizon], "quantile", level, value, *group_cell]
            for horizon, row in zip(horizons, rows, strict=True)
            if horizon >= _FIRST_HORIZON
            for level, value in zip(HUB_LEVELS, row["quantiles"], strict=True)
        )
        # A hub wants the same horizons in every path, and only some places have one before 0.
        sampled = [horizon for horizon in horizons[-len(result["forecast"]) :] if horizon >= 0]
        paths = [path[len(path) - len(sampled) :] for path in result.get("samples", [])]
        sampled_tasks: list[Row] = [tasks[horizon] for horizon in sampled]
        return _Place(quantiles, sampled_tasks, paths, group, "split" in result)

    def document(self, parts: Iterable[_Place]) -> Iterator[bytes]:
        """A hub takes the rows of one id as one draw, so places drawn apart share no id."""
        places = list(parts)
        has_column = self._needs_group_column and any(place.group for place in places)
        joins_groups = any(place.is_combined for place in places)
        yield as_csv([[*COLUMNS, "group"] if has_column else COLUMNS])
        fresh_ids, shared_ids = count(1), dict[object, list[int]]()
        for index, place in enumerate(places):
            drawn_with = (None if joins_groups else place.group) if self.is_joint else index
            if not shared_ids.get(drawn_with):
                shared_ids[drawn_with] = list(islice(fresh_ids, len(place.paths)))
            group_cell = [place.group] if has_column else []
            lacks_cell = has_column and not place.group
            yield place.quantiles.replace(b"\r\n", b",\r\n") if lacks_cell else place.quantiles
            yield as_csv(
                [*task, "sample", path_id, value, *group_cell]
                for path, path_id in zip(place.paths, shared_ids[drawn_with], strict=False)
                for task, value in zip(place.tasks, path, strict=True)
            )

    @property
    def _needs_group_column(self) -> bool:
        return _GROUP_IN_TARGET not in (self.target or "")

    def _last_day(self, iso: str, step: Step) -> date:
        day = date.fromisoformat(iso)
        if step == "month":
            return Calendar(day, step).date_at(1) - timedelta(days=1)
        return day + timedelta(days=self.days_to_week_end if step == "week" else 0)
