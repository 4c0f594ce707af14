"""The work of the commands that compute: read, compute, write."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, Literal

import orjson

from ..core.limits import Limits
from ..core.notices import Notice
from ..core.text import printable
from ..forecasting.batch.run import count_of
from ..forecasting.output import prepare
from ..read.request import Options, Parsed
from ..report.formats import Format
from ..report.words import name_of
from ..report.writer import Writer
from ..schemas.forecast import FailedLocation, Forecast
from ..schemas.presentation import Presentation
from ..schemas.requests import BatchRequest, ForecastOptions, ForecastRequest
from ..sdk.local import PartT, Write
from ..sdk.progress import progress_of
from ..sdk.reading import REQUESTS
from ..settings import Settings, read_settings
from . import layout, overview, papers, reading, report, scores, screen
from .engines import Engine, engine_for
from .source import Source, for_backtest, for_forecast, for_import, for_paper
from .wording import in_flags

_WITHOUT_WARNINGS = ("csv", "summary", "alerts", "hubverse", "svg")
_INVENTED = "These data are invented. They describe no real place."


@dataclass(frozen=True)
class Job:
    """One run of a command: what it reads, where it computes, and what it writes."""

    reader: reading.Reader
    format: Format | Literal["text"]
    path: Path | None
    presentation: dict[str, Any]
    url: str | None
    api_key: str | None
    settings: Settings

    @classmethod
    def of(
        cls,
        file: Path | None,
        example: str | None,
        options: Options,
        format: Format | Literal["text"],
        path: Path | None,
        url: str | None = None,
        api_key: str | None = None,
    ) -> "Job":
        shown = {name: text for name, text in options if name in Presentation.model_fields}
        others = [(name, text) for name, text in options if name not in shown]
        if example and example.startswith("synthetic-"):
            shown["note"] = f"{shown.get('note', '')} {_INVENTED}".strip()
        reader = reading.Reader.of(Source(file, example, others))
        return cls(reader, format, path, shown, url, api_key, read_settings())

    @contextmanager
    def started(
        self, parse: Callable[[Source, Limits], Parsed[Any]]
    ) -> Iterator[tuple[Engine, Parsed[Any]]]:
        with engine_for(self.url, self.api_key, self.settings) as engine:
            parsed = self.reader.read(
                lambda one: parse(one, self.settings), lambda one: one.notices
            )
            self.reader.save(parsed.read_as)
            yield engine, parsed

    def remarks(self, parsed: Parsed[Any]) -> str:
        """Return the lines that say where the data came from, and how they were read."""
        lines = [self.presentation.get("note"), parsed.read_as and parsed.read_as["summary"]]
        return "\n".join(printable(line) for line in lines if line)

    def write(self, pieces: Iterable[bytes], warnings: Sequence[Notice] = ()) -> None:
        is_json = self.format in ("json", "ndjson")
        with screen.bytes_to(self.path) as stream:
            for piece in pieces:
                stream.write(screen.harmless_json(piece) if is_json else piece)
            if self.format == "json":
                stream.write(b"\n")
        if self.format == "html":
            # A briefing leaves out how the file was read, but whoever sent it must still know.
            warnings = [one for one in warnings if one["audience"] == "sender"]
        elif self.format not in _WITHOUT_WARNINGS:
            return
        for message in layout.messages_of(warnings):
            screen.caution(message)


def forecast(job: Job, *, only_alerts: bool = False) -> bool:
    """Return whether every place got a forecast."""
    with job.started(for_forecast) as (engine, parsed):
        asked, writer = prepare(
            "view" if job.format == "text" else job.format,
            parsed.request,
            job.settings,
            notices=parsed.notices,
            **job.presentation,
        )
        if job.format != "text" and parsed.read_as and sys.stderr.isatty():
            screen.note(parsed.read_as["summary"])
        parsed = replace(parsed, request=asked, notices=list(writer.notices))
        if isinstance(asked, ForecastRequest):
            _forecast_one(job, engine, parsed, writer, only_alerts)
            return True
        if job.format == "text":
            failures = _show_many(job, engine, parsed, only_alerts)
        else:
            failures = _write_many(job, engine, parsed, writer)
    return _report(failures)


def _forecast_one(
    job: Job,
    engine: Engine,
    parsed: Parsed[ForecastRequest],
    writer: Writer[Any],
    only_alerts: bool,
) -> None:
    result = engine.forecast(parsed)
    if job.format != "text":
        warnings = parsed.notices if job.format == "html" else result["warnings"]
        job.write([writer.single(result)], warnings)
        return
    with screen.text_to(job.path) as console:
        show = report.show_alert if only_alerts else report.show
        show(console, _as_shown(result, _is_rt_wanted(parsed.request)), job.remarks(parsed))


def _show_many(
    job: Job, engine: Engine, parsed: Parsed[BatchRequest], only_alerts: bool
) -> list[FailedLocation]:
    failures: list[FailedLocation] = []
    entry_of = partial(_entry_of, _is_rt_wanted(parsed.request))
    with _tracked(engine, parsed, entry_of, failures) as parts:
        entries = list(filter(None, parts))
    with screen.text_to(job.path) as console:
        show = overview.show_calls if only_alerts else overview.show
        show(console, entries, failures, parsed.notices, job.remarks(parsed))
    return failures


def _write_many(
    job: Job, engine: Engine, parsed: Parsed[BatchRequest], writer: Writer[Any]
) -> list[FailedLocation]:
    failures: list[FailedLocation] = []
    # Results that scroll past show the progress themselves, and would tear a bar.
    has_bar = job.path is not None or not sys.stdout.isatty()
    with _tracked(engine, parsed, writer.result, failures, has_bar) as parts:
        first = next(parts)  # A refusal comes now, and leaves an existing file whole.
        job.write(writer.document(chain([first], parts)), parsed.notices)
    return failures


def backtest(job: Job) -> bool:
    """Return whether every place was scored."""
    with job.started(for_backtest) as (engine, parsed):
        if job.format == "text" and "alerts" not in parsed.request.model_fields_set:
            parsed = replace(parsed, request=parsed.request.model_copy(update={"alerts": True}))
        places = None if job.url else len(parsed.request.locations or ())
        with progress_of("Replaying", places) as advance:
            answer = engine.backtest(parsed, advance)
    if job.format == "text":
        with screen.text_to(job.path) as console:
            scores.show(console, answer, job.remarks(parsed))
    else:
        job.write([orjson.dumps(answer)])
    if "results" not in answer:
        return True
    return _report([result for result in answer["results"] if "error" in result])


def read(job: Job) -> bool:
    """Return whether every place could be read."""
    imported = job.reader.read(
        partial(for_import, limits=job.settings), lambda one: one["warnings"]
    )
    job.reader.save(imported["read_as"])
    if job.format == "text":
        with screen.text_to(job.path) as console:
            reading.show(console, imported)
    else:
        job.write([orjson.dumps(imported)])
    return _report(
        [
            {"location": one["location"], "group": one.get("group"), "error": one["error"]}
            for one in imported["failed"]
        ]
    )


def paper(route: str, job: Job) -> None:
    with job.started(partial(for_paper, REQUESTS[route])) as (engine, parsed):
        answer = engine.paper(route, parsed)
    if job.format == "text":
        with screen.text_to(job.path) as console:
            papers.show(console, route, answer)
    else:
        content = papers.as_csv(route, answer) if job.format == "csv" else orjson.dumps(answer)
        job.write([content], answer["warnings"])


def _is_rt_wanted(asked: ForecastOptions) -> bool:
    return asked.generation_interval is not None or asked.detail == "full"


def _as_shown(forecast: Forecast, is_rt_wanted: bool) -> Forecast:
    """Someone who did not ask for Rt need not hear why there is none."""
    kept = [one for one in forecast["warnings"] if is_rt_wanted or one["code"] != "rt_unavailable"]
    return {**forecast, "warnings": kept}


def _entry_of(is_rt_wanted: bool, result: Forecast | FailedLocation) -> overview.Entry | None:
    """A failure is gathered apart, and a second total is not a place."""
    if "error" in result or result.get("role") == "duplicate_total":
        return None
    return overview.entry_of(_as_shown(result, is_rt_wanted))


@contextmanager
def _tracked(
    engine: Engine,
    parsed: Parsed[BatchRequest],
    write: Write[PartT],
    failures: list[FailedLocation],
    has_bar: bool = True,
) -> Iterator[Iterator[PartT]]:
    """Give each place's part, under a progress bar. Those that fail are added to `failures`."""
    with (
        progress_of("Forecasting", count_of(parsed.request), shown=has_bar) as advance,
        closing(engine.batch(parsed, write)) as results,
    ):

        def parts() -> Iterator[PartT]:
            for done in results:
                if done.failure:
                    failures.append(done.failure)
                advance()
                yield done.output

        yield parts()


def _report(failures: list[FailedLocation]) -> bool:
    """Print a line for each failure, and return whether there were none."""
    for failure in failures:
        screen.complain(
            f"{name_of(failure)}: {' '.join(map(in_flags, failure['error']['errors']))}"
        )
    return not failures
