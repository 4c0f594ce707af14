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


def growth(doubling=None, halving=None):
    return {"doubling_days": doubling, "halving_days": halving}


def latest(trend, change, value=430, **more):
    figures = {"value": value, "previous": value / (1 + change), "change": change}
    return {"trend": trend, "is_estimated": False, "is_confirmed": True} | figures | more


def inflexion(status, probability):
    return {"status": status, "probability": probability, "date": day(-6), "candidates": [{}]}


def warned(code, *offsets):
    return [{"code": code, "message": "", "dates": [day(offset) for offset in offsets]}]


def rows(lower, median, upper):
    return [{"date": day(k), **spread(lower, median, upper)} for k in range(1, 29)]


def capacity(probability, **more):
    when = spread(day(5), day(9), day(20)) if probability >= 0.1 else None
    unset = dict.fromkeys(["over_since", "falls_below", "date_at_current_growth"])
    known = {"value": 1250, "probability": probability, "date": when, "at_risk": bool(when or more)}
    return known | unset | more


def doubtful(direction, reported, location=None):
    def outlook(median):
        value = spread(median / 2, median, median * 2)
        return {"date": day(14), "value": value, "capacity_probability": None}

    found = {"location": location, "dates": [day(0)], "direction": direction, "matters": True}
    readings = {"as_sent": outlook(reported), "left_out": outlook(400)}
    return found | {"reported": reported, "expected": 400} | readings


def said(**changes):
    """Like a brief answer, this has no `observed` and no `models`."""
    rising = {
        "as_of": day(0),
        "step": "day",
        "target": "active",
        "label": "patients in hospital",
        "is_rate": False,
        "phase": "accelerating",
        "latest": latest("rising", 0.72),
        "inflexion": inflexion("not_reached", 0.2),
        "peak": peak("speculative", 25),
        "growth": growth(doubling=9.2),
        "forecast": rows(400, 612, 900),
        "warnings": [],
        "signals": [],
    }
    absent = ["location", "total", "wave", "capacity", "season", "nowcast", "doubtful_report"]
    return summarise(dict.fromkeys(absent) | rising | changes)


FALLING = {
    "phase": "declining",
    "latest": latest("falling", -0.3),
    "inflexion": inflexion("confirmed", 0.99),
    "peak": peak("passed", -12, passed=0.99),
    "growth": growth(halving=13.9),
}
DEATHS = {"target": "new_cases", "label": "deaths"}
NO_PEAK = {"status": "none", "probability_passed": None, "date": None, "value": None}
STEADY = {"phase": "flat", "latest": latest("steady", 0.02), "peak": NO_PEAK, "growth": growth()}


def test_a_rising_wave_leads_with_its_change_and_gives_no_firm_peak():
    assert said() == (
        "Patients in hospital are rising, up 72% in a week to 430, and doubling every 9 days. "
        "Expect about 610 on 24 November (80% range: 400 to 900). "
        "The peak is speculative, but may come in early December."
    )


def test_growth_is_said_to_slow_only_when_that_is_likely():
    slowing = {"phase": "slowing", "latest": latest("rising_more_slowly", 0.12)}
    assert said(**slowing, inflexion=inflexion("likely", 0.8), peak=peak("ahead", 9)) == (
        "Patients in hospital are still rising, up 12% in a week to 430, but growth probably began "
        "to slow around 4 November (80% chance). Expect the peak around 19 November at about 830 "
        "(80% ranges: 14 to 24 November; 700 to 1,200)."
    )
    assert "slow" not in said(inflexion=inflexion("possible", 0.41))


def test_a_falling_count_gives_its_peak_its_total_and_its_end():
    wave = {"end": {"probability": 0.9, "date": spread(day(20), day(35), day(60))}}
    assert said(**FALLING, **DEATHS, total=spread(2100, 3400, 5200), wave=wave) == (
        "Deaths are falling, down 30% in a week to 430 a day, and halving every 14 days. "
        "The wave peaked around 29 October at about 830 a day. "
        "Expect about 3,400 more by 8 December (80% range: 2,100 to 5,200); "
        "the wave is likely to be down to a tenth of its peak in mid-December."
    )


def test_a_fall_without_a_likely_peak_gives_the_chance_of_a_higher_one():
    sentence = said(**FALLING | {"peak": peak("speculative", -12, passed=0.55)})
    assert "there is a 45% chance of a higher one" in sentence
    assert "peaked" not in sentence


def test_unclear_is_not_steady():
    assert said(**STEADY).startswith("Patients in hospital are steady at 430.")
    unclear = said(**STEADY | {"latest": latest("unclear", 0.4)})
    assert unclear.startswith("Patients in hospital are at 430, and the trend is unclear.")


@pytest.mark.parametrize(
    ("found", "words"),
    [
        (capacity(0.8), "There is an 80% chance of passing the capacity of 1,250 by 8 December; "),
        (capacity(1), "Expect to pass the capacity of 1,250 around 19 November (over 99% chance)."),
        (
            capacity(0.05, date_at_current_growth=day(13)),
            "current pace, it is passed on 23 November; the forecast expects growth to ease.",
        ),
        (
            capacity(
                0.5,
                over_since=day(-30),
                falls_below={"probability": 0.7, "date": spread(day(2), day(6), day(20))},
            ),
            "have been over the capacity of 1,250 since 11 October. There is a 70% chance of being "
            "back within it by 8 December; if so, around 16 November.",
        ),
    ],
)
def test_a_capacity_at_risk_comes_before_the_outlook(found, words):
    sentence = said(capacity=found)
    assert 0 < sentence.index(words) < sentence.index("Expect about")


