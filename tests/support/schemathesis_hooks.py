"""A Schemathesis hook that gets generated requests past validation and into the models.

Drawn from the schema alone, hardly any request has a readable date or enough values. So most are
rebuilt here from a sound request, with a few of the generated fields laid over it.
"""

import random
from typing import Any

import schemathesis

from tests.support.workload import districts

_SHARE_LEFT_ALONE = 0.25
_STEPS = ("day", "week", "month")
_SERIES = {step: [one | {"step": step} for one in districts(8, days=60)] for step in _STEPS}
_REPORTS = [(day, day + delay) for day in range(1, 29) for delay in range(3) if day + delay < 29]
_TRIANGLE = {
    "dates": [f"2024-01-{day:02}" for day, _ in _REPORTS],
    "new_cases": [day * (1 + report - day) for day, report in _REPORTS],
}
_WITH_REPORT_DATES = [
    _TRIANGLE | {name: [f"2024-01-{report:02}" for _, report in _REPORTS]}
    for name in ("reported_on", "published_on")
]
_CSV = "date,new_cases\n" + "".join(f"2024-01-{day:02},{day * day}\n" for day in range(1, 29))
_DATES = (
    *("as_of", "from", "inflexion_date", "period_start", "reference_date", "start_date", "to"),
    *("since", "wave_start"),
)
_STEPS_BETWEEN_ORIGINS = 20  # Backtests from every origin would take ten minutes in all.
_OPTIONS = {
    "samples": 3,
    "capacity": 100,
    "detail": "brief",
    "scenario": 0.7,
    "alerts": True,
    "since": "2024-01-20",
}
_BATCH_OPTIONS = _OPTIONS | {"together": True, "sum_as": "All"}
_WITHOUT_SERIES: dict[str, dict[str, Any]] = {
    "/v1/ebt": {"inflexion": {"date": "2024-01-20", "value": 980, "slope": 112}},
    "/v1/art": {
        "parameters": {
            "equilibrium_fraction": 0.6,
            "relaxation_days": 30,
            "pool": 1e5,
            "start": "2024-01-01",
        }
    },
    "/v1/sir": {"population": 1e6, "start": "2024-01-01", "active": 10, "rt": 2},
}


@schemathesis.hook
def before_call(_context: object, case: schemathesis.Case, _options: object) -> None:
    rng = random.Random(repr((case.query, case.body)))  # A seed then repeats a run.
    if rng.random() < _SHARE_LEFT_ALONE:
        return
    query = case.query or {}
    chosen_format = {"format": query["format"]} if "format" in query else {}
    if case.method.upper() == "POST":
        case.query = (_overlaid({}, query, rng) if rng.random() < 0.3 else {}) | chosen_format
        if case.media_type == "application/json":
            case.body = _overlaid(_sound_request(case.path, rng), case.body, rng)
        else:
            case.body = {"file": _CSV.encode()} if isinstance(case.body, dict) else _CSV.encode()
    elif case.path == "/v1/forecast":
        request = _sound_request(case.path, rng)
        sound = {
            name: ",".join(map(str, value)) if isinstance(value, list) else value
            for name, value in (request.pop("series") | request).items()
        }
        case.query = _overlaid(sound, query, rng) | chosen_format


def _sound_request(path: str, rng: random.Random) -> dict[str, Any]:
    if path == "/v1/generation-interval":
        return {"generation_interval": {"mean": 5, "sd": 2}}
    places = rng.choice([_SERIES["day"], *_SERIES.values(), _WITH_REPORT_DATES])
    if path == "/v1/batch":
        return {"locations": rng.sample(places, 2), **_some_of(_BATCH_OPTIONS, rng)}
    if path == "/v1/backtest":
        sent = rng.choice([{"locations": rng.sample(places, 2)}, {"series": rng.choice(places)}])
        return sent | {"every": _STEPS_BETWEEN_ORIGINS}
    if path in _WITHOUT_SERIES and rng.random() < 0.5:
        return _WITHOUT_SERIES[path]
    options = {"/v1/sir": {"population": 1e7}, "/v1/forecast": _some_of(_OPTIONS, rng)}
    return {"series": rng.choice(places), **options.get(path, {})}


def _some_of(options: dict[str, Any], rng: random.Random) -> dict[str, Any]:
    return {name: value for name, value in options.items() if rng.random() < 0.4}


def _overlaid(sound: Any, generated: Any, rng: random.Random) -> Any:
    if isinstance(sound, list) and isinstance(generated, list):
        return sound + generated
    if not isinstance(sound, dict):
        return generated
    if not isinstance(generated, dict):
        return sound
    chosen = rng.sample(list(generated), min(len(generated), rng.randint(1, 2)))
    return sound | {
        name: f"2024-0{rng.randint(1, 2)}-{rng.randint(10, 28)}"
        if name in _DATES
        else _overlaid(sound.get(name), generated[name], rng)
        for name in chosen
    }
