"""Clients for a running Inflexion server.

Each method takes a series as `inflexion.forecast` does, with its route's options as keywords, and
returns the route's answer. Whatever goes wrong on the way raises `InflexionError`.
"""

from __future__ import annotations

import asyncio
import time
from collections.abc import AsyncGenerator, Generator
from contextlib import aclosing, closing
from typing import TYPE_CHECKING, Self, Unpack, cast, overload

import httpx

from .sdk import exchange, keywords
from .sdk.backtests import backtest_payload, in_the_form_asked
from .sdk.calls import asking_for_alerts, ranked_for_calls
from .sdk.payload import Locations, Payload, Series, Table, payload

if TYPE_CHECKING:
    from . import (
        ArtResult,
        Backtest,
        BatchBacktest,
        EbtResult,
        FailedLocation,
        Forecast,
        Imported,
        IntervalResult,
        RtResult,
        SirResult,
    )

__all__ = ["AsyncClient", "Client"]

_DEFAULT_URL = "http://127.0.0.1:8000"


class Client:
    """Use it in a `with` block, or call `close`.

    `timeout` is the seconds to wait at each stage of a call. A busy server or a failed connection
    is tried again up to `retries` times, after the wait that Retry-After asks for.
    """

    def __init__(
        self,
        url: str = _DEFAULT_URL,
        *,
        api_key: str | None = None,
        timeout: float | None = 60,
        retries: int = 3,
        transport: httpx.BaseTransport | None = None,
    ) -> None:
        arguments = exchange.httpx_arguments(url, api_key, timeout)
        self._http, self._retries = httpx.Client(**arguments, transport=transport), retries

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._http.close()

    def forecast(self, series: Series, **options: Unpack[keywords.ForecastKeywords]) -> Forecast:
        """Has this wave turned, when will it peak, and how high?"""
        return cast("Forecast", self._call("forecast", payload(series, options)))

    def batch(
        self, locations: Locations, **options: Unpack[keywords.BatchKeywords]
    ) -> Generator[Forecast | FailedLocation, None, None]:
        """Yield each location's result as it arrives, in order. A failed one has an `error`."""
        sent = payload(locations, options, field="locations")
        call = exchange.Call(self._http, "batch", sent, exchange.NDJSON)
        request = call.request
        with exchange.own_errors(request), closing(self._send(request, stream=True)) as response:
            reader = exchange.BatchReader(call, response)
            for chunk in response.iter_bytes():
                yield from reader.results_in(chunk)
            reader.check_complete()

    def call_list(
        self, locations: Locations, **options: Unpack[keywords.BatchKeywords]
    ) -> list[Forecast | FailedLocation]:
        """Return the series at `watch` or `alert`, the most urgent first, and then any failures."""
        return ranked_for_calls(list(self.batch(locations, **asking_for_alerts(options))))

    @overload
    def backtest(
        self, series: Series, **options: Unpack[keywords.BacktestKeywords]
    ) -> Backtest: ...
    @overload
    def backtest(
        self, *, locations: Locations, **options: Unpack[keywords.BacktestKeywords]
    ) -> BatchBacktest: ...
    def backtest(
        self,
        series: Series | None = None,
        *,
        locations: Locations | None = None,
        **options: Unpack[keywords.BacktestKeywords],
    ) -> Backtest | BatchBacktest:
        """Score each model on the past of this series, or of each of the locations."""
        answer = self._call("backtest", backtest_payload(series, locations, options))
        return cast("Backtest | BatchBacktest", in_the_form_asked(answer, locations))

    def import_file(self, file: Table, **options: Unpack[keywords.ImportKeywords]) -> Imported:
        """Return the series in a file or a frame, unrepaired, and how it was read."""
        sent = payload(file, options)
        return exchange.import_of_frame(sent) or cast("Imported", self._call("import", sent))

    def ebt(
        self, series: Series | None = None, **options: Unpack[keywords.EbtKeywords]
    ) -> EbtResult:
        """If strong control holds: fit EBT's log-normal wave, or draw it from an `inflexion`."""
        return cast("EbtResult", self._call("ebt", payload(series, options)))

    def art(
        self, series: Series | None = None, **options: Unpack[keywords.ArtKeywords]
    ) -> ArtResult:
        """If the wave relaxes to its equilibrium: fit ART, or simulate its `parameters`."""
        return cast("ArtResult", self._call("art", payload(series, options)))

    def rt(self, series: Series, **options: Unpack[keywords.RtKeywords]) -> RtResult:
        """Estimate the reproduction number over time."""
        return cast("RtResult", self._call("rt", payload(series, options)))

    def sir(
        self, series: Series | None = None, **options: Unpack[keywords.SirKeywords]
    ) -> SirResult:
        """Run an SIR model from the end of a series or from `start`, `active` and `rt`."""
        return cast("SirResult", self._call("sir", payload(series, options)))

    def generation_interval(self, generation_interval: keywords.Interval) -> IntervalResult:
        """Return the distribution of a preset, a mean and sd, samples or a pmf."""
        sent = payload(None, {"generation_interval": generation_interval})
        return cast("IntervalResult", self._call("generation-interval", sent))

    def _call(self, route: str, sent: Payload) -> object:
        call = exchange.Call(self._http, route, sent)
        with exchange.own_errors(call.request):
            return call.answer_in(self._send(call.request))

    def _send(self, request: httpx.Request, *, stream: bool = False) -> httpx.Response:
        retries = exchange.Retries(self._retries)
        while True:
            try:
                response = self._http.send(request, stream=stream)
                if response.is_success:
                    return response
                response.read()
                seconds = retries.after_refusal(response)
            except httpx.RequestError as failure:
                seconds = retries.after_failure(failure)
            time.sleep(seconds)


