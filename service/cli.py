"""The `inflexion` command.

Each command imports its own work, so that `--help` is quick and `main` comes before numpy.
"""

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

import typer

from . import examples
from .errors import InflexionError
from .sdk.endings import format_for
from .terminal import options, screen
from .terminal.wording import explain
from .version import __version__

_FAILED, _SOME_PLACES_FAILED = 1, 3  # Typer gives 2 to a mistyped command.
_EXAMPLES = [entry["name"] for entry in (*examples.entries(), *examples.entries("batch"))]
_PAPERS = {
    "rt": "Estimate the reproduction number over time.",
    "ebt": "If strong control holds: EBT's log-normal wave.",
    "art": "If the wave relaxes to its equilibrium: ART's curve.",
    "sir": "If Rt stays as it is: an SIR model, with what-ifs.",
}
_IN_PLACE_OF_A_FILE = {"inflexion", "parameters", "start"}

Format = Literal[
    "text", "html", "xlsx", "summary", "csv", "alerts", "json", "ndjson", "hubverse", "svg"
]
AlertsFormat = Literal["text", "csv", "html", "xlsx", "json"]
TextOrJson = Literal["text", "json"]
PaperFormat = Literal["text", "json", "csv"]


def _format_option(formats: Any) -> Any:
    names = f"{', '.join(get_args(formats))}."
    return typer.Option("--format", "-f", metavar="NAME", help=names)


File = Annotated[
    Path | None,
    typer.Argument(
        metavar="FILE",
        help="CSV, TSV, xlsx, xls, ods, a DHIS2 export or a JSON request; - for standard input.",
        allow_dash=True,
    ),
]
Example = Annotated[
    str | None, typer.Option(metavar="NAME", help=f"In place of FILE: {', '.join(_EXAMPLES)}.")
]
OutputPath = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="PATH", help="Write here. Its ending sets the format."),
]
Url = Annotated[
    str | None,
    typer.Option("--url", metavar="URL", envvar="INFLEXION_URL", help="Compute on this server."),
]
ApiKey = Annotated[
    str | None, typer.Option(metavar="KEY", envvar="INFLEXION_API_KEY", help="The server's key.")
]

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,  # It can print variables, which hold data and keys.
    context_settings={
        "help_option_names": ["-h", "--help"],
        # The API's spelling, --as_of, works as well as --as-of.
        "token_normalize_func": lambda token: token.replace("_", "-"),
    },
)


@app.callback(
    invoke_without_command=True, epilog=f"Try: inflexion forecast --example {_EXAMPLES[0]}"
)
def inflexion(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", metavar=options.SWITCH, help="Show the version and exit.")
    ] = False,
) -> None:
    """Has this epidemic wave turned, when will it peak, and where is something unusual?"""
    if version or context.invoked_subcommand is None:
        typer.echo(f"inflexion {__version__}" if version else context.get_help())
        raise typer.Exit


@app.command()
@options.taking(options.FORECAST)
def forecast(
    file: File = None,
    example: Example = None,
    format: Annotated[Format | None, _format_option(Format)] = None,
    output: OutputPath = None,
    url: Url = None,
    api_key: ApiKey = None,
    **given: object,
) -> None:
    """Forecast one place, or every place in a file."""
    _check_paths(file, example, output)
    format = format or _format_for(output, Format)
    _check_workbook(format, output)
    if given["hub_target"] and format != "hubverse":
        raise typer.BadParameter("--hub-target needs --format hubverse.")
    from .terminal import commands

    job = commands.Job.of(file, example, options.as_query(given), format, output, url, api_key)
    _exit_unless(commands.forecast(job))


@app.command()
@options.taking(options.ALERTS)
def alerts(
    file: File = None,
    example: Example = None,
    format: Annotated[AlertsFormat | None, _format_option(AlertsFormat)] = None,
    output: OutputPath = None,
    url: Url = None,
    api_key: ApiKey = None,
    **given: object,
) -> None:
    """List whom to call: the series that are unusually high, or silent."""
    _check_paths(file, example, output)
    chosen = format or _format_for(output, AlertsFormat)
    _check_workbook(chosen, output)
    from .terminal import commands

    query = options.as_query(given | {"alerts": True})
    written: Format = "alerts" if chosen == "csv" else chosen
    job = commands.Job.of(file, example, query, written, output, url, api_key)
    _exit_unless(commands.forecast(job, only_alerts=True))


@app.command()
@options.taking(options.BACKTEST)
def backtest(
    file: File = None,
    example: Example = None,
    format: Annotated[TextOrJson | None, _format_option(TextOrJson)] = None,
    output: OutputPath = None,
    url: Url = None,
    api_key: ApiKey = None,
    **given: object,
) -> None:
    """Score each model on the past of one place, or of every place in a file."""
    _check_paths(file, example, output)
    format = format or _format_for(output, TextOrJson)
    from .terminal import commands

    job = commands.Job.of(file, example, options.as_query(given), format, output, url, api_key)
    _exit_unless(commands.backtest(job))