def test_a_safe_capacity_comes_last():
    assert said(capacity=capacity(0)).endswith("capacity of 1,250 by 8 December is under 1%.")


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


def test_a_doubtful_rise_is_given_with_and_without():
    unconfirmed = latest("rising", 2, is_confirmed=False)
    assert said(latest=unconfirmed, doubtful_report=doubtful("rise", 1200)) == (
        "Patients in hospital rose sharply, to 1,200 on 10 November, when about 400 were expected. "
        "The rise is yet to be confirmed. With that report, expect about 1,200 on 24 November "
        "(80% range: 600 to 2,400). Without it, expect about 400 (80% range: 200 to 800)."
    )


def test_a_doubtful_fall_announces_no_peak_or_turn():
    unclear = {"latest": latest("unclear", -0.5, is_confirmed=False)}
    sentence = said(**FALLING | unclear, doubtful_report=doubtful("fall", 200))
    assert sentence.startswith("It is too soon to tell the trend in patients in hospital: the fall")
    assert not any(word in sentence for word in ("peak", "slow", "halving"))


def test_a_decline_that_ends_in_doubtful_reports_names_them():
    falling = FALLING | {"latest": latest("falling", -0.3, is_confirmed=False)}
    sentence = said(**falling, doubtful_report=doubtful("fall", 200))
    assert "the reports from 10 November on may be incomplete. With that report" in sentence


def test_a_sum_names_the_place_whose_report_is_in_doubt():
    sentence = said(location="All", doubtful_report=doubtful("rise", 4000, "Northam"))
    assert "Northam reported 4,000 on 10 November, when about 400 were expected" in sentence


def test_a_signal_explains_a_forecast_that_leaves_the_curve():
    signals = [{"name": "cases", "change": 1.05, "effect": 0.3}]
    assert said(**STEADY, signals=signals).startswith(
        "Patients in hospital are steady at 430, but cases have doubled in two weeks, "
        "so expect a rise."
    )
    assert "Cases have doubled in two weeks, which raises the forecast." in said(signals=signals)
    assert "ases" not in said(signals=[signals[0] | {"effect": 0.03}])


def test_a_range_too_wide_to_act_on_is_called_so():
    assert "too uncertain to plan on: 90 to 4,000 on 24 November" in said(
        forecast=rows(90, 600, 4000)
    )


def test_a_caveat_has_its_date_and_an_old_one_is_left_out():
    assert "a jump on 7 November was not counted as growth" in said(warnings=warned("backlog", -3))
    assert "jump" not in said(warnings=warned("backlog", -30))


def test_a_silent_place_is_told_in_the_past():
    sentence = said(warnings=warned("stopped_reporting", 0))
    assert sentence.startswith("As last reported on 10 November, patients in hospital were rising")


def test_a_pace_needs_more_than_a_few_cases():
    assert "doubling" not in said(latest=latest("rising", 0.72, value=8))


def test_a_pace_that_the_change_does_not_bear_out_is_left_out():
    assert "doubling" not in said(latest=latest("rising", 0.33))


def test_a_forecast_against_the_trend_says_so():
    warnings = warned("trend_may_change")
    assert "though, expects a fall by" in said(warnings=warnings, forecast=rows(100, 200, 400))
    assert "though, expects a rise by" in said(**FALLING, warnings=warnings)


def test_a_far_date_has_its_year():
    sentence = said(**STEADY | {"peak": peak("passed", -300, 0.99)})
    assert "The last wave peaked around 15 January 2024 at" in sentence


def test_between_seasons_the_coming_one_is_named():
    season = {"is_regular": True, "outlook": "about_usual", "level": "baseline"}
    unbegun = {"inflexion": inflexion("not_reached", 0.1) | {"candidates": []}}
    sentence = said(**STEADY | {"peak": peak("speculative", 66)}, **unbegun, season=season)
    assert "The coming season may peak in mid-January at about 830" in sentence
    assert sentence.endswith("likely to be about usual.")


def test_months_are_named_without_a_day():
    forecast = [{"date": f"2025-0{k}-01", **spread(300, 500, 800)} for k in (1, 2, 3)]
    ahead = peak("ahead", 0) | {"date": spread("2025-02-01", "2025-03-01", "2025-05-01")}
    sentence = said(**DEATHS, step="month", as_of="2024-12-01", forecast=forecast, peak=ahead)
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
    sentence = said(**STEADY | {"phase": "quiet"}, **DEATHS, total=total, forecast=rows(0, 0, 1))
    assert sentence == f"There were no deaths in the last two weeks. {ending}"


def test_a_rate_keeps_its_decimals_and_is_never_added_up():
    rate = {"label": "percent of visits", "target": "new_cases", "is_rate": True}
    sentence = said(**FALLING, **rate, total=spread(40, 60, 90), forecast=rows(1.61, 2.34, 3.3))
    assert "Expect about 2.3 on 24 November (80% range: 1.6 to 3.3)" in sentence
