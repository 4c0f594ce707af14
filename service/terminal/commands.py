"""The work of the commands that compute: read, compute, write."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Literal

import orjson

from ..core.notices import Notice
from ..forecasting.output import count_of, prepare
from ..read.request import Parsed
from ..report.formats import Format
from ..report.words import name_of
from ..schemas.forecast import FailedLocation
from ..schemas.requests import BatchRequest, ForecastRequest
from ..sdk.local import PartT, Write
from ..sdk.progress import progress_of
from ..sdk.reading import REQUESTS
from ..settings import Settings, read_settings
from . import layout, overview, papers, report, scores, screen
from .engines import Engine, engine_for
from .source import Source, for_backtest, for_forecast, for_paper
from .wording import in_flags

_WITHOUT_WARNINGS = ("csv", "summary", "hubverse", "svg")


@dataclass(frozen=True)
class Output:
    format: Format | Literal["text"]
    path: Path | None
    hub_target: str | None = None

    @property
    def computed_as(self) -> Format:
        """Text is made from the same answer as JSON."""
        return "json" if self.format == "text" else self.format

    def write(self, pieces: Iterable[bytes], warnings: list[Notice]) -> None:
        is_json = self.format in ("json", "ndjson")
        with screen.bytes_to(self.path) as stream:
            for piece in pieces:
                stream.write(screen.harmless_json(piece) if is_json else piece)
            if self.format == "json":
                stream.write(b"\n")
        if self.format in _WITHOUT_WARNINGS:
            for message in layout.messages_of(warnings):
                screen.caution(message)


def forecast(source: Source, output: Output, url: str | None, api_key: str | None) -> bool:
    """Whether every place got a forecast."""
    settings = read_settings()
    with engine_for(url, api_key, settings) as engine:
        with progress_of("Reading", shown=source.is_large):
            parsed = for_forecast(source, settings)
        if isinstance(parsed.request, ForecastRequest):
            _forecast_one(Parsed(parsed.request, parsed.notices), engine, output, settings)
            return True
        failures = _forecast_many(Parsed(parsed.request, parsed.notices), engine, output, settings)
    return _none_among(failures)


def backtest(source: Source, output: Output, url: str | None, api_key: str | None) -> bool:
    """Whether every place was scored."""
    settings = read_settings()
    with engine_for(url, api_key, settings) as engine:
        with progress_of("Reading", shown=source.is_large):
            parsed = for_backtest(source, settings)
        places = None if url else len(parsed.request.locations or ())
        with progress_of("Replaying", places) as advance:
            answer = engine.backtest(parsed, advance)
    if output.format == "text":
        with screen.text_to(output.path) as console:
            scores.show(console, answer)
    else:
        output.write([orjson.dumps(answer)], [])
    if "results" not in answer:
        return True
    return _none_among([result for result in answer["results"] if "error" in result])


def paper(route: str, source: Source, output: Output, url: str | None, api_key: str | None) -> None:
    settings = read_settings()
    with engine_for(url, api_key, settings) as engine:
        answer = engine.paper(route, for_paper(REQUESTS[route], source, settings))
    if output.format == "text":
        with screen.text_to(output.path) as console:
            papers.show(console, route, answer)
    else:
        content = papers.as_csv(route, answer) if output.format == "csv" else orjson.dumps(answer)
        output.write([content], answer["warnings"])


def _forecast_one(
    parsed: Parsed[ForecastRequest], engine: Engine, output: Output, settings: Settings
) -> None:
    notices, target = parsed.notices, output.hub_target
    asked, writer = prepare(
        output.computed_as, parsed.request, settings, notices=notices, hub_target=target
    )
    result = engine.forecast(Parsed(asked, notices))
    if output.format == "text":
        with screen.text_to(output.path) as console:
            report.show(console, result)
    else:
        output.write([writer.single(result)], result["warnings"])


def _forecast_many(
    parsed: Parsed[BatchRequest], engine: Engine, output: Output, settings: Settings
) -> list[FailedLocation]:
    notices, target = parsed.notices, output.hub_target
    asked, writer = prepare(
        output.computed_as, parsed.request, settings, notices=notices, hub_target=target
    )
    parsed, failures = Parsed(asked, notices), list[FailedLocation]()
    if output.format == "text":
        with _tracked(engine, parsed, overview.row_of, failures) as parts:
            rows = list(parts)
        with screen.text_to(output.path) as console:
            overview.show(console, rows, notices, has_sum=bool(asked.sum_as))
        return failures

    # Results that scroll past show the progress themselves, and would tear a bar.
    bar = output.path is not None or not sys.stdout.isatty()
    with _tracked(engine, parsed, writer.result, failures, bar=bar) as parts:
        first = next(parts)  # before the file is opened, so that a refusal leaves the old one whole
        output.write(writer.document(chain([first], parts)), notices)
    return failures


@contextmanager
def _tracked(
    engine: Engine,
    parsed: Parsed[BatchRequest],
    write: Write[PartT],
    failures: list[FailedLocation],
    *,
    bar: bool = True,
) -> Iterator[Iterator[PartT]]:
    """Each place's part, under a progress bar. Those that failed are added to `failures`."""
    with (
        progress_of("Forecasting", count_of(parsed.request), shown=bar) as advance,
        closing(engine.batch(parsed, write)) as results,
    ):

        def parts() -> Iterator[PartT]:
            for done in results:
                if done.failure:
                    failures.append(done.failure)
                advance()
                yield done.output

        yield parts()


def _none_among(failures: list[FailedLocation]) -> bool:
    """Each that there is gets its line."""
    for failure in failures:
        messages = " ".join(in_flags(fault) for fault in failure["error"]["errors"])
        screen.complain(f"{name_of(failure)}: {messages}")
    return not failures
