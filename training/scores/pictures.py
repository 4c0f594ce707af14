"""The two pictures of docs/accuracy.md, from forecasts of data that the networks had not seen."""

from pathlib import Path

import numpy as np
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from service.core.arrays import Floats
from training.datasets import DataSet
from training.scores.asking import forecasts, known_on

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7")
_FANS = 22
_LEAST_IN_A_BIN = 25


def draw_forecasts(shown: dict[str, tuple[DataSet, int]], path: Path) -> None:
    """Each title's place, forecast at even intervals, so that the picture cannot flatter."""
    figure = Figure(figsize=(9, 2.7 * len(shown)), layout="constrained")
    for axes, (title, (found, place)) in zip(
        figure.subplots(len(shown)), shown.items(), strict=True
    ):
        values, calendar = found.values[place], found.calendar
        horizon = {"day": 28, "week": 8, "month": 4}[calendar.step]
        stop = int(np.flatnonzero(~np.isnan(values))[-1]) + 1
        first = max(stop - _FANS * (horizon + horizon // 4), 2 * horizon)
        axes.plot(calendar.dates_at(np.arange(first, stop)), values[first:stop], "k", lw=1.1)
        for today in range(first, stop - horizon, horizon + horizon // 4):
            (answer,) = forecasts([known_on(found, place, today)], horizon=horizon)
            rows = answer["forecast"]
            days = np.array([row["date"] for row in rows], dtype="datetime64[D]")
            low, high = [row["lower_80"] for row in rows], [row["upper_80"] for row in rows]
            axes.fill_between(days, low, high, color=_COLOURS[0], alpha=0.25, lw=0)
            axes.plot(days, [row["median"] for row in rows], color=_COLOURS[0], lw=1.4)
        axes.set(ylim=(0, 1.4 * np.nanmax(values[first:stop])))
        axes.set_title(title, loc="left", fontsize=11)
        axes.xaxis.set_major_formatter(ConciseDateFormatter(AutoDateLocator()))
        axes.yaxis.set_major_formatter("{x:,.0f}")
        axes.spines[["top", "right"]].set_visible(False)
    figure.axes[0].legend(["Reported", "80% interval", "Median"], frameon=False)
    figure.savefig(path, dpi=100)


def draw_reliability(panels: dict[str, dict[str, Floats]], path: Path) -> None:
    """For each event and data set, [stated probability, whether it happened]."""
    figure = Figure(figsize=(9, 4.6), layout="constrained")
    for axes, (event, sets) in zip(figure.subplots(1, len(panels)), panels.items(), strict=True):
        for (name, pairs), colour, marker in zip(sets.items(), _COLOURS, "os^D", strict=False):
            bins = [pairs[:, np.minimum(pairs[0] // 0.2, 4) == index] for index in range(5)]
            points = np.array([b.mean(axis=1) for b in bins if b.shape[1] >= _LEAST_IN_A_BIN])
            axes.plot(*points.T, color=colour, marker=marker, label=name)
        axes.plot([0, 1], [0, 1], color="grey", ls=":", zorder=0)
        axes.set(title=event, xlabel="Stated probability", ylabel="Share of times that it was so")
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(
        handles=figure.axes[0].lines[:-1], loc="outside lower center", ncols=2, frameon=False
    )
    figure.savefig(path, dpi=100)
