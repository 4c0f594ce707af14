"""The size of each network, and how long it learns. Chosen on training sets left out of a fit."""

from dataclasses import dataclass

from service.core.calendar import Step

NETWORKS = 4  # for each step length; the paths are shared between them


@dataclass(frozen=True)
class Recipe:
    examples: int
    """Made for each network."""
    passes: float
    width: int
    dropout: float
    weight_decay: float
    decoder_width: int = 64
    learning_rate: float = 2e-3


# Real daily data are few and nearly all COVID-19, so their networks are the most restrained.
RECIPES: dict[Step, Recipe] = {
    "day": Recipe(examples=700_000, passes=1.6, width=128, dropout=0.25, weight_decay=1.0),
    "week": Recipe(examples=800_000, passes=2, width=176, dropout=0.2, weight_decay=0.5),
    "month": Recipe(examples=450_000, passes=2, width=160, dropout=0.2, weight_decay=0.5),
}
