"""What one value says as a day, a week or a month, before the rest of its column is known."""

import re
import unicodedata
from datetime import date, timedelta
from typing import Literal, NamedTuple

from ..errors import InflexionError, refusal
from .words import MONTHS, WEEK_WORDS, WEEKDAYS

DateOrder = Literal["day_first", "month_first", "year_first"]

# Far enough inside what `date` can hold that no horizon or look-back overflows.
FIRST_YEAR, LAST_YEAR = 1000, 9000
FIRST_DAY, LAST_DAY = date(FIRST_YEAR, 1, 1).toordinal(), date(LAST_YEAR, 12, 31).toordinal()
# Thai offices count years from 543 BC. These are the years 1957 to 2056.
BUDDHIST_YEARS, BUDDHIST_LEAD = range(2500, 2600), 543
LONGEST_SPELLING = 100
MONTHS_IN_A_YEAR, MOST_WEEKS = 12, 53

UNIX_EPOCH = date(1970, 1, 1).toordinal()
MILLISECONDS_PER_DAY = 86_400_000
# 1973 to 2286, and as far before 1970. Counts, serials and epoch seconds all lie below.
FEWEST_MILLISECONDS, MOST_MILLISECONDS = 10**11, 10**13

_TIME = re.compile(
    r"(?:t|,? )\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]m)?"
    r" ?(?:[a-z]{1,4})?(?: ?[+-]\d\d(?::?\d\d)?)?(?: ?[(\[].*[)\]])?(?= \d{4}$|$)"
)
_WEEKDAY = re.compile(rf"^(?:{'|'.join(WEEKDAYS)})[a-z]*\.?,? ")
_YEAR_FIRST = re.compile(r"(\d{4}) ?[-/.年 ] ?(\d\d?) ?[-/.月 ] ?(\d\d?)[日.]?")
_THREE_NUMBERS = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)\.?")
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?"
_MONTH = r"(?P<month>[^\W\d_]{3,11})"
_GAP = r"(?: de |[-/., ]{0,3})"
_NAMED_MONTH = (
    re.compile(rf"{_DAY}{_GAP}{_MONTH}{_GAP}(?P<year>\d{{4}}|\d\d)"),
    re.compile(rf"{_MONTH}{_GAP}{_DAY}[-/., ]{{1,2}}(?P<year>\d{{4}}|\d\d)"),
    re.compile(rf"(?P<year>\d{{4}}){_GAP}{_MONTH}{_GAP}{_DAY}"),
)
_WEEK = (
    rf"(?P<starts>{'|'.join(WEEKDAYS)})? ?(?P<word>{'|'.join(WEEK_WORDS)})\.?[- ]?(?P<week>\d\d?)"
)
_WEEK_LABELS = (
    re.compile(rf"(?P<year>\d{{4}})[-/_ ]?{_WEEK}"),
    re.compile(rf"{_WEEK}(?: de |[-/, ]{{1,3}})(?P<year>\d{{4}})"),
    re.compile(r"(?P<year>\d{4}) ?年 ?第?(?P<starts>)(?P<week>\d\d?) ?(?P<word>[周週])"),
)
_ISO_WEEK_DAY = re.compile(r"(\d{4})-w(\d\d)-([1-7])")
_WEEK_WITH_RANGE = re.compile(r"(?:week|w) ?\d\d? \d{4}-\d\d-\d\d - (\d{4})-(\d\d)-(\d\d)")
_ANY_MONTH = rf"(?:{'|'.join(MONTHS)})"
_AROUND_A_DAY = re.compile(
    r"(?:(?:week ending|week ended|w/e):? |\d[\w./ -]{0,16}? (?:-|to|au|al?|bis|~) )?"
    r"(?P<day>\w+[-/. 年][^*(\[]+?) ?(?:\*{1,3}|\(\w\)|\[[^\]]{1,12}\])?"
)
_NO_YEAR = re.compile(
    rf"\d\d?月\d\d?日?|\d\d?[-/]\d\d?|\d\d?\.\d\d?\.|(?:{'|'.join(WEEK_WORDS)}) ?\d\d?"
    rf"|\d\d?{_GAP}{_ANY_MONTH}\.?|{_ANY_MONTH}{_GAP}\d\d?"
)
_WEEK_ALONE = re.compile(rf"(?:{'|'.join(WEEK_WORDS)}) ?\d\d?")
_YEAR_AND_NUMBER = re.compile(r"((?:18|19|20)\d\d)(?:[-/_ ](\d\d?)|\.?(\d\d))")
_NUMBER_AND_YEAR = re.compile(r"(\d\d?)[-/.]((?:18|19|20)\d\d)")
_MONTH_LABELS = (
    re.compile(r"(?P<year>\d{4})(?:[-_ ]?m| ?年 ?)(?P<month>\d\d?) ?月?"),
    re.compile(rf"(?P<month>{_ANY_MONTH}){_GAP}(?P<year>\d{{4}})"),
    re.compile(rf"(?P<year>\d{{4}}){_GAP}(?P<month>{_ANY_MONTH})\.?"),
)
_MONTH_AND_TWO_DIGITS = re.compile(rf"({_ANY_MONTH})\.?[-/ ]'?(\d\d)")
_SPAN = re.compile(r"(\d{4})-(\d\d)-(\d\d) ?(?:/|--?|to) ?(\d{4})-(\d\d)-(\d\d)")
_YEAR = r"(?:19|20)\d\d"
# The forms that end in a letter or hold two words are DHIS2's.
_OTHER_PERIODS = {
    "a fortnight": re.compile(rf"{_YEAR}biw\d\d?"),
    "a period of two months": re.compile(rf"{_YEAR}0[1-6]b"),
    "a quarter": re.compile(rf"{_YEAR}(?:[- ]|nov)?[qt][1-4]|[qt][1-4][-/ ]?{_YEAR}"),
    "a half-year": re.compile(rf"{_YEAR}(?:(?:april|nov)?s|[- ]?h)[12]"),
    "a year": re.compile(_YEAR),
}


