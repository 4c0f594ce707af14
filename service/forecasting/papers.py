"""The three papers' curves for a forecast's series. Each answers an "if"."""

from collections.abc import Callable
from typing import TypeVar

from ..core.messages import Message
from ..core.notices import Notice, notice
from ..errors import InflexionError, refusal
from ..mechanistic.art import result as art
from ..mechanistic.ebt import result as ebt
from ..mechanistic.sir import result as sir
from ..schemas.forecast import ModelResults
from ..schemas.models import SirResult
from ..schemas.requests import SirRequest
from .task import ForecastTask

ResultT = TypeVar("ResultT")


def papers_of(task: ForecastTask, notices: list[Notice]) -> ModelResults:
    """Add a notice for each model that does not apply. A model's caveats stay in its result."""
    if task.options.detail != "full":
        return {"ebt": None, "art": None, "sir": None}

    def if_applicable(name: str, compute: Callable[[], ResultT]) -> ResultT | None:
        try:
            return compute()
        except InflexionError as error:
            reason = Message.of(error.errors[0])
            message = Message("models.{name} is null. {reason}", name=name, reason=reason)
            notices.append(notice("model_not_applicable", message))
            return None

    return {
        "ebt": if_applicable("ebt", lambda: ebt.fit(task.view, task.horizon)),
        "art": if_applicable("art", lambda: art.fit(art.cases_view(task.view), task.horizon)),
        "sir": if_applicable("sir", lambda: _sir(task)),
    }


def _sir(task: ForecastTask) -> SirResult:
    if task.population is None:
        raise refusal("model_not_applicable", "population", Message("SIR needs a `population`."))
    request = SirRequest.model_construct(population=task.population)
    return sir.from_series(task.series, task.interval, request, task.horizon)
