"""Each case starts from one made-up answer, so that the wording is tested apart from the engine."""

from datetime import date, timedelta

import pytest

from service.report.summary import summarise

TODAY = date(2024, 11, 10)


def day(offset):
    return str(TODAY + timedelta(offset))


def spread(lower, median, upper):
    return {"lower_80": lower, "median": median, "upper_80": upper}


def peak(status, offset, passed=0.05):
    when = spread(day(offset - 5), day(offset), day(offset + 5))
    value = spread(700, 830, 1240)
    return {"status": status, "probability_passed": passed, "date": when, "value": value}


def growth(rate, doubling=None, halving=None):
    return {"rate": {"median": rate}, "doubling_days": doubling, "halving_days": halving}


def inflexion(status, probability):
    return {"status": status, "probability": probability, "date": day(-6), "candidates": [{}]}


def warned(code, *offsets):
    return [{"code": code, "message": "", "dates": [day(offset) for offset in offsets]}]


def rows(lower, median, upper, **more):
    return [{"date": day(k), **spread(lower, median, upper), **more} for k in range(1, 29)]


def said(**changes):
    """Without `observed` or `models`, as a brief answer is."""
    rising = {
        "as_of": day(0),
        "step": "day",
        "target": "active",
        "label": "patients in hospital",
        "phase": "accelerating",
        "inflexion": inflexion("not_reached", 0.2),
        "peak": peak("speculative", 25),
        "growth": growth(0.07, doubling=9.9),
        "forecast": rows(400, 612, 900),
        "warnings": [],
        **dict.fromkeys(["total", "wave", "capacity", "season"]),
    }
    return summarise(rising | changes)


FALLING = {
    "phase": "declining",
    "inflexion": inflexion("confirmed", 0.99),
    "peak": peak("passed", -12, passed=0.99),
    "growth": growth(-0.05, halving=13.9),
}
DEATHS = {"target": "new_cases", "label": "deaths"}
NO_PEAK = {"status": "none", "probability_passed": None, "date": None, "value": None}


def test_a_rising_wave_gives_its_pace_and_no_firm_peak():
    assert said() == (
        "Patients in hospital are rising, doubling every 10 days. "
        "Expect about 610 on 24 November (80% range: 400 to 900). "
        "The peak is speculative, but may come in early December."
    )


def test_an_inflexion_is_growth_that_slows_and_not_a_turn():
    slowing = {"phase": "slowing", "inflexion": inflexion("likely", 0.8), "peak": peak("ahead", 9)}
    assert said(**slowing) == (
        "Patients in hospital are still rising, but growth probably began to slow around "
        "4 November (80% chance). Expect the peak around 19 November at about 830 "
        "(80% ranges: 14 to 24 November; 700 to 1,200)."
    )
    assert "may have begun to slow (61% chance)" in said(inflexion=inflexion("possible", 0.61))


def test_a_falling_count_gives_its_total_and_its_end():
    wave = {"end": {"probability": 0.9, "date": spread(day(20), day(35), day(60))}}
    assert said(**FALLING, **DEATHS, total=spread(2100, 3400, 5200), wave=wave) == (
        "Deaths peaked around 29 October at about 830 a day, and are now halving every 14 days. "
        "Expect about 3,400 more by 8 December (80% range: 2,100 to 5,200); "
        "the wave is likely to be down to a tenth of its peak in mid-December."
    )


@pytest.mark.parametrize(
    ("probability", "at_once", "opening", "ending"),
    [
        (0.8, 0, "There is an 80% chance of passing the capacity of 1,250 by 8 December; ", ""),
        (1, 0.97, "The forecast is above the capacity of 1,250 from its start, on 11 Nov", ""),
        (1, 0, "The capacity of 1,250 will almost certainly be passed, around 19 November.", ""),
        (0, 0, "Patients", "passing the capacity of 1,250 by 8 December is under 1%."),
    ],
)
def test_capacity_comes_first_only_if_it_is_at_risk(probability, at_once, opening, ending):
    capacity = {"value": 1250, "probability": probability, "date": spread(day(5), day(9), day(20))}
    forecast = rows(400, 612, 900, probability_over_capacity=at_once)
    sentence = said(capacity=capacity, forecast=forecast)
    assert sentence.startswith(opening)
    assert sentence.endswith(ending)


