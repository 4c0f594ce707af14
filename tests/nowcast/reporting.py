"""Invented outbreaks whose cases are reported late, so that the truth is known."""

from datetime import date

import numpy as np

from service.core.calendar import Calendar
from service.core.limits import Limits
from service.intake import series_of, series_together
from service.schemas.series import SeriesInput, SeriesOptions

STARTS = {"day": date(2024, 1, 1), "week": date(2023, 1, 8), "month": date(2019, 1, 1)}
SLOW = (0.2, 0.4, 0.25, 0.15)


def day(index, step="week"):
    return Calendar(STARTS[step], step).iso_date(index)


def late_counts(rng, size=200, steps=60, shares=SLOW, concentration=60):
    """[step, delay]: what each delay added. The level wanders, and each step's shares scatter."""
    levels = size * np.exp(np.cumsum(rng.normal(0, 0.08, steps)))
    own_shares = rng.dirichlet(np.array(shares) * concentration, steps)
    return rng.poisson(levels[:, None] * own_shares)


def as_additions(added, step="week"):
    """Every report, also those after the last step."""
    cells = [(t, d) for t, d in np.ndindex(added.shape) if added[t, d]]
    return {
        "step": step,
        "dates": [day(t, step) for t, _ in cells],
        "reported_on": [day(t + d, step) for t, d in cells],
        "new_cases": [added[cell].item() for cell in cells],
    }


def as_releases(added, step="week", measure="new_cases", releases=None, convert=lambda x: x):
    """The whole series in each release, up to that of the last step."""
    stood, rows = added.cumsum(axis=1), []
    for release in releases or range(len(added)):
        steps = np.arange(release + 1)
        figures = convert(stood[steps, np.minimum(release - steps, added.shape[1] - 1)])
        rows += [(day(t, step), day(release, step), x) for t, x in enumerate(figures.tolist())]
    dates, published_on, values = map(list, zip(*rows, strict=True))
    return {"step": step, "dates": dates, "published_on": published_on, measure: values}


def prepared(sent, limits=None, **options):
    checked = SeriesInput.model_validate(sent)
    return series_of(checked, SeriesOptions.model_validate(options), limits or Limits())


def prepared_together(places, limits=None, **options):
    checked = [SeriesInput.model_validate(sent) for sent in places]
    return series_together(checked, SeriesOptions.model_validate(options), limits or Limits())


def nowcast_of(added, step="week", **options):
    return prepared(as_additions(added, step), as_of=day(len(added) - 1, step), **options)


def codes(series):
    return [notice["code"] for notice in series.notices]
