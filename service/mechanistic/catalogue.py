"""What each model assumes, and where it stops being true."""

from ..clean.prepare import LEAST_VALUES
from ..schemas.catalogue import Catalogue, ModelEntry, PresetEntry
from ..schemas.models import CONDITIONS
from .interval.presets import PRESETS

_MAXENT_PAPER = "medRxiv (2020), doi:10.1101/2020.03.14.20035659"
_MODELS: list[ModelEntry] = [
    {
        "name": "auto",
        "title": "Learned sample paths",
        "condition": None,
        "route": "/v1/forecast",
        "paper": None,
        "assumptions": [
            "This series moves as the real and simulated epidemics that it learned from did."
        ],
        "limits": [
            "It learned to look up to 91 days, 26 weeks or 12 months ahead.",
            "It cannot foresee a new variant, a lockdown or a change in testing.",
        ],
    },
    {
        "name": "ebt",
        "title": "Entropy-based thermodynamic model",
        "condition": CONDITIONS["ebt"],
        "route": "/v1/ebt",
        "paper": "Wang, Wu, Wang and Hu (2013), doi:10.1007/s11433-013-5321-0",
        "assumptions": ["One wave under strong control, whose level is log-normal in time."],
        "limits": [
            "Late reports can fake an inflexion.",
            "Unreliable before the inflexion, and for waves that peak below 100.",
        ],
    },
    {
        "name": "art",
        "title": "Affinity relaxation theory",
        "condition": CONDITIONS["art"],
        "route": "/v1/art",
        "paper": "Vanel (2022), Entropic decay of an epidemic towards herd immunity",
        "assumptions": ["The logit of the infected share of a pool relaxes exponentially."],
        "limits": [
            "x_e is weakly identified, and is a share of the fitted pool, not of a country.",
            "The final size is not known before new cases have peaked.",
        ],
    },
    {
        "name": "maxent",
        "title": "Generation interval of maximum entropy",
        "condition": None,
        "route": "/v1/generation-interval",
        "paper": _MAXENT_PAPER,
        "assumptions": ["Only the mean and sd of the interval are known."],
        "limits": ["An sd above the mean needs a longest interval."],
    },
    {
        "name": "rt",
        "title": "Reproduction number",
        "condition": None,
        "route": "/v1/rt",
        "paper": f"Cori et al. (2013), doi:10.1093/aje/kwt133; {_MAXENT_PAPER}",
        "assumptions": [
            "The generation interval is known, and the share of cases reported is constant.",
            "Cori's intervals take counts to be Poisson.",
        ],
        "limits": [
            "Rt is dated by report, so it lags transmission.",
            "Imported cases count as local ones.",
        ],
    },
    {
        "name": "sir",
        "title": "Susceptible, infectious, removed",
        "condition": CONDITIONS["sir"],
        "route": "/v1/sir",
        "paper": _MAXENT_PAPER,
        "assumptions": ["A closed, evenly mixed population with lasting immunity."],
        "limits": ["A constant R above 1 infects far more people than real waves do."],
    },
]


def catalogue() -> Catalogue:
    return {
        "models": _MODELS,
        "presets": [
            PresetEntry(
                name=name,
                title=one.title,
                mean=one.mean,
                sd=one.sd,
                source=one.source,
                meaning=one.meaning,
            )
            for name, one in PRESETS.items()
        ],
        "least_reports": LEAST_VALUES,
    }
