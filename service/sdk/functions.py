"""Each route as a plain call, with no server.

A series is a dict of columns, a list of rows, a pandas or polars frame, or a file's path or bytes.
What cannot be computed raises InflexionError, which says what to change.
"""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Unpack, cast, get_args, overload

from ..core.limits import Limits
from ..core.messages import Message
from ..errors import quoted, refusal
from ..forecasting.batch.run import count_of
from ..forecasting.output import RequestT, prepare
from ..read.request import Parsed, parse
from ..report.formats import Format, asking_for
from ..report.writer import Writer
from ..schemas.backtest import Backtest, BacktestBody, BatchBacktest
from ..schemas.forecast import FailedLocation, Forecast
from ..schemas.models import ArtResult, EbtResult, RtResult, SirResult
from ..schemas.presentation import Presentation
from ..schemas.requests import BatchRequest, Detail, ForecastOptions, ForecastRequest
from . import keywords
from .backtests import backtest_payload, in_the_form_asked
from .calls import asking_for_alerts, ranked_for_calls
from .endings import format_for
from .local import Local
from .payload import Locations, Payload, Series, payload
from .progress import progress_of
from .reading import REQUESTS

_LIMITS = Limits()
_LOCAL = Local(_LIMITS)  # It uses one process, since others would run the caller's script again.
_Path = str | os.PathLike[str]


def forecast(
    series: Series,
    *,
    output: _Path | None = None,
    format: Format | None = None,
    **options: Unpack[keywords.WrittenForecastKeywords],
) -> Forecast:
    """Has this wave turned, when will it peak, and how high?

    The answer is also written to `output`, in `format` or as that file's ending asks.
    """
    format = _format_of(output, format)
    computing, presentation = _split(options)
    parsed = parse(ForecastRequest, *payload(series, computing), _LIMITS)
    asked, writer = _prepared(parsed, format, presentation)
    result = _LOCAL.forecast(Parsed(asked, parsed.notices))
    if output is not None:
        shown = _for_file(result, asking_for(format, parsed.request))
        Path(output).expanduser().write_bytes(writer.single(shown))
    return result


def batch(
    locations: Locations,
    *,
    output: _Path | None = None,
    format: Format | None = None,
    progress: bool = False,
    **options: Unpack[keywords.WrittenBatchKeywords],
) -> list[Forecast | FailedLocation]:
    """Return each series' result, in order, and then the sums. A failed one has an `error`.

    They are also written to `output`, if given, such as "briefing.html".
    """
    format = _format_of(output, format)
    computing, presentation = _split(options)
    parsed = parse(BatchRequest, *payload(locations, computing, field="locations"), _LIMITS)
    asked, writer = _prepared(parsed, format, presentation)
    results: list[Forecast | FailedLocation] = []
    with progress_of("Forecasting", count_of(asked), shown=progress) as advance:
        for done in _LOCAL.batch(Parsed(asked, parsed.notices), lambda result: result):
            results.append(done.output)
            advance()
    if output is not None:
        needed = asking_for(format, parsed.request)
        shown = (one if "error" in one else _for_file(one, needed) for one in results)
        document = b"".join(writer.document(map(writer.result, shown)))
        Path(output).expanduser().write_bytes(document)
    if first := next((result for result in results if "error" not in result), None):
        first["warnings"] = [*writer.notices, *first["warnings"]]  # A client's stream is the same.
    return results


def call_list(
    locations: Locations,
    *,
    output: _Path | None = None,
    progress: bool = False,
    **options: Unpack[keywords.WrittenBatchKeywords],
) -> list[Forecast | FailedLocation]:
    """Return the series at `watch` or `alert`, the most urgent first, and then any that failed.

    `output` may be a .csv file for the call list itself, or a .html file for the bulletin.
    """
    format = _format_of(output, None) if output else None
    format, asked = "alerts" if format == "csv" else format, asking_for_alerts(options)
    return ranked_for_calls(
        batch(locations, output=output, format=format, progress=progress, **asked)
    )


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
    """Score each model on the past of this series, or of each of the locations."""
    parsed = parse(BacktestBody, *backtest_payload(series, locations, options), _LIMITS)
    with progress_of("Replaying", len(parsed.request.locations or ()), shown=progress) as advance:
        answer = _LOCAL.backtest(parsed, advance)
    return cast(Backtest | BatchBacktest, in_the_form_asked(answer, locations))


def rt(series: Series, **options: Unpack[keywords.RtKeywords]) -> RtResult:
    """Estimate the reproduction number over time."""
    return cast(RtResult, _paper("rt", payload(series, options)))


def ebt(series: Series | None = None, **options: Unpack[keywords.EbtKeywords]) -> EbtResult:
    """If strong control holds: fit EBT's log-normal wave, or draw it from an `inflexion`."""
    return cast(EbtResult, _paper("ebt", payload(series, options)))


def art(series: Series | None = None, **options: Unpack[keywords.ArtKeywords]) -> ArtResult:
    """If the wave relaxes to its equilibrium: fit ART, or simulate its `parameters`."""
    return cast(ArtResult, _paper("art", payload(series, options)))


def sir(series: Series | None = None, **options: Unpack[keywords.SirKeywords]) -> SirResult:
    """Run an SIR model from the end of a series or from `start`, `active` and `rt`."""
    return cast(SirResult, _paper("sir", payload(series, options)))


def _paper(route: str, sent: Payload) -> Any:
    return _LOCAL.paper(route, parse(REQUESTS[route], *sent, _LIMITS))


def _split(options: Mapping[str, object]) -> tuple[dict[str, object], dict[str, Any]]:
    """Return the options that say what to compute, and those that say how to write it."""
    computing = dict(options)
    written = {name: computing.pop(name) for name in Presentation.model_fields if name in options}
    return computing, written


def _prepared(
    parsed: Parsed[RequestT], format: Format, presentation: dict[str, Any]
) -> tuple[RequestT, Writer[Any]]:
    """Ask for what the format needs, and still for all that the caller gets back."""
    request = parsed.request
    asked, writer = prepare(format, request, _LIMITS, notices=parsed.notices, **presentation)
    for_both = {
        "detail": min(asked.detail, request.detail, key=get_args(Detail).index),
        "quantiles": asked.quantiles or request.quantiles,
        "samples": asked.samples or request.samples,
    }
    return asked.model_copy(update=for_both), writer


def _for_file(result: Forecast, needed: ForecastOptions) -> Forecast:
    """Leave out the papers' models if a server would not have fitted them for this format."""
    if needed.detail == "full":
        return result
    kept = [one for one in result["warnings"] if one["code"] != "model_not_applicable"]
    return {**result, "warnings": kept, "models": {"ebt": None, "art": None, "sir": None}}


def _format_of(output: _Path | None, format: Format | None) -> Format:
    formats = get_args(Format)
    if format is None:
        return "json" if output is None else cast(Format, format_for(Path(output), formats))
    if output is None:
        raise refusal("invalid_request", "format", Message("It needs `output`, the file to write."))
    if format not in formats:
        message = f"Found {quoted(format)}. It should be one of {', '.join(formats)}."
        raise refusal("invalid_request", "format", message)
    return format
