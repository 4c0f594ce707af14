"""What each network learns from, its size, and how long it learns.

All of it was chosen on training sets that were left out of a fit.
"""

from dataclasses import dataclass

from service.core.calendar import Step

# The share of the examples that comes from each source. A step stands for the real sets of that
# step, and "day signals" for the daily ones that have signals. The other sources are simulations.
Shares = dict[str, float]


@dataclass(frozen=True, kw_only=True)
class Schedule:
    passes: float
    weight_decay: float
    learning_rate: float = 2e-3


@dataclass(frozen=True)
class Recipe(Schedule):
    shares: Shares
    examples: int
    width: int
    dropout: float
    decoder_width: int = 64
    misses_reports: bool = False
    """Whether the network also learns how often a report will be missed, and sent as zero."""


@dataclass(frozen=True)
class SignalRecipe(Schedule):
    width: int
    blur: float
    restraint: float
    """The cost of a correction's size, so that a signal which tells nothing changes nothing."""


# Real daily data are few and nearly all COVID-19, so their networks are the most restrained.
RECIPES: dict[Step, Recipe] = {
    "day": Recipe(
        {"day": 0.26, "day signals": 0.16, "week": 0.22, "outbreaks": 0.15}
        | {"contained": 0.035, "seasons": 0.045, "plain": 0.06, "chains": 0.07},
        examples=700_000,
        passes=1.8,
        width=128,
        dropout=0.25,
        weight_decay=1.0,
    ),
    "week": Recipe(
        {"week": 0.55, "week signals": 0.06, "day": 0.075, "day signals": 0.04}
        | {"outbreaks": 0.12, "seasons": 0.085, "plain": 0.025, "chains": 0.045},
        examples=1_000_000,
        passes=2,
        misses_reports=True,
        width=176,
        dropout=0.2,
        weight_decay=0.5,
    ),
    "month": Recipe(
        {"month": 0.48, "week": 0.36, "week signals": 0.02}
        | {"outbreaks": 0.035, "seasons": 0.07, "plain": 0.01, "chains": 0.025},
        examples=480_000,
        passes=2.2,
        width=160,
        dropout=0.2,
        weight_decay=0.5,
    ),
}

SIGNAL_RECIPE = SignalRecipe(
    width=64, blur=0.5, restraint=0.025, passes=3, weight_decay=1.0, learning_rate=4e-3
)
# One set of networks reads the signals of all steps. These are its examples of each step.
SIGNAL_EXAMPLES: dict[Step, tuple[Shares, int]] = {
    "day": ({"day signals": 0.6, "chains": 0.4}, 70_000),
    "week": ({"week signals": 0.35, "day signals": 0.3, "chains": 0.35}, 70_000),
    "month": ({"week signals": 0.4, "chains": 0.6}, 10_000),
}
