"""What a backtest found, counted and put in plain words, for one place or for many."""

from collections.abc import Iterable, Mapping
from statistics import fmean, median

from ...core.notices import counted
from ...schemas.alerts import PastAlerts
from ...schemas.backtest import (
    Backtest,
    BatchBacktest,
    Origin,
    PeakError,
    Score,
    SignalGain,
    StatementScore,
    Verdict,
)

FEW_ORIGINS = 10
_CLEAR_DIFFERENCE = 0.1  # Errors closer than this to the baseline's are called similar.
_CLEAR_GAIN = 0.02  # The same forecast with and without signals differs much less by chance.
_USUAL_COVERAGE = (0.7, 0.9)

# For each verdict: what the count is out of, and whether a high count is bad.
_STATEMENTS = {
    "peak_topped": ("Peaks called past that were clearly topped later", True),
    "sure_peak_topped": ("Peaks called almost surely past that were clearly topped later", True),
    "peak_called": ("Real peaks that were called past once the curve had fallen", False),
    "turn_doubled": ("Turns called likely after which the curve still doubled", True),
    "turn_called": ("Real turns that were called near the top", False),
    "trend_reversed": ("Trends called rising or falling that then went the other way", True),
    "capacity_warned": ("Times that capacity was passed with a warning beforehand", False),
    "capacity_passed": ("Warnings of capacity after which it was passed", False),
}


def statements_of(judged: Mapping[str, int], counts: Mapping[str, int]) -> list[StatementScore]:
    """`judged` is how often each verdict applied, and `counts` how often it was true."""
    return [
        StatementScore(
            name=name,
            description=description,
            count=counts.get(name, 0),
            out_of=judged[name],
            is_error=is_error,
        )
        for name, (description, is_error) in _STATEMENTS.items()
        if judged.get(name)
    ]


def peak_error_of(origins: Iterable[Origin]) -> PeakError | None:
    """Only peaks that were still to come are judged, since those behind are easy to date."""
    days, heights, dates_held, values_held = [], [], [], []
    for origin in origins:
        actual, when, height = (
            origin["actual_peak"],
            origin["peak"]["date"],
            origin["peak"]["value"],
        )
        if actual and when and height and actual["value"] and actual["date"] > origin["as_of"]:
            days.append(origin["peak_days_off"] or 0)
            heights.append(height["median"] / actual["value"] - 1)
            dates_held.append(when["lower_80"] <= actual["date"] <= when["upper_80"])
            values_held.append(height["lower_80"] <= actual["value"] <= height["upper_80"])
    if not days:
        return None
    return {
        "forecasts": len(days),
        "days": median(map(abs, days)),
        "days_late": median(days),
        "height": round(median(map(abs, heights)), 3),
        "height_above": round(median(heights), 3),
        "date_coverage_80": round(fmean(dates_held), 4),
        "height_coverage_80": round(fmean(values_held), 4),
    }


def verdict_of(score: Score | None, origins: int) -> Verdict:
    if score is None or origins < FEW_ORIGINS:
        return "too_few"
    ratio = score["relative_wis"]
    if ratio is None:  # The baseline made no error at all.
        return "worse" if score["wis"] else "similar"
    if abs(ratio - 1) < _CLEAR_DIFFERENCE:
        return "similar"
    return "better" if ratio < 1 else "worse"


def summary_of(result: Backtest | BatchBacktest, origins: int) -> str:
    if result["scores"] is None:
        return "No series could be replayed."
    score = result["scores"]["auto"]
    sentences = [
        _of_the_errors(result["verdict"], score, origins),
        _of_the_ranges(score["coverage_80"], is_sure=result["verdict"] != "too_few"),
        _of_the_peak(result["peak_error"]),
        *_of_the_statements({each["name"]: each for each in result["statements"]}),
        _of_the_signals(result["signals"]),
        _of_the_alerts(result.get("alerts")),
    ]
    return " ".join(filter(None, sentences))


def _of_the_errors(verdict: Verdict, score: Score, origins: int) -> str:
    opening = {
        "better": "The forecast did better here than repeating the latest reports.",
        "similar": "The forecast did about as well here as repeating the latest reports.",
        "worse": "The forecast did worse here than repeating the latest reports: use it with care.",
        "too_few": "There is too little history to judge the forecast.",
    }[verdict]
    if (ratio := score["relative_wis"]) is None:
        return opening
    return f"{opening} Over {counted(origins, 'past forecast')}, its error was {_against(ratio)}."


def _against(ratio: float) -> str:
    if round(ratio, 2) == 1:
        return "the same"
    return f"{abs(ratio - 1):.0%} {'smaller' if ratio < 1 else 'larger'}"


def _of_the_ranges(held: float, *, is_sure: bool) -> str:
    meaning = ""
    if is_sure and held < _USUAL_COVERAGE[0]:
        meaning = ", so they were too narrow: plan with the 95% range"
    elif is_sure and held > _USUAL_COVERAGE[1]:
        meaning = ", so they were wider than needed"
    return f"Its 80% ranges held {held:.0%} of the values{meaning}."


def _of_the_peak(error: PeakError | None) -> str:
    if error is None:
        return ""
    return (
        f"In {counted(error['forecasts'], 'forecast')} of a coming peak, the date was typically "
        f"{counted(round(error['days']), 'day')} off, and the height {error['height']:.0%}."
    )


def _of_the_statements(statements: Mapping[str, StatementScore]) -> Iterable[str]:
    """Tell the two errors that give false comfort."""
    if said := statements.get("peak_topped"):
        yield (
            f"It said {counted(said['out_of'], 'time')} that a peak had passed, and was wrong in "
            f"{said['count'] or 'none'} of them."
        )
    if passed := statements.get("capacity_warned"):
        yield (
            f"It had warned on {passed['count']:,} of the {counted(passed['out_of'], 'date')} "
            "after which capacity was passed."
        )


def _of_the_signals(gain: SignalGain | None) -> str:
    if gain is None or (ratio := gain["relative_wis"]) is None:
        return ""
    if abs(ratio - 1) < _CLEAR_GAIN:
        return "The signals made no clear difference."
    return f"With the signals its error was {_against(ratio)} than without them."


def _of_the_alerts(alerts: PastAlerts | None) -> str:
    if alerts is None:
        return ""
    dates = counted(alerts["dates_judged"], "date")
    if not alerts["episodes"]:
        return f"No alert or watch would have been raised on the {dates} judged."
    return (
        f"Of {dates} judged, {alerts['alerts'] or 'none'} would have raised an alert and "
        f"{alerts['watches'] or 'none'} a watch, in {counted(alerts['episodes'], 'episode')}."
    )
