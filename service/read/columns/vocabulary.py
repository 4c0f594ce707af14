"""The usual names of columns, in the form that `key` gives them."""

import re
import unicodedata
from functools import lru_cache

from ...core.series import Measure

_NOT_A_LETTER_OR_DIGIT = re.compile(r"[^\w%]|_")
_WORD_EDGE = re.compile(r"_|(?<=[a-z])(?=[A-Z])")


def _without_accents(text: str) -> str:
    if text.isascii():
        return text
    letters = unicodedata.normalize("NFKD", text).replace("\N{LATIN SMALL LETTER DOTLESS I}", "i")
    return "".join(char for char in letters if not unicodedata.combining(char))


def key(name: str) -> str:
    """Remove letter case, accents, spaces and punctuation, so "New Cases" gives "newcases"."""
    return _NOT_A_LETTER_OR_DIGIT.sub("", _without_accents(name[:200]).casefold())


def names_a_total(value: str) -> bool:
    """Tell whether a subgroup's name says that it holds all the others, as "00+" does of ages."""
    return key(value) in TOTAL or value.strip() in ("0+", "00+")


def _keys(names: str) -> frozenset[str]:
    return frozenset(map(key, names.split()))


def words(pattern: str) -> re.Pattern[str]:
    """Compile alternatives for `mentions`. White space parts them, and _ is a word's edge."""
    return re.compile(_without_accents("|".join(pattern.split())).replace("_", r"\b"))


@lru_cache(maxsize=1024)
def spaced(name: str) -> str:
    """Return a name as words in lower case, so "DateOfOnset" gives "date of onset"."""
    return _WORD_EDGE.sub(" ", _without_accents(name[:200])).casefold()


def mentions(name: str, wanted: re.Pattern[str]) -> bool:
    """Tell whether one of the words is part of a name."""
    return wanted.search(spaced(name[:200])) is not None


WEEK = _keys(
    """week wk week_number week_no week_num year_week epi_week epidemiological_week iso_week
    mmwr_week semaine semana semana_epidemiológica settimana woche kw kalenderwoche meldewoche
    vecka veckonummer"""
)
YEAR = _keys(
    """year yr epi_year iso_year mmwr_year année an año anio anno jahr meldejahr jaar år vuosi
    rok tahun năm yil год рік 年 年份 年度 연도 ปี"""
)
MONTH = _keys("month mois mes mese monat maand miesiąc bulan tháng ay месяц 月 月份 월 เดือน")
DAY = _keys("day jour día giorno tag")
# Germany and the Nordic countries number their weeks in no other way.
ISO_WEEK = _keys(
    "iso_week kw kalenderwoche meldewoche sterbewoche vecka veckonummer uge uke viikko"
)
MMWR_WEEK = _keys("mmwr_week")

# Earlier sets win over later ones, here and in the other tuples.
DATE = (
    _keys("date period_id"),
    _keys(
        """dates day ds time timestamp datetime period pe date_rep date_reported report_date
        reporting_date week_ending week_end week_ending_date week_end_date time_value
        time_period jour fecha data datum meldedatum дата 日期 报道时间 日付 날짜"""
    ),
    WEEK | _keys("period_name period_code"),
)

# Columns that name "the place" of a row, with no word on how large it is.
LOCATION = (
    _keys(
        """location location_name place area area_name entity jurisdiction geography geo_value
        organisation_unit organisation_unit_name org_unit org_unit_name lieu lugar ort 地区"""
    ),
    _keys("ou organisation_unit_id location_id location_code area_code"),
)
# From the largest places to the smallest; at each level, names and then codes.
PLACE_LEVELS = (
    (
        _keys(
            """country country_region country_name countries_and_territories nation pays país
            paese stato страна 国家"""
        ),
        _keys("iso_code iso2 iso3 country_code geo_id"),
    ),
    (
        _keys(
            """state province province_state region region_name state_name canton prefecture admin1
            bundesland estado provincia regione denominazione_regione регион 省份 都道府県"""
        ),
        _keys("region_id region_code state_code"),
    ),
    (
        _keys(
            """county district admin2 department département dep departamento distrito landkreis
            denominazione_provincia"""
        ),
        _keys("fips"),
    ),
    (_keys("city town municipality municipio commune ville 城市"), _keys("")),
)

