"""What a heading says that its numbers count, in any of several languages.

A heading is split into concepts, such as "deaths" and "cumulative". So one list of words serves
"cum_deaths", "Deaths (total)" and "obitos_acum" alike.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

from ...core.series import Measure
from ...core.signals import LEVEL_SIGNALS, KnownSignal
from . import vocabulary
from .vocabulary import spaced, words

_CONCEPTS = {
    "death": words(
        r"""_deaths?_ _dead_ _deceased_ _died_ _fatalities_ _décès_ _dc_ _muertes?_ _fallecid\w+
        _defunci\w+ _óbitos?_ _decessi_ _deceduti_ _todesf\w+ _verstorben\w* _avlidna_ _døde_
        _overleden_ _zgony_ _meninggal_ 死亡者?数? 사망자?"""
    ),
    "icu": words(
        r"""_(icu|uci|uti|rea|ic)_ _intensive.care_ _critical.care_ _terapia.intensiva_
        _soins.intensifs_ _réanimation_ _intensiv\w* 重症者?"""
    ),
    "admission": words(
        r"""_admi(t|ts|tted|ssions?)_ _hospitali[sz]a(tions?|tionen|ciones|ções)_ _ingres(os?|si)_
        _internaç\w+ _aufnahmen?_ _hospitalisierung\w* _\w*opnames_"""
    ),
    "hospital": words(
        r"""_hospitali[sz](ed|és|ados)_ _hosp_ _hospitals?_ _inpatients?_ _beds?_ _wards?_
        _ricoverati(.con.sintomi)?_ _ospedalizzati_ _internados_ _occup(ancy|ied)_ 入院者? 住院"""
    ),
    "emergency": words(r"_(ed|er|emergency)(.(department|room))?.(visits?|attendances?)_"),
    "positivity": words(
        r"_(test.)?positivi(ty|té|dad|dade)_ _(percent|pct).positive_ _positive.rate_ _positivrate_"
    ),
    "test": words(r"_test(s|ed|ing|es|ungen)?_ _tamponi_ _pruebas_ _specimens_ 検査数?"),
    "ili": words(r"_w?ili_ _influenza.like.illness_"),
    "wastewater": words(r"_waste.?water_ _sewage_ _abwasser_ _viral.load_ _viruslast_"),
    "rainfall": words(r"_rain(fall)?_ _precipita\w+ _lluvia_ _chuva_ _pluie_ _niederschlag_"),
    "temperature": words(r"_(mean.)?temp(eratur[ea]?)?_"),
    "humidity": words(r"_(relative.)?(humidity|humidité|humedad|umidade)_"),
    "case": words(
        r"""_cas(es?|os|i)?_ _f(ä|ae)lle_ _fall(zahl(en)?)?_ _tilfæl\w+ _tilfeller_ _gevallen_
        _kasus_ _conf(irmed|irmados|irmés)?_ _positiv(es?|os|i)_ _infections_ _notifications_
        病例数? 感染者数? 陽性者数? 확진자?"""
    ),
    "new": words(
        r"""_new(ly)?_ _incid_ _nouve\w+ _nuev[oa]s_ _nov[oa]s_ _nuovi_ _neue?_
        _nya_ 新[規增]?"""
    ),
    "cumulative": words(r"_n?[ck]um(ul\w*)?_ _acum\w* _ytd_ _to.date_ 累[计計積]?"),
    "total": words(r"_tot(al(e|es|t)?)?_ _gesamt_"),
}
# Words that say nothing more about what is counted.
_FILLERS = words(
    """_all.ages_ _(of|in|de|da|di|the|with|all|overall)_
    _(daily|weekly|vecka|current|currently|reported)_
    _p(er|ro|or|ar).(day|week|dag|tag|woche|día|jour)_ _(patients?|pacientes|people)_ _(mm|c)_
    _(n|no|nb|num|number|nombre|número|counts?|anzahl|a?antal)_
    _(covid|19|covid19|flu|influenza|rsv|dengue)_"""
)
_ACTIVE = words("_(active|activos|actifs)_")
_COUNTED = words("_(counts?|num|number|n?cum|calls|visits|hosp|hospitali[sz]ed|patients)_")
_LONGEST_HEADING = 200
_LEFT_OVER = re.compile(r"\w")
_SIMPLE_TOPICS: dict[str, KnownSignal] = {
    "emergency": "ed_visits",
    "positivity": "positivity",
    "test": "tests",
    "ili": "ili",
    "wastewater": "wastewater",
    "rainfall": "rainfall",
    "temperature": "temperature",
    "humidity": "humidity",
    "case": "cases",
}


@dataclass(frozen=True)
class Meaning:
    topic: KnownSignal | None
    is_plain: bool
    """The heading names the topic and nothing narrower, such as an age, a place or a mean."""
    measure: Measure
    """The likeliest way in which the numbers run."""
    is_rate: bool


def meaning_of(name: str) -> Meaning:
    return _meaning_of(name[:_LONGEST_HEADING])


@lru_cache(maxsize=1024)
def _meaning_of(name: str) -> Meaning:
    rest, found = spaced(name), set()
    for concept, pattern in _CONCEPTS.items():
        rest, matches = pattern.subn(" ", rest)
        found |= {concept} if matches else set()
    topic = _topic(found)
    is_mixed = {"test", "case"} <= found  # "positive tests" may be either
    is_plain = bool(topic) and not is_mixed and not _LEFT_OVER.search(_FILLERS.sub("", rest))
    are_patients = is_plain or vocabulary.mentions(name, vocabulary.PATIENTS)
    is_level = (topic in LEVEL_SIGNALS and are_patients) or (
        any(vocabulary.mentions(name, each) for each in (vocabulary.A_LEVEL, _ACTIVE))
        and topic in (None, "cases", *LEVEL_SIGNALS)
    )
    measure: Measure = "active" if is_level else "new_cases"
    if "cumulative" in found or "cumul" in vocabulary.key(name):
        measure = "cumulative_cases"
    is_rate = any(vocabulary.mentions(name, w) for w in (vocabulary.A_SHARE, vocabulary.A_RATE))
    return Meaning(topic, is_plain, measure, is_rate)


def names_a_quantity(name: str) -> bool:
    """Tell whether a heading cannot be a place's name. That of a hospital can be."""
    meaning = meaning_of(name)
    is_counted = any(vocabulary.mentions(name, each) for each in (_COUNTED, vocabulary.A_MEAN))
    return is_counted or meaning.is_plain or meaning.is_rate or meaning.topic not in (None, "beds")


def _topic(found: set[str]) -> KnownSignal | None:
    is_inflow = not found.isdisjoint({"admission", "new"})
    if "death" in found:
        return "deaths"
    if "icu" in found:
        return "icu_admissions" if is_inflow else "icu"
    if not found.isdisjoint({"admission", "hospital"}):
        return "admissions" if is_inflow else "beds"
    return next((topic for concept, topic in _SIMPLE_TOPICS.items() if concept in found), None)
