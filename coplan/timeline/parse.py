"""Text to periods. One label may mean several things ("03/04/2027", "Jan 25"), so its neighbours decide."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from functools import lru_cache
from itertools import pairwise

from coplan.names import unaccented
from coplan.timeline import words
from coplan.timeline.period import Period

DAY_FIRST, MONTH_FIRST = "day-first", "month-first"
DATE_ORDERS = (DAY_FIRST, MONTH_FIRST)
_PLAIN, _WITH_YEAR, _WITH_DAY, _WEEKS = "plain", "with year", "with day", "weeks"

YEARS = range(1900, 2200)
_LAST_SHORT_YEAR = 69  # 69 is 2069, and 70 is 1970
_MOST_SHORT_YEARS = 15  # numbers beside a month that spread wider than this are its days
_LONGEST_STEP = 92  # days between periods that are months or quarters
_LAST_WEEK = 53
_LONGEST_LABEL = 60  # characters
COUNTED_LABEL = re.compile(r"(Day|Week|Month|Quarter) ([0-9]{1,6})")
_TIME = re.compile(r"(?:[ T_,]+|(?<=\d{4}):)\d{1,2}:\d\d.*", re.IGNORECASE)
_WEEK_OF = re.compile(rf"^(w/?[ceb]|{words.WEEK})\b(?=.*\d+\D+\d+\D+\d+|.*\d+\W*[a-z]{{3}}|.*[a-z]{{3}}\W*\d+\W+\d+)")
_IGNORED = re.compile(f"{words.FILLER}|{words.WEEKDAY}")
_CODES = {"W": words.WEEK, "Q": words.QUARTER, "P": words.MONTH, "F": "fy|cy", "T": "t|k", "S": "s"}

Readings = dict[str, Period]  # by the convention under which the text means that period


def without_time(text: str) -> str:
    return _TIME.sub("", text) if ":" in text else text


@lru_cache(maxsize=65_536)
def readings(label: str) -> Readings:
    """Every period that a label could stand for. Empty if it is no date, week, month, quarter or year."""
    if len(label) > _LONGEST_LABEL:
        return {}
    text = _WEEK_OF.sub("", unaccented(without_time(label)))
    tokens = [token for token in re.findall(r"[0-9]+|[^\W0-9_]+", text) if not _IGNORED.fullmatch(token)]
    shape = "".join(map(_code, tokens))
    numbers = [int(t) if t.isdecimal() else words.MONTH_NUMBERS[t] for t in tokens if _code(t) in "nYM68"]
    found = {convention: period for convention, period in _options(shape, numbers) if _exists(period)}
    if any(len(token) == 1 for token in tokens):  # the 3 of "Jan 3" is no year
        found.pop(_WITH_YEAR, None)
    if DAY_FIRST in found and text.count(".") > 1:  # no country writes month.day.year
        return {_PLAIN: found[DAY_FIRST]}
    return found


def _code(token: str) -> str:
    """One character for each kind of token, so that a label's shape is a short word: "Mn" for "Jan-27"."""
    if token.isdecimal():
        return {1: "n", 2: "n", 4: "Y", 6: "6", 8: "8"}.get(len(token), "?")
    if token in words.MONTH_NUMBERS:
        return "M"
    return next((code for code, pattern in _CODES.items() if re.fullmatch(pattern, token)), "?")