class Instant(NamedTuple):
    """Milliseconds since 1970, UTC."""

    milliseconds: int


class WeekLabel(NamedTuple):
    """`starts` is the weekday where the label names it, as DHIS2's 2020SunW53 does.

    `word` is the label's word for a week, which tells something of how its weeks are counted.
    """

    year: int
    week: int
    starts: str | None = None
    word: str = "w"


class ThreeNumbers(NamedTuple):
    """A date such as 03/04/20, with the day that it means in each order that gives one."""

    readings: dict[DateOrder, date]
    dotted: bool


class WeekEnding(NamedTuple):
    """A week whose label spells out its days."""

    day: date


class MonthLabel(NamedTuple):
    """`short_year` marks a spreadsheet's Mar-24, which may as well be the 24th of March."""

    first_day: date
    short_year: bool = False


class YearAndNumber(NamedTuple):
    """A label such as 202403, 2024-03 or 03/2024, which is a month or else a week."""

    year: int
    number: int
    run_together: bool


Spelling = date | Instant | WeekLabel | WeekEnding | MonthLabel | YearAndNumber | ThreeNumbers


def spelling_of(value: object) -> Spelling | None:
    """Return what one value says by itself, or None if it is no date within the accepted years."""
    try:
        if isinstance(value, str):
            return _text_spelling(plain(value)) if len(value) <= LONGEST_SPELLING else None
        if isinstance(value, date):
            return _date(value.year, value.month, value.day)
        if isinstance(value, int | float) and value == int(value):
            return _number_spelling(int(value))
    except (ValueError, OverflowError, TypeError):
        pass
    return None


def is_partial_date(value: object) -> bool:
    """Tell whether this is meant as a date but is unusable, like a day without its year."""
    text = plain(str(value)[:LONGEST_SPELLING])
    return bool(_NO_YEAR.fullmatch(text) or (_other_period(text) and not text.isdecimal()))


def is_day_without_year(text: str) -> bool:
    text = plain(text[:LONGEST_SPELLING])
    return bool(_NO_YEAR.fullmatch(text)) and not _WEEK_ALONE.fullmatch(text)


def _other_period(text: str) -> str | None:
    return next((name for name, form in _OTHER_PERIODS.items() if form.fullmatch(text)), None)


def plain(text: str) -> str:
    """Return the text in lower case, with single spaces, and without accents or long dashes."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", re.sub("[\u2010-\u2015\u2212]", "-", text))
        text = "".join(char for char in letters if unicodedata.category(char) not in ("Mn", "Cf"))
        text = text.replace("\N{LATIN SMALL LETTER DOTLESS I}", "i")
    return " ".join(text.lower().split())


def _date(year: int | str, month: int | str, day: int | str) -> date:
    if isinstance(year, str) and len(year) == 2:
        year = int(year) + (2000 if int(year) < 69 else 1900)  # as POSIX strptime does
    if int(year) in BUDDHIST_YEARS:
        year = int(year) - BUDDHIST_LEAD
    if not FIRST_YEAR <= int(year) <= LAST_YEAR:
        raise ValueError(year)
    return date(int(year), int(month), int(day))


def _number_spelling(number: int) -> Spelling | None:
    if FEWEST_MILLISECONDS <= abs(number) < MOST_MILLISECONDS:
        return Instant(number)
    if match := _YEAR_AND_NUMBER.fullmatch(str(number)):
        return _year_and_number(match)
    return _date(number // 10_000, number // 100 % 100, number % 100)


def _text_spelling(text: str) -> Spelling | None:
    text = _WEEKDAY.sub("", _TIME.sub("", text)) if not _WEEK_LABELS[1].fullmatch(text) else text
    return _plain_spelling(text) or _last_day_spelling(text)


def _last_day_spelling(text: str) -> Spelling | None:
    """Read the day in "week ending 3/4/20" or "28/3 - 3/4/2020", or before a footnote's mark."""
    match = None if _SPAN.fullmatch(text) else _AROUND_A_DAY.fullmatch(text)
    spelling = _plain_spelling(match["day"]) if match and match["day"] != text else None
    return spelling if isinstance(spelling, date | ThreeNumbers) else None


