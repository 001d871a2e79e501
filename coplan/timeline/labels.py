"""A plan's period labels: when two are the same period, which order is that of time, and how long each is."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from statistics import median_low
from typing import Literal

from coplan.names import key, unaccented
from coplan.timeline import words
from coplan.timeline.parse import parse_labels, readings
from coplan.timeline.period import DAYS, MONTHS_IN, Period

Order = Literal["forwards", "restarts", "jumbled"]
_IN_A_YEAR = {"week": 52, "month": 12, "quarter": 4}
_UNITS = {"day": "day", "week": words.WEEK, "month": f"(?!m$)({words.MONTH})", "quarter": words.QUARTER}
_UNEVEN = 0.1  # by this share, a real month or quarter may differ in length from the average one


def periods_of(labels: Sequence[str]) -> list[Period | None]:
    """The period that each label names, if any. Dates that all start a month, or all end one, are those months."""
    periods = parse_labels(labels)
    days = [period for period in periods if period and period.length == "day" and period.year]
    if all(day.day == 1 for day in days) or all(day.following.day == 1 for day in days):
        return [Period("month", p.year, p.number) if p and p in days else p for p in periods]
    return periods


def identities(labels: Sequence[str]) -> list[str]:
    """The same for "Jan" and "janv.", for "Jan-27" and 1 January 2027, and for a week or quarter and its first day."""
    periods = periods_of(labels)
    mixed = len({period.length for period in periods if period}) > 1

    def identity(label: str, period: Period | None) -> str:
        if period is None:
            return key(label)
        own_length = mixed or not period.year or (period.length == "week" and period.number > _IN_A_YEAR["week"])
        return period.label if own_length else period.start.isoformat()

    return list(map(identity, labels, periods))


def without_years(labels: Sequence[str]) -> list[str]:
    """The identities that the labels would have with no year in them."""
    periods = zip(labels, periods_of(labels), strict=True)
    return [period._replace(year=None).label if period else key(label) for label, period in periods]


@lru_cache(maxsize=4096)
def pattern(label: str) -> str | None:
    """What the labels of one series share, such as "month" or "lot #". None for a word that is like no period."""
    if counted := _counted_length(label):
        return counted
    if (found := readings(label)) and not label.isdecimal():
        length = next(iter(found.values())).length
        return "month" if length == "day" else length  # a date may stand for its month
    shape = re.sub(r"\d+", "#", key(label))
    return shape if shape != key(label) else None


def _counted_length(label: str) -> str | None:
    """The unit of a label such as "Week 60" or "Month 3", which may count on past the end of a year."""
    counted = re.fullmatch(r"([a-z]+)\W*[0-9]{1,4}", unaccented(label))
    return next((unit for unit, word in _UNITS.items() if counted and re.fullmatch(word, counted[1])), None)


def time_order(labels: Sequence[str]) -> list[int] | None:
    """The positions of the labels, earliest first. None unless the calendar settles it.

    Months, quarters and weeks with no year may pass the end of one, as Nov, Dec and Jan do.
    """
    periods = [period for period in periods_of(labels) if period]
    places = list(range(len(labels)))
    if len(periods) < len(labels) or not labels:
        return None
    if all(period.year for period in periods):
        return sorted(places, key=lambda place: periods[place].start)
    if any(period.year for period in periods) or len({period.length for period in periods}) > 1:
        return None
    ordered = sorted(places, key=lambda place: periods[place])
    cycle = _IN_A_YEAR.get(periods[0].length)
    if cycle and len(labels) < cycle:  # an unbroken run starts after its one gap
        numbers = [periods[place].number for place in ordered]
        cycle = max(cycle, numbers[-1])
        starts = [n for n, number in enumerate(numbers) if (number - numbers[n - 1]) % cycle != 1]
        if len(starts) == 1:
            return ordered[starts[0] :] + ordered[: starts[0]]
    turn = ordered.index(0)
    return places if ordered[turn:] + ordered[:turn] == places else ordered


def order_of(labels: Sequence[str]) -> Order | None:
    """How the labels run, by the calendar or by their numbers. None if they do not tell."""
    if order := time_order(labels):
        return "forwards" if order == sorted(order) else "jumbled"
    shapes = {re.sub(r"\d+", "#", key(label)) for label in labels}
    shape = shapes.pop() if len(shapes) == 1 else ""
    dated = all(re.match(r"\d{4}\D", key(label)) for label in labels)
    if "#" not in shape or (shape.count("#") > 1 and not dated):
        return None
    places = [[int(number) for number in re.findall(r"\d{1,9}", label)] for label in labels]
    falls = [step for step in pairwise(places) if step[0] > step[1]]
    if len(falls) == 1 and places[-1] < places[0] and not dated:
        return "forwards" if falls[0] in (([12], [1]), ([52], [1]), ([53], [1])) else "restarts"
    return "jumbled" if falls else "forwards"


def length_of(labels: Sequence[str]) -> str | None:
    """Whether the periods are days, weeks, months, quarters or years. None if the labels do not tell."""
    if len(units := set(map(_counted_length, labels))) == 1 and None not in units:
        return units.pop()
    periods = [period for period in periods_of(labels) if period]
    lengths = {period.length for period in periods}
    if len(periods) < len(labels) or len(lengths) != 1:
        return None
    (length,) = lengths
    if len(periods) == 1:
        return None if length == "day" else length
    if length not in ("day", "month"):
        return length
    gaps = [(later.start - earlier.start).days for earlier, later in pairwise(periods)]
    usual = median_low([gap if gap > 0 else gap + 365 for gap in gaps])
    fitting = (name for name, days in DAYS.items() if abs(usual - days) <= _UNEVEN * days)
    found = next(fitting, None)
    four_weeks = length == "day" and found in MONTHS_IN and all(gap % 7 == 0 for gap in gaps) and usual == 28
    return None if four_weeks else found
