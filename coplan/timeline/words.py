"""The words for months, weeks and quarters in the main European languages, in lower case and without accents."""

_MONTH_NAMES = {
    "English": "january february march april may june july august september october november december",
    "French": "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "German": "januar februar marz april mai juni juli august september oktober november dezember",
    "Spanish": "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "Italian": "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "Portuguese": "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "Dutch": "januari februari maart april mei juni juli augustus september oktober november december",
    "Swedish": "januari februari mars april maj juni juli augusti september oktober november december",
    "Danish": "januar februar marts april maj juni juli august september oktober november december",
    "Norwegian": "januar februar mars april mai juni juli august september oktober november desember",
    "Polish": "styczen luty marzec kwiecien maj czerwiec lipiec sierpien wrzesien pazdziernik listopad grudzien",
}
_OTHER_SPELLINGS = {"janner": 1, "maerz": 3, "mrz": 3, "mrt": 3, "setiembre": 9}
_SHORT_LENGTHS = (3, 4, 5)


def _month_numbers() -> dict[str, int]:
    numbers = dict(_OTHER_SPELLINGS)
    for names in _MONTH_NAMES.values():
        for number, name in enumerate(names.split(), 1):
            numbers |= dict.fromkeys([name, *(name[:length] for length in _SHORT_LENGTHS)], number)
    del numbers["jui"]  # both juin and juillet
    return numbers


MONTH_NUMBERS = _month_numbers()
SHORT_MONTHS = tuple(name[:3].title() for name in _MONTH_NAMES["English"].split())

# Each of these is a regular expression.
MONTH = "m|mo|mth|month|monat|mois|mes|mese|maand"
WEEK = "w|wk|week|cw|kw|woche|sem|semaine|semana|sett|settimana|uge|uke|vecka|tydzien"
QUARTER = "q|qtr|quarter|quartal|trim|trimestre|kwartaal|kvartal|kv"
YEAR = "year|yr|jahr|annee|an|ano|anno|jaar"
DAY = "day|date|datum|tag|jour|fecha|data|dia|giorno|dag|dato"
PERIOD = "period|periode|periodo|time|bucket"
WEEKDAY = (
    "mon|tues?|wed|thu|thurs?|fri|sat|sun|(mon|tues|wednes|thurs|fri|satur|sun)day"
    "|(mon|diens|donners|frei|sams|sonn)tag|mittwoch|(lun|mar|mercre|jeu|vendre|same)di|dimanche"
)
FILLER = "de|del|of|st|nd|rd|th|er|eme|o|commencing|starting|beginning|ending"