def _plain_spelling(text: str) -> Spelling | None:
    if text.isdecimal():
        return _number_spelling(int(text))
    if match := _YEAR_FIRST.fullmatch(text):
        return _date(*match.groups())
    if match := _THREE_NUMBERS.fullmatch(text):
        return _three_numbers(*match.groups())
    for pattern in _NAMED_MONTH:
        if (match := pattern.fullmatch(text)) and match["month"] in MONTHS:
            return _date(match["year"], MONTHS[match["month"]], match["day"])
    if match := _YEAR_AND_NUMBER.fullmatch(text):
        return _year_and_number(match)
    if (match := _NUMBER_AND_YEAR.fullmatch(text)) and 1 <= int(match[1]) <= MOST_WEEKS:
        return YearAndNumber(int(match[2]), int(match[1]), run_together=False)
    if match := _SPAN.fullmatch(text):
        return _span(_date(*match.groups()[:3]), _date(*match.groups()[3:]))
    return None if _other_period(text) else _week_spelling(text) or _month_spelling(text)


def _year_and_number(match: re.Match[str]) -> YearAndNumber | None:
    number = int(match[2] or match[3])
    is_possible = 1 <= number <= MOST_WEEKS
    return YearAndNumber(int(match[1]), number, match[0].isdecimal()) if is_possible else None


def _span(first: date, last: date) -> Spelling | None:
    if (last - first).days == len(WEEKDAYS) - 1:
        return WeekEnding(last)
    is_a_month = first == last.replace(day=1) and (last + timedelta(days=1)).day == 1
    return MonthLabel(first) if is_a_month else None


def _month_spelling(text: str) -> MonthLabel | None:
    for pattern in _MONTH_LABELS:
        if match := pattern.fullmatch(text):
            return MonthLabel(_date(match["year"], MONTHS.get(match["month"], match["month"]), 1))
    if match := _MONTH_AND_TWO_DIGITS.fullmatch(text):
        return MonthLabel(_date(match[2], MONTHS[match[1]], 1), short_year=True)
    return None


def _week_spelling(text: str) -> Spelling | None:
    for pattern in _WEEK_LABELS:
        if match := pattern.fullmatch(text):
            year = _date(match["year"], 1, 1).year
            return WeekLabel(year, int(match["week"]), match["starts"] or None, match["word"])
    if match := _WEEK_WITH_RANGE.fullmatch(text):
        return WeekEnding(_date(*match.groups()))
    if match := _ISO_WEEK_DAY.fullmatch(text):
        day = date.fromisocalendar(*map(int, match.groups()))
        return _date(day.year, day.month, day.day)
    return None


def _three_numbers(first: str, mark: str, second: str, third: str) -> ThreeNumbers | None:
    orders: dict[DateOrder, tuple[str, str, str]] = {
        "day_first": (third, second, first),
        "month_first": (third, first, second),
    }
    if len(first) == len(third) == 2:
        orders["year_first"] = (first, second, third)
    readings = {}
    for order, parts in orders.items():
        try:
            readings[order] = _date(*parts)
        except ValueError:
            continue
    return ThreeNumbers(readings, dotted=mark == ".") if readings else None


def too_coarse(shown: str, period: str, *, field: str) -> InflexionError:
    message = (
        f"{shown} is {period}. A forecast needs daily, weekly or monthly values, dated like "
        "2020-04-03, 2020-W14 or 2020-04."
    )
    return refusal("too_coarse", field, message)


def not_a_date(value: object, shown: str, *, field: str) -> InflexionError:
    """Return the error for an unreadable date. `shown` gives the value and where it is."""
    text = plain(str(value)[:LONGEST_SPELLING])
    if _NO_YEAR.fullmatch(text):
        message = f"The year is missing from {shown}. Write dates in full, such as 2020-04-03."
        return refusal("missing_year", field, message)
    if period := _other_period(text):
        return too_coarse(shown, period, field=field)
    hint = ""
    if re.fullmatch(r"[2-6]\d{4}(\.\d+)?", text):
        hint = " If it is a spreadsheet's day number, format the cells as dates and save again."
    message = (
        f"{shown} is not a date. Write a day like 2020-04-03, a week like 2020-W14 or a month "
        f"like 2020-04, in the years {FIRST_YEAR} to {LAST_YEAR}.{hint}"
    )
    return refusal("invalid_date", field, message)
