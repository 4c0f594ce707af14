"""Score the alerts on weekly data: python -m training.scores.alerts DATA

Real weeks show how often each method raises an alarm. Outbreaks that are added to them show what
a jump finds, beside EARS C1 at the same rate of false alarms.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from service.core.arrays import Floats
from tools.markdown import print_table
from training.datasets import DataSet, read_folder
from training.folds import left_out
from training.scores.asking import Figures, forecasts, known_on

_ORIGINS, _PLACES, _FIRST_ORIGIN = 30, 15, 160
_FALSE_ALARMS = 0.02
_COLUMNS = ("usual", "jump", "watch", "alert", "found by jump", "found by EARS C1")


def with_outbreak(counts: Floats, rng: np.random.Generator) -> Floats:
    """Add one that is 1 to 3 weeks old, doubles weekly, and ends on 2 to 6 times the noise."""
    scatter = np.nanmedian(np.abs(np.diff(np.sqrt(counts[-27:].clip(0)))))
    deviation = max(2.1 * scatter, 1) * max(counts[-6:-3].mean(), 1) ** 0.5
    weeks = np.arange(1 - len(counts), 1)
    is_in_it = weeks > -rng.integers(1, 4)
    added: Floats = counts + rng.poisson(rng.uniform(2, 6) * deviation * 2.0**weeks * is_in_it)
    return added


def ears_c1(counts: Floats) -> float:
    return float((counts[-1] - counts[-8:-1].mean()) / max(counts[-8:-1].std(ddof=1), 1e-6))


def score(found: DataSet) -> Figures:
    rng = np.random.default_rng(0)
    flags: defaultdict[str, list[bool]] = defaultdict(list)
    # For each detector, these hold its scores without and with an outbreak.
    scores: defaultdict[tuple[str, bool], list[float]] = defaultdict(list)
    for today in rng.permutation(np.arange(_FIRST_ORIGIN, found.values.shape[1]))[:_ORIGINS]:
        known = found.values[:, : today + 1]
        is_active = (np.nansum(known[:, -52:], axis=1) >= 52) & ~np.isnan(known[:, -8:]).any(axis=1)
        places = rng.permutation(np.flatnonzero(is_active))[:_PLACES]
        raised = known.copy()
        for place in places:
            raised[place] = with_outbreak(known[place], rng)
        for has_outbreak, values in ((False, known), (True, raised)):
            sent = (known_on(replace(found, values=values), place, today) for place in places)
            for place, answer in zip(places, forecasts(sent, alerts=True, horizon=1), strict=True):
                alert = answer["alert"]
                scores["jump", has_outbreak].append(-alert["jump"]["p_value"])
                scores["EARS C1", has_outbreak].append(ears_c1(values[place]))
                if has_outbreak:
                    continue
                for name, each in (("usual", alert["usual"]), ("jump", alert["jump"])):
                    flags[name] += [each["observed"] > each["threshold"]] if each else []
                for level in ("watch", "alert"):
                    flags[level].append(alert["level"] == level)
    for name in ("jump", "EARS C1") if scores else ():
        limit = float(np.quantile(scores[name, False], 1 - _FALSE_ALARMS))
        flags[f"found by {name}"] = [each > limit for each in scores[name, True]]
    return {name: 100 * float(np.mean(each)) for name, each in flags.items() if each}


def print_scores(data_sets: Iterable[DataSet]) -> None:
    scored = {each.name: score(each) for each in data_sets if each.calendar.step == "week"}
    rows = {name: [f.get(column, np.nan) for column in _COLUMNS] for name, f in scored.items() if f}
    rows["Mean"] = np.nanmean(list(rows.values()), axis=0).tolist()
    headings = ["Data set", *(f"{column}, %" for column in _COLUMNS)]
    print_table(headings, ([name, *row] for name, row in rows.items()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--test", action="store_true", help="score the test sets instead")
    arguments = parser.parse_args()
    sets = [each for each in read_folder(arguments.data) if not each.signals]
    print_scores((each for each in sets if each.is_test) if arguments.test else left_out(sets))


if __name__ == "__main__":
    main()
