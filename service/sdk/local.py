"""Checked requests, computed in this process along the path that a server takes."""

from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass
from typing import Any, TypeVar

from ..core.limits import Limits
from ..forecasting import single as forecast
from ..forecasting.backtest import places as backtest_places
from ..forecasting.batch import run as batch
from ..forecasting.batch.run import LocationResult
from ..mechanistic.art import result as art
from ..mechanistic.ebt import result as ebt
from ..mechanistic.interval import result as interval
from ..mechanistic.rt import result as rt
from ..mechanistic.sir import result as sir
from ..read.request import Parsed
from ..schemas.backtest import Backtest, BacktestBody, BatchBacktest
from ..schemas.forecast import FailedLocation, Forecast
from ..schemas.requests import BatchRequest, ForecastRequest

PartT = TypeVar("PartT")
Write = Callable[[Forecast | FailedLocation], PartT]

_PAPERS: dict[str, Callable[[Any, Limits], Any]] = {
    "rt": rt.run,
    "ebt": ebt.run,
    "art": art.run,
    "sir": sir.run,
    "generation-interval": lambda sent, _: interval.describe(sent.generation_interval),
}


@dataclass(frozen=True)
class Local:
    limits: Limits
    processes: int = 1

    def forecast(self, parsed: Parsed[ForecastRequest]) -> Forecast:
        return forecast.run(parsed.request, self.limits, parsed.notices)

    def batch(
        self, parsed: Parsed[BatchRequest], write: Write[PartT]
    ) -> Generator[LocationResult[PartT], None, None]:
        """The request must have been checked, as `forecasting.output.prepare` does."""
        chunks = batch.run(parsed.request, self.limits, write=write, processes=self.processes)
        with closing(chunks):
            for chunk in chunks:
                yield from chunk

    def backtest(
        self, parsed: Parsed[BacktestBody], on_place_done: Callable[[], None]
    ) -> Backtest | BatchBacktest:
        answer = backtest_places.run(
            parsed.request, self.limits, processes=self.processes, on_place_done=on_place_done
        )
        answer["warnings"] = parsed.notices + answer["warnings"]
        return answer

    def paper(self, route: str, parsed: Parsed[Any]) -> Any:
        answer = _PAPERS[route](parsed.request, self.limits)
        answer["warnings"] = parsed.notices + answer["warnings"]
        return answer