MEASURE: dict[Measure, tuple[frozenset[str], ...]] = {
    "active": (
        _keys("active"),
        _keys(
            """active_cases current_cases currently_infected currently_hospitalised
            currently_hospitalized hospitalized_currently in_hospital hosp_patients hospital_cases
            inpatients occupancy occupied_beds totale_positivi casos_activos cas_actifs 现有确诊"""
        ),
        _keys("hospitalised hospitalized hosp"),
    ),
    "new_cases": (
        _keys("new_cases"),
        _keys(
            """daily_cases weekly_cases cases_new cases_weekly daily_new_cases new_confirmed
            new_confirmed_cases new_case new_infections new_positives positive_increase
            nouveaux_cas casos_nuevos nuevos_casos casos_novos novos_casos nuovi_positivi
            nuovi_casi neue_fälle neuinfektionen 新增确诊 新增病例"""
        ),
    ),
    "cumulative_cases": (
        _keys("cumulative_cases"),
        _keys(
            """total_cases cum_cases cases_total cases_cumulative cumulative cumulative_confirmed
            total_confirmed cumulative_confirmed_cases total_confirmed_cases totale_casi
            casos_acumulados cas_cumulés 累计确诊"""
        ),
    ),
    "cumulative_deaths": (
        _keys("cumulative_deaths"),
        _keys("total_deaths cum_deaths deaths_total deaths_cumulative deceduti 累计死亡"),
    ),
    "cumulative_recovered": (
        _keys("cumulative_recovered"),
        _keys(
            """total_recovered cum_recovered recovered_total recovered_cumulative
            cumulative_recoveries dimessi_guariti 累计治愈"""
        ),
    ),
}

IN_BEDS = _keys(
    """currently_hospitalised currently_hospitalized hospitalized_currently in_hospital
    hosp_patients hospital_cases inpatients occupancy occupied_beds hospitalised hospitalized
    hosp"""
)

# These may hold counts per step or running totals: their numbers have to tell.
CASES = _keys(
    "cases case_count disease_cases cas casos casi fälle fallzahl anzahl_fall случаи 病例 感染者数"
)
CONFIRMED = _keys("confirmed confirmed_cases positive confirmados 确诊")
COUNT = _keys("count counts value n y incidence admissions new_admissions")
DEATHS = _keys("deaths death dead décès muertes fallecidos todesfälle 死亡")
RECOVERED = _keys("recovered recoveries cured guéris recuperados genesen 治愈")

# `n` often counts the sites or samples behind a measure with one of these names.
SAMPLE_SIZE = _keys("n")
MEASURED = words("vir(al|us|ale) viruslast concentra konzentra copies _gc_ _rna_ 病毒 ウイルス")

POPULATION = _keys(
    """population pop pop_data total_population population_total population_size inhabitants
    habitants habitantes población população popolazione abitanti einwohner einwohnerzahl
    bevölkerung bevolking inwoners ludność nüfus penduduk население 人口 인구"""
)
CAPACITY = _keys(
    """capacity total_capacity threshold alert_level alert_threshold capacité capacidad capacidade
    capacità kapazität capaciteit kapasitas seuil umbral limiar soglia schwellenwert 容量"""
)
# A capacity for people in hospital, and not for cases or admissions.
BEDS = _keys(
    """beds total_beds beds_total bed_capacity beds_capacity hospital_beds hospital_capacity
    staffed_beds inpatient_beds number_of_beds lits camas leitos letti posti_letto betten bedden
    łóżka койки 床位 病床 病床数 병상"""
)

