"""Recognise a disease that has a preset, in a name such as "Grippe" or "COVID-19 admissions"."""

import re
import unicodedata
from functools import lru_cache

from ...schemas.interval import Preset

# Each pattern is matched as whole words, in lower case and without accents.
_SPELLINGS: dict[Preset, str] = {
    "covid19": r"covid\w*|sars ?cov ?2|(2019 )?ncov|corona|ковид\w*|كوفيد",
    "sars": r"sars|sras|severe acute respiratory syndrome",
    "mers": r"mers|middle east respiratory syndrome",
    "influenza": r"influen[zs]s?a|flu|grip+e|gripa?|griep|grypa|chripka|h1n1\w*|h3n2"
    r"|грипп?|انفلونزا|الانفلونزا",
    "rsv": r"h?rsv|vrs|vsr|rs virus|respiratory syncytial|s[iy]nci[ct]i[at]l|syncytial|sinciziale",
    "ebola": r"ebola\w*|evd|эбола",
    "measles": r"measles|rougeole|sarampion|sarampo|masern|morbillo|mazelen|odra|campak"
    r"|корь|الحصبة",
    "mpox": r"mpox|monkey ?pox|affenpocken|variole du singe|viruela (del mono|simica)",
    "cholera": r"cholera|colera|kolera|холера|الكوليرا",
    "dengue": r"dengue\w*|demam berdarah|денге|الضنك",
}
# These scripts put no spaces between words.
_UNSPACED: dict[Preset, str] = {
    "covid19": "新型コロナ|新冠|新型冠状|코로나19",
    "sars": "传染性非典型肺炎|重症急性呼吸器症候群",
    "mers": "中東呼吸器症候群|中东呼吸综合征|메르스|중동호흡기증후군",
    "influenza": "(?<!パラ)(?<!鳥)インフルエンザ(?!菌)|(?<![副禽])流感|流行性感冒|인플루엔자",
    "rsv": "rsウイルス|呼吸道合胞",
    "ebola": "エボラ|埃博拉",
    "measles": "麻しん|(?<![荨蕁])麻疹|홍역",
    "mpox": "エムポックス|サル痘|猴痘",
    "cholera": "コレラ|霍乱",
    "dengue": "デング熱|登革热|登革熱",
}
# A name with one of these is another disease, or several, whatever else it holds.
_OTHERS = re.compile(
    r"\b(ha?emophilus|h influenza|para ?influenza|avian|aviaire|aviar|aviaria|bird|h5n?\d?|h7n\d"
    r"|german measles|stomach flu|non|not|excl\w*)\b"
)


def _plain(text: str) -> str:
    """Take the accents off, and turn full-width letters into ordinary ones."""
    letters = unicodedata.normalize("NFKD", text)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=1)
def _pattern() -> re.Pattern[str]:
    # COVID-19 comes first, so that "SARS-CoV-2" is used up before "SARS" is tried.
    groups = (
        rf"(?P<{preset}>(?<![^\W\d])(?:{_plain(words)})(?![^\W\d])|{_plain(_UNSPACED[preset])})"
        for preset, words in _SPELLINGS.items()
    )
    return re.compile("|".join(groups))


@lru_cache(maxsize=1024)
def preset_named_in(name: str) -> Preset | None:
    """Return None if the name holds no such disease, or more than one."""
    text = re.sub(r"[\W_]+", " ", _plain(name).lower())
    found = {match.lastgroup for match in _pattern().finditer(text)}
    if len(found) != 1 or _OTHERS.search(text):
        return None
    return next(preset for preset in _SPELLINGS if preset in found)
