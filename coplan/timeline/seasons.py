"""Which season of the history each period of a plan falls in."""

import re
from collections.abc import Iterable, Sequence
from datetime import date

from coplan.names import key
from coplan.timeline.labels import length_of, periods_of
from coplan.timeline.parse import readings
from coplan.timeline.period import Period


def season_key(season: str) -> str:
    """The same for "Jan" and "janvier", and for "03" and "3"."""
    for period in readings(season).values():
        if period.year is None and period.length != "day":
            return period.label
    text = key(season).rstrip(".")
    return str(int(text)) if text.isdecimal() else text


def season_on(day: date, length: str) -> str:
    """The week, month or quarter that a day falls in, without its year."""
    return Period.containing(day, length)._replace(year=None).label


def seasons_of(labels: Sequence[str], seasons: Iterable[str]) -> list[str | None]:
    """The season of each period, or None: "Q1" for "Q1 2027", and "March" for "Mar-27" or for a week in March."""
    known = {season_key(season): season for season in seasons}
    if known.keys() == {str(month) for month in range(1, 13)}:
        known |= {Period("month", None, int(number)).label: season for number, season in known.items()}
    length = length_of(labels)

    def season_of(label: str, period: Period | None) -> str | None:
        if season_key(label) in known:
            return known[season_key(label)]
        if period and period.length != "year":
            spans = ["quarter" if length == "quarter" else period.length]
            if period.year and spans != ["quarter"]:  # with no year, Week 1 may be just the first of the plan
                spans += ["month", "quarter"]
            names = (season_on(period.middle, span) for span in spans)
            if found := next((known[name] for name in names if name in known), None):
                return found
        words = [season_key(word) for word in re.findall(r"\w+", label)]
        if period and period.length in ("day", "month"):  # its numbers are days or years
            words = [word for word in words if not word.isdecimal()]
        named = [word for word in words if word in known]
        return known[named[0]] if len(named) == 1 else None

    return list(map(season_of, labels, periods_of(labels)))
