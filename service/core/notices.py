"""The entries of a response's `warnings`: every repair, assumption and fallback."""

from collections.abc import Iterable
from datetime import date

from typing_extensions import TypedDict


class Notice(TypedDict):
    """A repair, assumption or fallback, with the dates that it touches."""

    code: str
    message: str
    dates: list[str]


def notice(code: str, message: str, dates: Iterable[date] = ()) -> Notice:
    return {"code": code, "message": message, "dates": [day.isoformat() for day in dates]}


def counted(number: int, noun: str) -> str:
    """Such as "1 day" or "1,200 days"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
