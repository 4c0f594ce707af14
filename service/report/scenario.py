"""The sentences that compare a scenario with the forecast."""

from ..schemas.forecast import Forecast, ScenarioForecast
from .words import amount, exact_number, label_of, percent, spoken_date, spoken_step


def summarise_scenario(forecast: Forecast, scenario: ScenarioForecast) -> str:
    sentences = [f"{_condition(forecast, scenario)}, {_outcome(forecast, scenario)}."]
    before, after = forecast["capacity"], scenario["capacity"]
    if before and after and not before["over_since"]:
        was, becomes = percent(before["probability"]), percent(after["probability"])
        change = f"stays at {was}" if was == becomes else f"goes from {was} to {becomes}"
        limit = exact_number(before["value"])
        sentences.append(f"The chance of passing the capacity of {limit} {change}.")
    if scenario["is_interval_assumed"] and scenario["transmission"] != 1:
        sentences.append(
            f"This is only a rough guide: the disease is not known, so it assumes "
            f"{scenario['generation_days']:g} days from one case to the next."
        )
    return " ".join(sentences)


def _condition(forecast: Forecast, scenario: ScenarioForecast) -> str:
    change = scenario["transmission"] - 1
    if not change:
        return "If transmission stays as the forecast expects"
    size = f"is {abs(change) * 100:.3g}% {'higher' if change > 0 else 'lower'}"
    start = spoken_date(scenario["from"], today=forecast["as_of"])
    return f"If transmission {'stops' if change == -1 else size} from {start}"


def _outcome(forecast: Forecast, scenario: ScenarioForecast) -> str:
    """Compare totals where the values add up, and otherwise the last date's values."""
    last = spoken_step(scenario["forecast"][-1]["date"], forecast["step"], today=forecast["as_of"])
    before, after = forecast["total"], scenario["total"]
    is_monthly, label = forecast["step"] == "month", label_of(forecast)
    what = f"the total of {label} from now to {'the end of ' * is_monthly}{last}"
    if not before or not after or forecast["is_rate"]:
        before, after = forecast["forecast"][-1], scenario["forecast"][-1]
        what = f"the figure for {label} {'in' if is_monthly else 'on'} {last}"
    low, median, high, unchanged = (
        amount(value, forecast)
        for value in (after["lower_80"], after["median"], after["upper_80"], before["median"])
    )
    interval = f" (80% range: {low} to {high})" if low != high else ""
    comparison = "as in the forecast" if median == unchanged else f"instead of {unchanged}"
    return f"{what} would be about {median}{interval}, {comparison}"
