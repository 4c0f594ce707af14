"""Inflexion forecasts epidemic waves.

Its functions need no server; `inflexion.client` talks to one.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .errors import InflexionError
from .version import __version__

__all__ = [
    "ArtResult",
    "Backtest",
    "BatchBacktest",
    "EbtResult",
    "Estimate",
    "FailedLocation",
    "Forecast",
    "Imported",
    "InflexionError",
    "IntervalResult",
    "RtResult",
    "SirResult",
    "__version__",
    "art",
    "backtest",
    "batch",
    "call_list",
    "ebt",
    "forecast",
    "rt",
    "sir",
]

if TYPE_CHECKING:
    from .read import Imported
    from .schemas.backtest import Backtest, BatchBacktest
    from .schemas.estimates import Estimate
    from .schemas.forecast import FailedLocation, Forecast
    from .schemas.models import ArtResult, EbtResult, IntervalResult, RtResult, SirResult
    from .sdk.functions import art, backtest, batch, call_list, ebt, forecast, rt, sir
else:
    # These load numpy, which `inflexion --help` and the client should not wait for.
    _LOADED_ON_USE = {
        ".schemas.backtest": ("Backtest", "BatchBacktest"),
        ".schemas.estimates": ("Estimate",),
        ".schemas.forecast": ("FailedLocation", "Forecast"),
        ".schemas.models": (
            "ArtResult",
            "EbtResult",
            "IntervalResult",
            "RtResult",
            "SirResult",
        ),
        ".sdk.functions": ("art", "backtest", "batch", "call_list", "ebt", "forecast", "rt", "sir"),
        ".read": ("Imported",),
    }

    def __getattr__(name: str) -> object:
        for module, names in _LOADED_ON_USE.items():
            if name in names:
                return getattr(import_module(module, __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
