"""What an answer says about alerts, and about the changes since an earlier date."""

from typing import Literal

from typing_extensions import TypedDict

from .estimates import Estimate, documented
from .season import SeasonLevel

AlertLevel = Literal["none", "watch", "alert"]
AlertMethod = Literal["usual", "jump", "alert_at", "silent"]


@documented
class Comparison(TypedDict):
    """The last report against what one method expected."""

    observed: float
    """As sent, or the nowcast's median. For `usual` by day, it is the mean of the last 7 days."""
    expected: float
    threshold: float
    """A value above this is unusual, at the level `alpha`."""
    p_value: float
    """The chance of so high a value if nothing unusual were happening."""


class ComparedStep(TypedDict):
    date: str
    observed: float | None
    expected: float
    threshold: float


@documented
class Alert(TypedDict):
    """Whether the last report is unusually high."""

    level: AlertLevel
    """`watch` is above a threshold, or silent. `alert` has an `urgency` of 2 or more."""
    method: AlertMethod | None
    """What raised the level. Null at `none`."""
    reason: str
    """One or two plain sentences, at every level."""
    urgency: float
    """The call list is sorted by this, highest first. It is 0 at `none`."""
    date: str
    """The date of the report that was judged."""
    observed: float
    expected: float
    """This, `observed` and `threshold` are those of the method that `reason` quotes."""
    threshold: float
    steps_running: int
    """How many steps in a row, with this one, were at `watch` or `alert`, up to 52."""
    is_new: bool
    """The step before was at `none`, and this one is not."""
    is_record: bool
    """It is above every earlier year's value at this time of year, in three years or more."""
    is_silent: bool
    """The place has stopped reporting. Its level is then `watch`, and the figures are old."""
    jump: Comparison
    """Against the recent course, which needs no earlier years."""
    usual: Comparison | None
    """Against earlier years, by Farrington's method. Null under three years."""
    recent: list[ComparedStep]
    """For charts: the last steps, by the method that `reason` quotes. Empty with `detail=brief`."""


@documented
class Since(TypedDict):
    """What the answer was on an earlier date, worked out again from the reports known then."""

    as_of: str
    """The date of the last report known then."""
    trend: str
    """`latest.trend`, as it was then."""
    alert_level: AlertLevel | None
    season_level: SeasonLevel | None
    capacity_probability: float | None
    expected: Estimate | None
    """What was then forecast for today's `as_of`. Null if no report has come since."""
    observed: float | None
    """What was reported for that date."""
    outcome: Literal["below", "within", "above"] | None
    """Where `observed` lies against the 80% range of `expected`."""
    alert_change: Literal["new", "running", "over"] | None
    """Null if the level was `none` on both dates."""
    changes: list[str]
    """A short sentence for each status that changed, the most important first."""


class RaisedAlert(TypedDict):
    date: str
    level: AlertLevel
    reason: str


@documented
class PastAlerts(TypedDict):
    """The alerts that a series would have raised, each from what was known on its date."""

    dates_judged: int
    watches: int
    """The dates at `watch`."""
    alerts: int
    """The dates at `alert`."""
    episodes: int
    """The runs of such dates. Each run would have been one new entry on the call list."""
    raised: list[RaisedAlert]
    """Oldest first."""