def _options(shape: str, numbers: list[int]) -> Iterator[tuple[str, Period]]:
    match shape, numbers:
        case ("Ynn" | "YMn", [year, month, day]) | ("nMY" | "nMn", [day, month, year]):
            yield _PLAIN, Period("day", _full(year), month, day)
        case "MnY" | "Mnn", [month, day, year]:
            yield _PLAIN, Period("day", _full(year), month, day)
        case "nnY" | "nnn", [first, second, year]:
            yield DAY_FIRST, Period("day", _full(year), second, first)
            yield MONTH_FIRST, Period("day", _full(year), first, second)
        case "8", [digits]:
            yield _PLAIN, Period("day", digits // 10_000, digits // 100 % 100, digits % 100)
        case "M", [month]:
            yield _PLAIN, Period("month", None, month)
        case ("MY" | "PnY", [month, year]) | ("YM" | "YPn", [year, month]):
            yield _PLAIN, Period("month", year, month)
        case ("Mn", [month, number]) | ("nM", [number, month]):
            yield _WITH_YEAR, Period("month", _full(number), month)
            yield _WITH_DAY, Period("day", None, month, number)
        case ("Yn", [year, number]) | ("nY", [number, year]):
            yield _PLAIN, Period("month", year, number)
            yield _WEEKS, Period("week", year, number)
        case "6", [digits]:
            yield from _options("Yn", list(divmod(digits, 100)))
        case "Y" | "FY" | "Fn", [year]:
            yield _PLAIN, Period("year", _full(year))
        case _:
            yield from _weeks_and_quarters(shape, numbers)


def _weeks_and_quarters(shape: str, numbers: list[int]) -> Iterator[tuple[str, Period]]:
    """T1 and S1 are a quarter and a week only beside a year: alone, they could be any numbered periods."""
    if re.fullmatch("[WQ]n|n[WQ]", shape):
        year, number = None, numbers[0]
    elif re.fullmatch("([WQTS]n|n[WQT])F?[nY]", shape):
        year, number = _full(numbers[1]), numbers[0]
    elif re.fullmatch("(F?Y|Fn|n)[WQTS]n", shape):
        year, number = _full(numbers[0]), numbers[1]
    else:
        return
    length = "week" if {"W", "S"} & set(shape) else "quarter"
    yield (_WEEKS if "S" in shape else _PLAIN), Period(length, year, number)


def _full(year: int) -> int:
    return year if year > 99 else year + (2000 if year <= _LAST_SHORT_YEAR else 1900)


def _exists(period: Period) -> bool:
    if (period.year is not None and period.year not in YEARS) or not 1 <= period.number <= _LAST_WEEK:
        return False
    try:
        return bool(period.start)
    except ValueError:
        return False


def labelled_period(label: str) -> Period:
    """The period of a label that has one meaning. A history may count on past a year's end, as in "Week 398".

    Raises a ValueError for any other text.
    """
    if counted := COUNTED_LABEL.fullmatch(label):
        return Period(counted[1].lower(), None, int(counted[2]))
    found = readings(label)
    meanings = {found[_PLAIN]} if _PLAIN in found else set(found.values())
    if len(meanings) != 1:
        raise ValueError(f"the date {label[:40]!r} cannot be read for certain. Write it as 2027-03-31 or Mar 2027.")
    return meanings.pop()


def conventions_of(labels: Sequence[str]) -> list[str]:
    """The conventions under which every label that can be read at all has a meaning, the likeliest first."""
    options = [found for found in map(readings, labels) if found]
    shown = {convention for found in options for convention in found}
    possible = [
        convention
        for convention in (_PLAIN, _WITH_YEAR, _WITH_DAY, _WEEKS, *DATE_ORDERS)
        if convention in shown and all(convention in found or _PLAIN in found for found in options)
    ]
    if _WITH_YEAR in possible and _WITH_DAY in possible and not _are_months(options):
        possible.remove(_WITH_YEAR)
    if _WEEKS in possible and max(found[_WEEKS].number for found in options if _WEEKS in found) <= 2:
        possible.remove(_WEEKS)  # S1 and S2 are half-years
    if all(order in possible for order in DATE_ORDERS):
        for order, other in (DATE_ORDERS, DATE_ORDERS[::-1]):
            if len(options) > 1 and {reading(found, order).day for found in options} == {1}:
                possible.remove(other)  # the first of each month, and not the first days of January
                break
    return possible


def _are_months(options: Sequence[Readings]) -> bool:
    """Whether the numbers of "Jan 25, Feb 25" are years. Those of "Jan 18, Jan 25, Feb 01" would leave wide gaps."""
    starts = sorted({found[_WITH_YEAR].start for found in options if _WITH_YEAR in found})
    gaps = [(later - earlier).days for earlier, later in pairwise(starts)]
    return not gaps or (min(gaps) < 365 and max(gaps) < 2 * 365 and sum(gaps) < _MOST_SHORT_YEARS * 365)


def reading(found: Readings, convention: str) -> Period:
    return found.get(convention) or found[_PLAIN]


def parse_labels(labels: Sequence[str]) -> list[Period | None]:
    """The periods of one sheet's labels. Where day and month could change places, even steps decide."""
    if any(re.search("[1-9]", label[len(without_time(label)) :]) for label in labels):
        return [None] * len(labels)  # shifts or hours
    conventions = conventions_of(labels)
    if _WITH_YEAR in conventions and _WITH_DAY in conventions and _run_only_as_days(labels):
        conventions = [_WITH_DAY]
    if all(order in conventions for order in DATE_ORDERS):
        conventions = [min(DATE_ORDERS, key=lambda order: _unevenness(labels, order))]
    if not conventions:
        return [found.get(_PLAIN) for found in map(readings, labels)]
    return [reading(found, conventions[0]) if found else None for found in map(readings, labels)]


def _starts(labels: Sequence[str], convention: str) -> list[date]:
    return [reading(found, convention).start for found in map(readings, labels) if found]


def _run_only_as_days(labels: Sequence[str]) -> bool:
    """Whether "Jan 15, Jan 16, Feb 15" is in order as days, and as months is out of order and has gaps."""
    days, months = _starts(labels, _WITH_DAY), _starts(labels, _WITH_YEAR)
    gapped = any((later - earlier).days > _LONGEST_STEP for earlier, later in pairwise(sorted(months)))
    return days == sorted(days) and months != sorted(months) and gapped


def _unevenness(labels: Sequence[str], order: str) -> tuple[int, bool]:
    """How far the steps differ, in weeks; then whether they are single days, as plans by the day are rare."""
    starts = sorted(_starts(labels, order))
    gaps = [(later - earlier).days for earlier, later in pairwise(starts)] or [0]
    return (max(gaps) - min(gaps)) // 7, max(gaps) == 1