@pytest.mark.parametrize(
    ("label", "opening"),
    [
        ("percent of visits", "Percent of visits is"),
        ("ICU beds occupied", "ICU beds occupied are"),
        ("people in hospital", "People in hospital are"),
        ("measles incidence", "Measles incidence is"),
        ("influenza-like illness", "Influenza-like illness is"),
        ("cases per 100,000", "Cases per 100,000 are"),
        ("mRNA copies", "mRNA copies are"),
        ("a\nb", "A b is"),
        (" ", "Values are"),
    ],
)
def test_the_verb_agrees_with_the_label(label, opening):
    assert said(label=label).startswith(f"{opening} rising")


@pytest.mark.parametrize("code", ["incomplete_tail", "doubtful_fall", "doubtful_rise"])
def test_reports_in_doubt_announce_no_peak_or_turn(code):
    # While a wave's fall rests on such reports, the service gives it no more than 0.6.
    unsure = {"inflexion": inflexion("possible", 0.6), "peak": peak("speculative", -12, passed=0.6)}
    sentence = said(**FALLING | unsure, warnings=warned(code, -2, -1, 0))
    assert sentence.startswith("It is too soon to tell the trend in patients in hospital: ")
    assert not any(word in sentence for word in ("peak", "slow", "halving"))


def test_a_recent_peak_stands_beside_doubted_reports_but_not_beside_replaced_ones():
    assert "peaked around" in said(**FALLING, warnings=warned("doubtful_fall", -2, -1, 0))
    assert "too soon to tell" in said(**FALLING, warnings=warned("incomplete_tail", -2, -1, 0))


def test_a_peak_long_before_the_doubtful_reports_stands():
    old = FALLING | {"peak": peak("passed", -50, passed=0.99)}
    sentence = said(**old, warnings=warned("doubtful_fall", 0))
    assert "peaked around 21 September at about 830, and are now falling; a holiday" in sentence


def test_a_pace_needs_more_than_a_few_cases():
    assert said(forecast=rows(1, 3, 8)).startswith("Patients in hospital are rising. ")


def test_a_forecast_against_the_trend_says_so():
    assert "though, expects a fall." in said(warnings=warned("trend_may_change"))
    assert "though, expects a rise." in said(**FALLING, warnings=warned("trend_may_change"))


def test_a_far_date_has_its_year_and_an_old_peak_comes_second():
    old = FALLING | {"phase": "flat", "growth": growth(0), "peak": peak("passed", -300, 0.99)}
    assert "no clear trend now; the last wave peaked around 15 January 2024 at" in said(**old)


def test_between_seasons_the_coming_one_is_named():
    season = {"probability_above_usual": 0.2}
    unbegun = {"inflexion": inflexion("not_reached", 0.1) | {"candidates": []}, "phase": "flat"}
    sentence = said(**unbegun, growth=growth(0), peak=peak("speculative", 66), season=season)
    assert sentence.startswith("Patients in hospital are between waves.")
    assert "The coming season may peak in mid-January at about 830" in sentence
    assert sentence.endswith("lower than usual (80% chance).")


def test_months_are_named_without_a_day():
    forecast = [{"date": f"2025-0{k}-01", **spread(300, 500, 800)} for k in (1, 2, 3)]
    when = spread("2025-02-01", "2025-03-01", "2025-05-01")
    sentence = said(
        **DEATHS,
        step="month",
        as_of="2024-12-01",
        forecast=forecast,
        peak=peak("ahead", 0) | {"date": when},
    )
    assert "around March 2025 at about 830 a month (80% ranges: February to May 2025;" in sentence


@pytest.mark.parametrize(
    ("total", "ending"),
    [
        (spread(0, 0, 0), "There will probably be no more by 8 December."),
        (spread(0, 0, 3), "There will probably be no more by 8 December (80% range: 0 to 3)."),
        (spread(0, 2, 9), "Expect about 2 more by 8 December (80% range: 0 to 9)."),
    ],
)
def test_few_cases_are_given_as_a_total(total, ending):
    sentence = said(**DEATHS, phase="quiet", peak=NO_PEAK, total=total, forecast=rows(0, 0, 1))
    assert sentence == f"There have been no deaths in the last two weeks. {ending}"


def test_a_rate_keeps_its_decimals_and_is_never_added_up():
    rate = {"label": "percent of visits", "target": "new_cases", "warnings": warned("not_counts")}
    sentence = said(**FALLING, **rate, total=spread(40, 60, 90), forecast=rows(1.61, 2.34, 3.3))
    assert "at about 830, and is now" in sentence
    assert "Expect about 2.3 on 24 November (80% range: 1.6 to 3.3)" in sentence