# Parts of longer names.
A_LEVEL = words("occup ocupa belegt _in.(hospital|icu) inpatient currently census 在院")
IN_HOSPITAL = words(
    "hosp patient pacient pazient ricover internad _(icu|uci|uti)_ intensi _beds?_ 入院 住院"
)
A_FLOW = words(
    "_(new|nouv|nuev|nuov|novo|neu) admi ingres aufnahm ation death visit _cas(es|os)?_ 新"
)
A_SHARE = words("% percent _pct_ _perc_ pourcent porcent prozent")
A_RATE = words(
    """(_|consultation|case|death|hosp)rates?_ _per_(?!.(day|week|month|dag)) _taux_ _tasa_ _taxa_
    inzidenz inciden[cz] share proportion anteil"""
)
A_FLOW_IN_A_TITLE = words("_new_ admi ingres aufnahm hospitali[sz]ation death died discharg visit")
PEOPLE_IN_BEDS = words(
    """occupi ocupad belegt inpatient _in.(hospital|icu|intensive.care) beds?.(in.use|occupancy)
    (icu|hospital|intensive.care).(patients|census|occupancy) hospitali[sz]ed.patients 在院"""
)
PATIENTS = words("patient pacient pazient")
A_CODE = words(
    r"""_(id|code|cod|kod|codice|código|fips|zip|postcode|nis5?|ibge|ags|geoid)_ \w{3}(code|kod)$
    \w\s(no|nr)\.?$ _(lat|lon|long|latitude|longitude)_"""
)
SITES_REPORTING = words(
    """(sites?|hospitals?|facilities|clinics?|labs?|providers?|practices?|units?).*_reporting_
    (_nr_|number|percent|pct|%).*_reporting_ _reporting.(sites|hospitals|facilities|units|rate)
    _completeness_ _coverage_ meldebereiche meldende notificantes notificadoras déclarants
    ^((n|no|num|number)\\W+(of.)?)?(sites|providers|hospitals|facilities|clinics|practices)$"""
)
SEVEN_DAYS = words(
    r"(?<!\d)(7|seven|sieben|sept|siete|sete|sette).?(d_|day|tage|jours|días|giorni|dagen|dagar)"
    " (rolling|moving).week 7日間"
)
NO_CASES = words("_(nil|zero|none)_ _no.(new.)?cases? aucun keine ningún nenhum nessun")
A_MEAN = words(r"_avg_ averag _mean_ _ma_ _mm7 moyenn _media_ promedio mittel smooth")
A_DISEASE = words(
    """disease pathogen virus organism _illness_ _condition_ diagnos syndrome maladie
    enfermedad doença agravo malattia krankheit erkrankung_ erreger ziekte sjukdom penyakit болезн
    疾病 疾患 病名 病种 感染症 질병"""
)
# The values of a column of diseases, for one whose heading does not say so.
DISEASES = words(
    """influenza _flu_ grippe gripe covid sars _rsv_ measles masern rougeole sarampión dengue
    malaria cholera mumps rubella pertussis whooping scarlet varicella chickenpox hepatitis
    (noro|rota)virus salmonell campylob meningo typhoid tuberculosis mpox ebola zika chikung"""
)
A_PLACE = words(
    """_(country|countryname|region|state|province|prefecture|canton|kanton|bundesland|ccaa|uf)_
    _(county|district|borough|boro|dhb|municipality|kommun|gemeente|comuna|area|zone)_
    _(site|facility|clinic|hospital|trust|ward)_ local.authority health.board 県 縣 省 市"""
)
# Columns that divide the same people, so that their rows add up.
A_KIND_OF_PERSON = words(
    "_ages?_ agegr _(sex|sexe|sexo|gender|edad|idade|età)_ alters geschlecht ethni _race_ 年齢"
)
# Columns whose rows count different things, so that they do not add up.
AN_INDICATOR = words(
    "indicator indikator metric measure variable _heading_ _table_ _data_ _target_"
)
A_RUNNING_TOTAL = words("_n?[ck]um cumul kumul _acum total _gesamt_ _ytd_ to.date 累")
A_CASE = words("_cas(es?|os|i)?_ fälle 病例")
A_WEEK = words(
    """week(?!ly|day) semaine semana(?!l) settimana(?!l) woche(?!nt) _(wk|kw|w|s|se|sem|ew)_ vecka
    _u[kg]e_ viikko tydzie týden hafta minggu _tuần_ недел тижд 周 週 _주차?_ สัปดาห์ أسبوع"""
)
A_MONTH = words(
    """month(?!ly) _mois_ _m(es|ese)?_ monat(?!l) maand månad måned miesi bulan _tháng_ месяц 月 월
    เดือน شهر"""
)
A_SEASON = words("season saison temporada stagione seizoen sezon сезон シーズン 절기")
A_CAPACITY = words("capacit capacid kapazit _beds_ _lits_ _camas_ _leitos_ betten _letto_ 床")
INTENSIVE_CARE = words("_(icu|uci|uti|rea)_ intensi réanim")
A_DAY = words("_(days?|d|jour|día|giorno|tag)_ 日")
A_START = words(
    """start begin commenc week.of_ _w.?c_ _from_ first.day début inicio inizio _ini_ anfang _desde_
    _von_ początek awal başlangiç начал 开始 開始 시작"""
)
AN_END = words(
    """_end(ing|e)?(date)?_ weekend _to_ last.day _fin(e|al)?_ _fim_ _hasta_ _bis_ eind koniec akhir
    bitiş конец окончан 结束 結束 終了 종료"""
)
AN_ONSET = words(
    """onset symptom symptôm síntoma sintom _sin.pri_ erkrank refdat reference event specimen
    objaw gejala заболев 发病 發病 発症 발병"""
)
A_REPORT = words(
    """report notif melde meldung melding déclar signal segnal regist receiv entry entered zgłosz
    lapor bildirim регистр 报告 報告 通報 届出 신고"""
)
A_PUBLICATION = words(
    """publi _as.?of_ version issue vintage snapshot release datenstand _stand_ _corte_ extract
    公表 发布"""
)
# Dates in a list of cases that say nothing of when a case became known.
ANOTHER_EVENT = words(
    """birth _dob_ naissance nacim nasc geburt death died décès defun óbito muerte fallec sterbe
    decess outcome discharg sortie _alta_ egreso entlass recover admi hospital interna ingreso
    aufnahme ricover vaccin vacun vacin impf expos travel updat 出生 死亡 入院 出院 退院"""
)

# Numbers that count nobody.
NOT_COUNTS = _keys("id index row no age sex lat long lon latitude longitude") | POPULATION
TOTAL = _keys(
    """total totals all overall both sum subtotal grand_total all_ages both_sexes national tous
    ensemble todos totale gesamt insgesamt summe alle totalt totaal tutti all_age_groups all_persons
    persons tous_âges итого всего 合计 总计 全国"""
)

DHIS2_PERIOD = _keys("period period_id period_name pe")
DHIS2_UNIT = _keys("organisation_unit organisation_unit_name organisation_unit_id ou")
DHIS2_DATA = _keys("data data_name data_element dx")
DHIS2_COMBINATIONS = _keys(
    "category_option_combo attribute_option_combo cat_opt_combo attr_opt_combo"
)
DHIS2_DELETED = _keys("deleted")

ALL_DATE_NAMES = frozenset[str]().union(*DATE)
ALL_PLACE_NAMES = frozenset[str]().union(*LOCATION, *(a | b for a, b in PLACE_LEVELS))
ALL_MEASURE_NAMES = frozenset[str]().union(
    CASES, CONFIRMED, COUNT, DEATHS, RECOVERED, *(names for m in MEASURE.values() for names in m)
)