class AsyncClient:
    """It has the same methods as `Client`, for asyncio."""

    def __init__(
        self,
        url: str = _DEFAULT_URL,
        *,
        api_key: str | None = None,
        timeout: float | None = 60,
        retries: int = 3,
        transport: httpx.AsyncBaseTransport | None = None,
    ) -> None:
        arguments = exchange.httpx_arguments(url, api_key, timeout)
        self._http, self._retries = httpx.AsyncClient(**arguments, transport=transport), retries

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.aclose()

    async def aclose(self) -> None:
        await self._http.aclose()

    async def forecast(
        self, series: Series, **options: Unpack[keywords.ForecastKeywords]
    ) -> Forecast:
        """Has this wave turned, when will it peak, and how high?"""
        return cast("Forecast", await self._call("forecast", payload(series, options)))

    async def batch(
        self, locations: Locations, **options: Unpack[keywords.BatchKeywords]
    ) -> AsyncGenerator[Forecast | FailedLocation, None]:
        """Yield each location's result as it arrives, in order. A failed one has an `error`."""
        sent = payload(locations, options, field="locations")
        call = exchange.Call(self._http, "batch", sent, exchange.NDJSON)
        request = call.request
        with exchange.own_errors(request):
            async with aclosing(await self._send(request, stream=True)) as response:
                reader = exchange.BatchReader(call, response)
                async for chunk in response.aiter_bytes():
                    for result in reader.results_in(chunk):
                        yield result
                reader.check_complete()

    async def call_list(
        self, locations: Locations, **options: Unpack[keywords.BatchKeywords]
    ) -> list[Forecast | FailedLocation]:
        """Return the series at `watch` or `alert`, the most urgent first, and then any failures."""
        results = self.batch(locations, **asking_for_alerts(options))
        return ranked_for_calls([result async for result in results])

    @overload
    async def backtest(
        self, series: Series, **options: Unpack[keywords.BacktestKeywords]
    ) -> Backtest: ...
    @overload
    async def backtest(
        self, *, locations: Locations, **options: Unpack[keywords.BacktestKeywords]
    ) -> BatchBacktest: ...
    async def backtest(
        self,
        series: Series | None = None,
        *,
        locations: Locations | None = None,
        **options: Unpack[keywords.BacktestKeywords],
    ) -> Backtest | BatchBacktest:
        """Score each model on the past of this series, or of each of the locations."""
        answer = await self._call("backtest", backtest_payload(series, locations, options))
        return cast("Backtest | BatchBacktest", in_the_form_asked(answer, locations))

    async def import_file(
        self, file: Table, **options: Unpack[keywords.ImportKeywords]
    ) -> Imported:
        """Return the series in a file or a frame, unrepaired, and how it was read."""
        sent = payload(file, options)
        return exchange.import_of_frame(sent) or cast("Imported", await self._call("import", sent))

    async def ebt(
        self, series: Series | None = None, **options: Unpack[keywords.EbtKeywords]
    ) -> EbtResult:
        """If strong control holds: fit EBT's log-normal wave, or draw it from an `inflexion`."""
        return cast("EbtResult", await self._call("ebt", payload(series, options)))

    async def art(
        self, series: Series | None = None, **options: Unpack[keywords.ArtKeywords]
    ) -> ArtResult:
        """If the wave relaxes to its equilibrium: fit ART, or simulate its `parameters`."""
        return cast("ArtResult", await self._call("art", payload(series, options)))

    async def rt(self, series: Series, **options: Unpack[keywords.RtKeywords]) -> RtResult:
        """Estimate the reproduction number over time."""
        return cast("RtResult", await self._call("rt", payload(series, options)))

    async def sir(
        self, series: Series | None = None, **options: Unpack[keywords.SirKeywords]
    ) -> SirResult:
        """Run an SIR model from the end of a series or from `start`, `active` and `rt`."""
        return cast("SirResult", await self._call("sir", payload(series, options)))

    async def generation_interval(self, generation_interval: keywords.Interval) -> IntervalResult:
        """Return the distribution of a preset, a mean and sd, samples or a pmf."""
        sent = payload(None, {"generation_interval": generation_interval})
        return cast("IntervalResult", await self._call("generation-interval", sent))

    async def _call(self, route: str, sent: Payload) -> object:
        call = exchange.Call(self._http, route, sent)
        with exchange.own_errors(call.request):
            return call.answer_in(await self._send(call.request))

    async def _send(self, request: httpx.Request, *, stream: bool = False) -> httpx.Response:
        retries = exchange.Retries(self._retries)
        while True:
            try:
                response = await self._http.send(request, stream=stream)
                if response.is_success:
                    return response
                await response.aread()
                seconds = retries.after_refusal(response)
            except httpx.RequestError as failure:
                seconds = retries.after_failure(failure)
            await asyncio.sleep(seconds)
