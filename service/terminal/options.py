"""The query's options as the command's. They are passed on as text, for the schemas to check."""

import inspect
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar

import typer

CommandT = TypeVar("CommandT", bound=Callable[..., None])
SWITCH = " "  # A switch takes no value, but an empty metavar would be shown as <bool>.
_SWITCHES_OFF = {"no_repair": "repair", "month_first": "day_first"}
_SWITCHES_OFF |= {"no_alerts": "alerts", "no_rolling_sum": "rolling_sum"}
_OF_THE_SCENARIO = {"scenario_from": "from", "delay_days": "delay_days", "stay_days": "stay_days"}


@dataclass(frozen=True)
class Option:
    name: str
    metavar: str
    help: str
    kind: Any = str


Panels = dict[str, tuple[Option, ...]]
"""A command's options, under the headings that its help shows."""


_SERIES = (
    Option("as_of", "DATE", "Use nothing dated later than this."),
    Option("horizon", "STEPS", "How far ahead. Default: 28 days, 4 weeks or 3 months."),
    Option("target", "NAME", "What to forecast: active or new_cases."),
    Option("missing", "MEANING", "A missing count is unknown (default) or zero."),
    Option("incomplete_steps", "N", "Leave out the last N steps, and forecast them."),
    Option("max_delay", "STEPS", "With report dates: when a count is final."),
    Option("no_repair", SWITCH, "Use the numbers exactly as they are.", bool),
    Option("country", "CODE", "Whose public holidays may lower the reports, such as BR."),
)
PRESETS = "sars, influenza, covid19, ebola, measles, mpox, rsv, cholera, dengue, mers, paper"
_INTERVAL = Option("generation_interval", "NAME", f"For Rt: {PRESETS}, or JSON.")
_LABEL = Option("label", "TEXT", 'What is measured, such as "patients in hospital".')
_POPULATION = Option("population", "N", "Of the place. SIR needs it.")
_PERIODS = (
    Option("period_start", "DATE", "The first day of the first period."),
    Option("period_days", "N", "The length of a period. Default: 14."),
    Option("restore_growth", "JSON", 'Exponential growth through {"from": DATE, "to": DATE}.'),
)
_ALERTS_OR_NOT = (
    Option("alerts", SWITCH, "Add alerts to JSON too. Text always has them.", bool),
    Option("no_alerts", SWITCH, "Leave the alerts out.", bool),
)
_ALERTS = (
    Option("alpha", "CHANCE", "Each method's chance of a false alarm. Default: 0.01."),
    Option("alert_at", "N", "A value this high is always an alert. 1 makes one case an alert."),
    Option("baseline_excludes", "SPAN", "Leave out 2020, or 2020-03-01/2022-06-30.", list[str]),
)
_SURVEILLANCE = (
    Option("since", "DATE", "Say what has changed since this date."),
    *_ALERTS,
    Option("season_weeks", "WEEKS", "A fixed season, such as 40-20. Default: it is found."),
    Option("intensity_from", "NAME", "The season's levels rest on peaks or highest_weeks."),
)
_GROUP_SETTINGS = Option("groups", "JSON", 'Each group\'s own options: {"icu": {"capacity": 40}}.')
_MANY = (
    Option("sum_as", "NAME", "Add the sum of the places, under this name."),
    Option("together", SWITCH, "Let the places inform each other.", bool),
    Option("combine_as", "NAME", "Add the sum of the groups in each place, under this name."),
    _GROUP_SETTINGS,
    Option("overrides", "JSON", 'Single capacities: [{"location": "Cork", "capacity": 90}].'),
)
_WRITING = (
    Option("title", "TEXT", "The heading of a briefing or a chart."),
    Option("note", "TEXT", "A line under that heading, such as the source."),
    Option("show_signal", "NAME", "The signal to draw beside the target, or none."),
    Option("bom", SWITCH, "Mark a CSV file as UTF-8, for Excel.", bool),
)
_CAPACITY = Option("capacity", "N", "Beds, or an alert level. A file's own column wins.")
FORECAST: Panels = {
    "Forecasting": (
        _CAPACITY,
        _LABEL,
        *_SERIES,
        _POPULATION,
        _INTERVAL,
        Option("model", "NAME", "auto (default), ebt, art or sir."),
        Option("detail", "LEVEL", "full adds the papers' models. brief has no chart."),
    ),
    "Many places or groups": _MANY,
    "What if transmission changes?": (
        Option("scenario", "FACTOR", "0.7 is 30% less transmission."),
        Option("scenario_from", "DATE", "Its first day. Default: after the last report."),
        Option("delay_days", "DAYS", "From an infection to its report. Default: 7."),
        Option("stay_days", "DAYS", "For beds, the average stay. Default: 7."),
    ),
    "Alerts and seasons": (*_ALERTS_OR_NOT, *_SURVEILLANCE),
    "Writing": (
        *_WRITING,
        Option("quantiles", "LEVELS", "Levels to add to each row, such as 0.1,0.9.", list[str]),
        Option("samples", "N", "Add this many sample paths, up to 500."),
        Option("reference_date", "DATE", "For a hub: the date from which horizons count."),
        Option("hub_target", "NAME", "For a hub: its name for the target."),
    ),
}
ALERTS: Panels = {
    "Alerts and seasons": _SURVEILLANCE,
    "Forecasting": (_CAPACITY, _LABEL, *_SERIES),
    "Many places or groups": _MANY,
    "Writing": _WRITING,
}
BACKTEST: Panels = {
    "Replaying": (
        Option("every", "STEPS", "Between origins. Default: a week."),
        *_SERIES,
        _POPULATION,
        _INTERVAL,
        _LABEL,
        _CAPACITY,
        _GROUP_SETTINGS,
    ),
    "Alerts": (*_ALERTS_OR_NOT, *_ALERTS),
}
READ: Panels = {"Rows": (_SERIES[0], _CAPACITY)}
PAPERS = {
    "rt": (
        _INTERVAL,
        Option("method", "NAME", "cori (default), or the MaxEnt paper's: paper."),
        Option("window", "DAYS", "Over which Cori's R is constant. Default: 7."),
        *_PERIODS,
        *_SERIES,
    ),
    "ebt": (
        Option("method", "NAME", "fit (default), or the paper's rule: paper."),
        Option("inflexion_date", "DATE", "Default: detected."),
        Option("sigma", "N", "The curve's width, or fit."),
        Option("start_date", "DATE", "With --sigma fit, the start to hold fixed."),
        Option("inflexion", "JSON", 'In place of FILE: {"date", "value", "slope"}.'),
        *_SERIES,
    ),
    "art": (
        Option("wave_start", "DATE", "Fit from this date. Default: the current wave's."),
        Option("parameters", "JSON", "In place of FILE: simulate these."),
        *_SERIES,
    ),
    "sir": (
        _POPULATION,
        _INTERVAL,
        Option("infectious_days", "DAYS", "Default: the generation interval's mean."),
        Option("rt_future", "NAME", "constant (default) or decay."),
        Option("scenarios", "JSON", 'What-ifs: a list of {"name", "from", "rt_factor"}.'),
        Option("solver", "NAME", "rk4 (default), or the paper's daily steps: euler."),
        Option("start", "DATE", "In place of FILE, with --active N and --rt."),
        Option("rt", "R", 'With --start: a number, or a list of {"from", "value"}.'),
        Option("removed", "N", "With --start: people who are no longer susceptible."),
        *_PERIODS,
        *_SERIES,
    ),
}
FILE = (
    Option("location", "PLACE", "Read this place only."),
    Option("group", "NAME", "Read this group only."),
    Option("date", "COLUMN", "The dates, weeks or months."),
    Option("year", "COLUMN", "The years, or the one year itself."),
    Option("week", "COLUMN", "The numbers of the weeks."),
    Option("month", "COLUMN", "The months."),
    Option("reported_on", "COLUMN", "The day on which each count was added."),
    Option("published_on", "COLUMN", "The day on which each whole figure was published."),
    Option("ignore_report_dates", SWITCH, "Read one date column only.", bool),
    Option("location_column", "COLUMN", "The places."),
    Option("group_column", "COLUMN", "The diseases, or other groups."),
    Option("place_columns", "COLUMNS", "Columns that are each a place, or * for all.", list[str]),
    Option("measure_columns", "COLUMNS", "Columns to forecast, each as a group.", list[str]),
    Option("signal", "NAME:COLUMN", "A column that may lead the measure. Repeatable.", list[str]),
    Option("ignore_columns", "COLUMNS", "Read the file without these.", list[str]),
    Option("reporting_column", "COLUMN", "The number or share of sites that reported."),
    Option("capacity_column", "COLUMN", "Each place's capacity."),
    Option("population_column", "COLUMN", "Each place's population."),
    Option("new_cases", "COLUMN", "Counts per day, week or month."),
    Option("active", "COLUMN", "People ill or in hospital."),
    Option("cumulative_cases", "COLUMN", "The running total of cases."),
    Option("cumulative_deaths", "COLUMN", "The running total of deaths."),
    Option("cumulative_recovered", "COLUMN", "The running total of recoveries."),
    Option("measure", "NAME", "Which of these a wide file holds."),
    Option("where", "COLUMN:VALUE", "Keep these rows. Repeatable.", list[str]),
    Option("sum_over", "COLUMN", "Add up subgroups. Repeatable.", list[str]),
    Option("line_list", SWITCH, "Each row is one case.", bool),
    Option("rolling_sum", SWITCH, "Each day's value is the sum of the last 7 days.", bool),
    Option("no_rolling_sum", SWITCH, "It is not, whatever the heading says.", bool),
    Option("lone_dates", "ACTION", "keep or drop a date that lies months from all others."),
    Option("not_reported", "TEXT", "Text that stands for no value. Repeatable.", list[str]),
    Option("day_first", SWITCH, "03/04/2020 is 3 April.", bool),
    Option("month_first", SWITCH, "03/04/2020 is 4 March.", bool),
    Option("week_system", "NAME", "iso (from Monday) or mmwr (Sunday)."),
    Option("week_dates", "END", "A week is dated by its start or its end."),
    Option("encoding", "NAME", "Such as utf-8, cp1252 or gbk."),
    Option("separator", "MARK", "One of , ; | tab space"),
    Option("decimal", "MARK", "The decimal mark: . or ,"),
    Option("sheet", "NAME", "A sheet's name, or position from 1."),
    Option("header_row", "N", "The row with the headings, from 1."),
    Option("reading", "PATH", "Use the options that --save-reading wrote."),
    Option("save_reading", "PATH", "Write how the file was read, to use again."),
    Option("no_questions", SWITCH, "Never ask how to read the file.", bool),
)
_GROUPS = (FILE, *FORECAST.values(), *BACKTEST.values(), *PAPERS.values())
NAMES = {option.name for group in _GROUPS for option in group}
NAMES |= {"url", "api_key", "format", "output"}


