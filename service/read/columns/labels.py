"""Plain words for what a column measures, for sentences and tables."""

from .meaning import meaning_of
from .vocabulary import A_LEVEL, A_RATE, A_SHARE, IN_HOSPITAL, INTENSIVE_CARE, mentions, words

_DEATHS = words("death _dead_ décès muerte fallecid defunci óbito decess deceduti todesf 死亡")
_ADMISSIONS = words("admi(ssion|t) ingreso internaç aufnahm hospitali[sz]ation new.hosp")
_VISITS = words("visit consulta attendance passages 就診 就诊")
_POSITIVE = words("positiv")
_VIRAL_LOAD = words("viral.load viruslast charge.virale carga.viral")
_RECOVERIES = words("recover discharg")
_INFECTED = words("infect positiv _ill_ _sick_")


def label_of(name: str, *, is_level: bool) -> str | None:
    """Return None where "cases" is right, or where the name does not say."""
    if mentions(name, _VIRAL_LOAD):
        return "viral load"
    if mentions(name, A_SHARE):
        shares = {
            _VISITS: "visits",
            _DEATHS: "deaths",
            _POSITIVE: "tests positive",
            A_LEVEL: "beds in use",
        }
        return next(
            (f"percent of {of}" for said, of in shares.items() if mentions(name, said)), None
        )
    if mentions(name, A_RATE) or mentions(name, _RECOVERIES):
        return None
    topic = meaning_of(name).topic
    if topic == "deaths" or mentions(name, _DEATHS):
        return "deaths"
    in_intensive_care = mentions(name, INTENSIVE_CARE)
    if is_level and (
        topic == "beds"
        or mentions(name, IN_HOSPITAL)
        or mentions(name, A_LEVEL)
        or in_intensive_care
    ):
        if mentions(name, _INFECTED):
            return None
        return "patients in intensive care" if in_intensive_care else "patients in hospital"
    if topic in ("admissions", "icu_admissions") or mentions(name, _ADMISSIONS):
        return "admissions to intensive care" if in_intensive_care else "admissions"
    return "visits" if mentions(name, _VISITS) else None
