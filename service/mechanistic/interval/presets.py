"""Each disease's published interval. docs/generation-intervals.md says where each is from."""

from dataclasses import dataclass

from ...schemas.interval import Family, Preset

_SERIAL = "Serial interval: from symptoms in one case to symptoms in the next"
_GENERATION = "Generation interval: from one person's infection to the next person's"


@dataclass(frozen=True)
class Published:
    """A published interval, with its mean and sd in days."""

    title: str
    mean: float
    sd: float
    source: str
    meaning: str
    family: Family = "maxent"


PRESETS: dict[Preset, Published] = {
    "sars": Published("SARS", 8.4, 3.8, "Lipsitch et al. (2003), Science 300:1966", f"{_SERIAL}."),
    "influenza": Published(
        "Influenza",
        2.6,
        1.5,
        "Ferguson et al. (2005), Nature 437:209, as in EpiEstim",
        f"{_SERIAL}.",
    ),
    "covid19": Published(
        "COVID-19",
        4.7,
        2.9,
        "Nishiura et al. (2020), doi:10.1016/j.ijid.2020.02.060",
        f"{_SERIAL}, for the virus of early 2020.",
    ),
    "ebola": Published(
        "Ebola",
        15.3,
        9.3,
        "WHO Ebola Response Team (2014), N Engl J Med 371:1481",
        f"{_SERIAL}, in West Africa in 2014.",
    ),
    "measles": Published(
        "Measles",
        11.7,
        3.0,
        "Vink et al. (2014), doi:10.1093/aje/kwu209; sd as in MMWR 75(33), mm7533a1",
        f"{_SERIAL}, in households.",
    ),
    "mpox": Published(
        "Mpox",
        8.5,
        5.0,
        "Madewell et al. (2023), doi:10.3201/eid2904.221622",
        f"{_SERIAL}, in the 2022 outbreak, which spread mostly by sexual contact.",
    ),
    "rsv": Published(
        "RSV", 7.5, 2.1, "Vink et al. (2014), doi:10.1093/aje/kwu209", f"{_SERIAL}, in households."
    ),
    "cholera": Published(
        "Cholera",
        5.0,
        8.0,
        "Camacho et al. (2018), doi:10.1016/S2214-109X(18)30230-4",
        f"{_SERIAL}, as assumed for Yemen's epidemic: mostly short, with a long tail.",
        family="gamma",  # The study used it, and MaxEnt would need a bound with so large an sd.
    ),
    "dengue": Published(
        "Dengue",
        18.3,
        6.0,
        "Rovida et al. (2024), arXiv:2408.04768; the sd is our assumption",
        f"{_GENERATION}, through the mosquito. It is shorter in hot weather.",
    ),
    "mers": Published(
        "MERS",
        6.8,
        4.1,
        "Cauchemez et al. (2016), PNAS 113:9081, as in EpiEstim",
        f"{_SERIAL}, in Saudi Arabia.",
    ),
    "paper": Published(
        "SARS, as the MaxEnt paper prints it",
        7.23,
        3.32,
        "Eq. 28 of doi:10.1101/2020.03.14.20035659, as printed",
        "The MaxEnt paper's density for SARS.",
    ),
}
