"""What an answer says about each signal that was sent."""

from typing import Annotated

from pydantic import Field
from typing_extensions import TypedDict


class SignalValue(TypedDict):
    """One step of a signal, as it was sent."""

    date: str
    value: float | None


class SignalUse(TypedDict):
    """A signal, and what it did to the forecast."""

    name: str
    used: Annotated[bool, Field(description="Whether the engine read it.")]
    change: Annotated[
        float | None,
        Field(description="Its change in two weeks, or in one month: 0.4 is a rise of 40%."),
    ]
    effect: Annotated[
        float | None,
        Field(
            description="Its share of what the signals did to the median four weeks or three "
            "months ahead: 0.2 raised it by 20%. Null if it was not used."
        ),
    ]
    observed: Annotated[
        list[SignalValue],
        Field(description="Its values on the dates of `observed`. Empty with detail=brief."),
    ]
