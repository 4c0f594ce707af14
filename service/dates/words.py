"""The words in dates, in lower case and without accents."""

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")

ISO_WEEK_WORDS = ("week", "wk", "kw", "w", "woche")
WEEK_WORDS = (*ISO_WEEK_WORDS, "semaine", "semana", "settimana", "sem", "se", "s", "ew")

# English, French, German, Spanish, Italian and Portuguese; then, where they differ, Dutch,
# Swedish, Indonesian, Polish, Turkish and Russian.
_MONTH_NAMES = (
    "january janvier januar janner enero gennaio janeiro januari styczen ocak январь",
    "february fevrier februar febrero febbraio fevereiro februari luty subat февраль",
    "march mars marz mrz marzo marco maart mrt maret marzec mart март",
    "april avril abril aprile kwiecien nisan апрель",
    "may mai mayo maggio maio mei maj mayis маи",
    "june juin juni junio giugno junho czerwiec haziran июнь",
    "july juillet juli julio luglio julho lipiec temmuz июль",
    "august aout agosto augustus augusti agustus sierpien agustos август",
    "september septembre septiembre setiembre settembre setembro wrzesien eylul сентябрь",
    "october octobre oktober octubre ottobre outubro pazdziernik ekim октябрь",
    "november novembre noviembre novembro listopad kasim ноябрь",
    "december decembre dezember diciembre dicembre dezembro desember grudzien aralik декабрь",
)
MONTHS = {
    name[:letters]: month
    for month, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for letters in (3, 4, len(name))
    if name[:letters] != "jui"  # juin or juillet
}
