"""Where a checked request is computed: in this process, or on a server."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any, cast

from ..client import Client
from ..forecasting.batch.run import LocationResult
from ..read.request import Parsed
from ..schemas.backtest import Backtest, BacktestBody, BatchBacktest
from ..schemas.forecast import Forecast
from ..schemas.requests import BatchRequest, ForecastRequest
from ..sdk.local import Local, PartT, Write
from ..sdk.reading import ReadHere
from ..settings import Settings


@dataclass(frozen=True)
class Remote:
    """A file is read on this side, so that its other columns and a line list's rows stay here."""

    client: Client

    def forecast(self, parsed: Parsed[ForecastRequest]) -> Forecast:
        return cast(Forecast, _answer(self.client.forecast, parsed))

    def batch(
        self, parsed: Parsed[BatchRequest], write: Write[PartT]
    ) -> Generator[LocationResult[PartT], None, None]:
        read = ReadHere(parsed)
        with closing(self.client.batch(**read.fields())) as results:
            for index, received in enumerate(results):
                result = read.result(index, received)
                yield LocationResult(write(result), result if "error" in result else None)

    def backtest(
        self, parsed: Parsed[BacktestBody], on_place_done: Callable[[], None]
    ) -> Backtest | BatchBacktest:
        """A server answers for all places at once, so none is done before the end."""
        return cast(Backtest | BatchBacktest, _answer(self.client.backtest, parsed))

    def paper(self, route: str, parsed: Parsed[Any]) -> Any:
        return _answer(getattr(self.client, route.replace("-", "_")), parsed)


Engine = Local | Remote


@contextmanager
def engine_for(url: str | None, api_key: str | None, settings: Settings) -> Iterator[Engine]:
    if url is None:
        yield Local(settings, settings.batch_processes)
        return
    with Client(url, api_key=api_key) as client:
        yield Remote(client)


def _answer(method: Callable[..., Any], parsed: Parsed[Any]) -> Any:
    read = ReadHere(parsed)
    return read.answer(method(**read.fields()))
