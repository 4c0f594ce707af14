"""Each route as a plain call, with no server.

A series is a dict of columns, a list of rows, a pandas or polars frame, or a file's path or bytes.
What cannot be computed raises InflexionError, which says what to change.
"""

import os
from pathlib import Path
from typing import Any, Unpack, cast, get_args, overload

from ..core.limits import Limits
from ..errors import quoted, refusal
from ..forecasting.output import RequestT, count_of, prepare
from ..read.request import Parsed, parse
from ..report.formats import Format, asking_for
from ..report.writer import Writer
from ..schemas.backtest import Backtest, BacktestBody, BatchBacktest
from ..schemas.forecast import FailedLocation, Forecast
from ..schemas.models import ArtResult, EbtResult, RtResult, SirResult
from ..schemas.requests import BatchRequest, ForecastOptions, ForecastRequest
from . import keywords
from .backtests import backtest_payload, in_the_form_asked
from .endings import format_for
from .local import Local
from .payload import Locations, Payload, Series, payload
from .progress import progress_of
from .reading import REQUESTS

_LIMITS = Limits()
_LOCAL = Local(_LIMITS)  # in one process, since others would run the caller's script again
_Path = str | os.PathLike[str]


def forecast(
    series: Series,
    *,
    output: _Path | None = None,
    format: Format | None = None,
    hub_target: str | None = None,
    **options: Unpack[keywords.ForecastKeywords],
) -> Forecast:
    """Has this wave turned, when will it peak, and how high? The answer of /v1/forecast.

    It is also written to `output`, if given, in `format` or else as that file's ending asks.
    """
    format = _format_of(output, format)
    parsed = parse(ForecastRequest, *payload(series, options), _LIMITS)
    asked, writer = _prepared(parsed, format, hub_target)
    result = _LOCAL.forecast(Parsed(asked, parsed.notices))
    if output is not None:
        Path(output).expanduser().write_bytes(writer.single(_for_file(result, format)))
    return result


def batch(
    locations: Locations,
    *,
    output: _Path | None = None,
    format: Format | None = None,
    hub_target: str | None = None,
    progress: bool = False,
    **options: Unpack[keywords.BatchKeywords],
) -> list[Forecast | FailedLocation]:
    """Each location's result, in order, and then that of `sum_as`. A failed one has an `error`.

    They are also written to `output`, if given, such as "briefing.html".
    """
    format = _format_of(output, format)
    parsed = parse(BatchRequest, *payload(locations, options, field="locations"), _LIMITS)
    asked, writer = _prepared(parsed, format, hub_target)
    results: list[Forecast | FailedLocation] = []
    with progress_of("Forecasting", count_of(asked), shown=progress) as advance:
        for done in _LOCAL.batch(Parsed(asked, parsed.notices), lambda result: result):
            results.append(done.output)
            advance()
    if output is not None:
        shown = (one if "error" in one else _for_file(one, format) for one in results)
        document = b"".join(writer.document(map(writer.result, shown)))
        Path(output).expanduser().write_bytes(document)
    if first := next((result for result in results if "error" not in result), None):
        first["warnings"] = parsed.notices + first["warnings"]  # as in a client's stream
    return results


@overload
def backtest(series: Series, **options: Unpack[keywords.BacktestKeywords]) -> Backtest: ...
@overload
def backtest(
    *, locations: Locations, progress: bool = False, **options: Unpack[keywords.BacktestKeywords]
) -> BatchBacktest: ...
def backtest(
    series: Series | None = None,
    *,
    locations: Locations | None = None,
    progress: bool = False,
    **options: Unpack[keywords.BacktestKeywords],
) -> Backtest | BatchBacktest:
    """How each model would have done on this series, or in each of the locations."""
    parsed = parse(BacktestBody, *backtest_payload(series, locations, options), _LIMITS)
    with progress_of("Replaying", len(parsed.request.locations or ()), shown=progress) as advance:
        answer = _LOCAL.backtest(parsed, advance)
    return cast(Backtest | BatchBacktest, in_the_form_asked(answer, locations))


def rt(series: Series, **options: Unpack[keywords.RtKeywords]) -> RtResult:
    """The reproduction number over time."""
    return cast(RtResult, _paper("rt", payload(series, options)))


def ebt(series: Series | None = None, **options: Unpack[keywords.EbtKeywords]) -> EbtResult:
    """The log-normal wave, from a series or from an `inflexion`."""
    return cast(EbtResult, _paper("ebt", payload(series, options)))


def art(series: Series | None = None, **options: Unpack[keywords.ArtKeywords]) -> ArtResult:
    """Affinity relaxation, fitted to a series or simulated from `parameters`."""
    return cast(ArtResult, _paper("art", payload(series, options)))


def sir(series: Series | None = None, **options: Unpack[keywords.SirKeywords]) -> SirResult:
    """An SIR run, from the end of a series or from `start`, `active` and `rt`."""
    return cast(SirResult, _paper("sir", payload(series, options)))


def _paper(route: str, sent: Payload) -> Any:
    return _LOCAL.paper(route, parse(REQUESTS[route], *sent, _LIMITS))


def _prepared(
    parsed: Parsed[RequestT], format: Format, hub_target: str | None
) -> tuple[RequestT, Writer[Any]]:
    """The request with what the format needs, and still with all that the caller gets back."""
    request = parsed.request
    asked, writer = prepare(format, request, _LIMITS, notices=parsed.notices, hub_target=hub_target)
    for_both = {
        "detail": "full" if "full" in (asked.detail, request.detail) else "brief",
        "quantiles": asked.quantiles or request.quantiles,
        "samples": asked.samples or request.samples,
    }
    return asked.model_copy(update=for_both), writer


def _for_file(result: Forecast, format: Format) -> Forecast:
    """Without the warnings about `models`, in a format for which a server would not fit them."""
    if asking_for(format, ForecastOptions()).detail == "full":
        return result
    kept = [one for one in result["warnings"] if one["code"] != "model_not_applicable"]
    return {**result, "warnings": kept}


def _format_of(output: _Path | None, format: Format | None) -> Format:
    formats = get_args(Format)
    if format is None:
        return "json" if output is None else cast(Format, format_for(Path(output), formats))
    if output is None:
        raise refusal("invalid_request", "format", "It needs output, the file to write.")
    if format not in formats:
        message = f"Found {quoted(format)}. It should be one of {', '.join(formats)}."
        raise refusal("invalid_request", "format", message)
    return format
