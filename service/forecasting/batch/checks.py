"""The faults of a batch as a whole, which are found before any series is read."""

from collections.abc import Iterable

from ...core.limits import Limits
from ...core.messages import Message
from ...core.notices import Notice, notice
from ...errors import quoted, refusal
from ...intake import handling_of, horizon_of
from ...mechanistic.interval.result import resolve
from ...schemas.requests import BatchRequest, GroupOptions
from ...schemas.series_forms import tidy_name
from ..task import check_since
from .layout import Layout

_MOST_GROUPS_SUMMED = 500  # Each sum's paths are held until all of the series are forecast.
_GROUPS_SHOWN = 12


def check(request: BatchRequest, limits: Limits) -> list[Notice]:
    """Refuse what would fail for every series, before any of the answer is sent.

    Return the warnings about the request as a whole.
    """
    count = len(request.locations)
    if count > limits.max_locations:
        message = f"Found {count:,} locations; the limit is {limits.max_locations:,}. Split them."
        raise refusal("too_many_locations", "locations", message)
    values = count * (request.samples or 0) * horizon_of(request.horizon, "day", limits)
    if values > limits.max_sample_values:
        too_many = Message(
            "Locations × samples × horizon is {values:,}; the limit is {most:,}.",
            "Ask for fewer `samples`, or a shorter `horizon`.",
            values=values,
            most=limits.max_sample_values,
        )
        raise refusal("too_large", "samples", too_many, status=413)
    handling_of(request)
    settings: list[BatchRequest | GroupOptions] = [request, *(request.groups or {}).values()]
    for options in settings:
        resolve(options.generation_interval)
        check_since(options.since, request.as_of)
    layout = Layout(request)
    _check_groups(request, layout)
    return _unused_overrides(layout)


def _check_groups(request: BatchRequest, layout: Layout) -> None:
    if request.sum_as and len(layout.groups) > _MOST_GROUPS_SUMMED:
        message = Message(
            "Found {count:,} groups; `sum_as` adds up at most {most:,}.",
            "Split the batch.",
            count=len(layout.groups),
            most=_MOST_GROUPS_SUMMED,
        )
        raise refusal("too_large", "sum_as", message, status=413)
    if request.combine_as and list(layout.groups) == [None]:
        message = Message(
            "`combine_as` adds up the groups of each place, and no series has a group.",
            "Give each series its group. To add up places, use `sum_as`.",
        )
        raise refusal("invalid_request", "combine_as", message)
    check_group_names(request.groups or (), (*layout.groups, tidy_name(request.combine_as)))


def check_group_names(with_settings: Iterable[str], sent: Iterable[str | None]) -> None:
    """Settings for a group that was not sent are most likely meant for one that was."""
    known = list(dict.fromkeys(filter(None, sent)))
    for name in with_settings:
        if tidy_name(name) not in known:
            found = ", ".join(map(quoted, known[:_GROUPS_SHOWN])) or "none"
            message = Message(
                "No series has the group {name}. The groups found: {found}.",
                name=quoted(name),
                found=found,
            )
            raise refusal("invalid_request", "groups", message)


def _unused_overrides(layout: Layout) -> list[Notice]:
    if not layout.overrides:
        return []
    results = (*layout.names, *(total.names for total in layout.totals))
    keys = {key for names in results for key in names.matching_keys()}
    unused = [key.location or key.group for key in layout.overrides if key not in keys]
    if not unused:
        return []
    message = Message(
        "No series matches {count:,} of the `overrides`, such as that for {name}.",
        "Check their names.",
        count=len(unused),
        name=quoted(unused[0]),
    )
    return [notice("unused_override", message, audience="sender")]