@app.command()
@options.taking(options.READ)
def read(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table.", allow_dash=True)],
    format: Annotated[TextOrJson | None, _format_option(TextOrJson)] = None,
    output: OutputPath = None,
    **given: object,
) -> None:
    """Show how a file is read, and account for each of its rows."""
    _check_paths(file, None, output)
    format = format or _format_for(output, TextOrJson)
    from .terminal import commands

    _exit_unless(
        commands.read(commands.Job.of(file, None, options.as_query(given), format, output))
    )


def _add_paper(route: str) -> None:
    @app.command(route, help=_PAPERS[route], rich_help_panel="The papers' models")
    @options.taking({"Computing": options.PAPERS[route]})
    def paper(
        file: File = None,
        example: Example = None,
        format: Annotated[PaperFormat | None, _format_option(PaperFormat)] = None,
        output: OutputPath = None,
        url: Url = None,
        api_key: ApiKey = None,
        **given: object,
    ) -> None:
        query = options.as_query(given)
        if file or example or not _IN_PLACE_OF_A_FILE & dict(query).keys():
            _check_paths(file, example, output)
        format = format or _format_for(output, PaperFormat)
        from .terminal import commands

        commands.paper(route, commands.Job.of(file, example, query, format, output, url, api_key))


for _route in _PAPERS:
    _add_paper(_route)


@app.command(rich_help_panel="The papers' models")
def generation_interval(
    interval: Annotated[
        str, typer.Argument(metavar="NAME", help=f'{options.PRESETS}, or JSON: {{"mean", "sd"}}.')
    ],
    format: Annotated[PaperFormat | None, _format_option(PaperFormat)] = None,
    output: OutputPath = None,
    url: Url = None,
    api_key: ApiKey = None,
) -> None:
    """Show the distribution of a generation interval."""
    format = format or _format_for(output, PaperFormat)
    from .terminal import commands

    query = [("generation_interval", interval)]
    job = commands.Job.of(None, None, query, format, output, url, api_key)
    commands.paper("generation-interval", job)


@app.command()
def serve(
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="0.0.0.0 lets other machines in.")
    ] = "127.0.0.1",
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="The port to listen on.")
    ] = 8000,
    workers: Annotated[
        int, typer.Option(min=1, metavar="N", help="Processes; one for each core.")
    ] = 1,
) -> None:
    """Start the API and its web page, until Ctrl-C."""
    from .http import process
    from .settings import read_settings
    from .terminal.address import check_address

    read_settings()  # A bad setting should be told before the address is announced.
    check_address(host, port)
    if sys.stderr.isatty() and port:  # Anywhere else, every line of the log is JSON.
        name = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        url = f"http://[{name}]:{port}" if ":" in name else f"http://{name}:{port}"
        typer.echo(f"Inflexion is at {url}, and its API at {url}/docs. Ctrl-C stops it.", err=True)
    process.serve(host, port, workers)


def _format_for(output: Path | None, formats: Any) -> Any:
    return format_for(output, get_args(formats)) if output else "text"


def _exit_unless(every_place_worked: bool) -> None:
    if not every_place_worked:
        raise typer.Exit(_SOME_PLACES_FAILED)


def _check_workbook(format: str, output: Path | None) -> None:
    if format == "xlsx" and output is None and sys.stdout.isatty():
        raise typer.BadParameter("A workbook cannot be shown here. Add --output NAME.xlsx.")


def _check_paths(file: Path | None, example: str | None, output: Path | None) -> None:
    if (file is None) == (example is None) or example not in (None, *_EXAMPLES):
        raise typer.BadParameter(f"Give a FILE, or --example with one of {', '.join(_EXAMPLES)}.")
    if file and output and file.is_file() and output.is_file() and file.samefile(output):
        raise typer.BadParameter("--output would overwrite FILE. Choose another path.")


def run(arguments: Sequence[str] | None = None) -> int:
    """Return the exit status. Whatever stopped the command has been said, in one line."""
    try:
        return app(arguments, prog_name="inflexion", standalone_mode=False) or 0
    except InflexionError as error:
        screen.complain(explain(error))
        return _FAILED
    except OSError as error:  # The disk behind standard output may be full.
        screen.complain(f"{error}.")
        return _FAILED
    except typer.TyperException as error:
        message = error.format_message().removeprefix("Invalid value: ")
        screen.complain(message.replace("Value error, ", ""))
        return error.exit_code


def main() -> None:
    # Our arrays are tiny: BLAS threads would only spin, and spend a container's CPU quota.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    sys.exit(run())