def taking(own: Panels) -> Callable[[CommandT], CommandT]:
    """Give a command these options and those for files, which it receives as `**given`."""
    panels = own | {"Reading a table (usual files need none)": FILE}

    def extend(command: CommandT) -> CommandT:
        *named, _given = inspect.signature(command).parameters.values()
        named += [_parameter(one, panel) for panel, group in panels.items() for one in group]
        command.__dict__["__signature__"] = inspect.Signature(named)
        return command

    return extend


def _parameter(option: Option, panel: str) -> inspect.Parameter:
    described = typer.Option(
        flag_for(option.name),
        metavar=option.metavar,
        help=option.help,
        rich_help_panel=panel,
        show_default=False,
    )
    return inspect.Parameter(
        option.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[option.kind | None, described],
    )


def flag_for(field: str) -> str:
    """Return the flag that sets a field of a request, or the field's name if there is none."""
    for name, part in {"scenario": "transmission", **_OF_THE_SCENARIO}.items():
        if field == f"scenario.{part}":
            field = name
    return f"--{field.replace('_', '-')}" if field in NAMES else field


def as_query(given: Mapping[str, object]) -> list[tuple[str, str]]:
    """Return the flags that were given as the names and texts of a query."""
    stated = {name: value for name, value in given.items() if value not in (None, False)}
    if parts := {part: stated.pop(one) for one, part in _OF_THE_SCENARIO.items() if one in stated}:
        stated["scenario"] = json.dumps({"transmission": stated.get("scenario"), **parts})
    return [
        (_SWITCHES_OFF[name], "false") if name in _SWITCHES_OFF else (name, str(item))
        for name, value in stated.items()
        for item in (value if isinstance(value, list) else [value])
    ]
