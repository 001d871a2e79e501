"""The periods of the price reviews in one cell, as people type them and as coplan writes them."""

import re
from collections.abc import Iterator, Sequence

from coplan.fields import suggest
from coplan.names import key, tidy
from coplan.timeline.labels import periods_of
from coplan.timeline.parse import readings
from coplan.timeline.period import MONTHS_IN, Period
from coplan.workbook import cells
from coplan.workbook.grid import Value

_NO_REVIEWS, _ALL = ("none", "never"), ("all", "every period")
_ENTRY = re.compile(r'\s*"((?:[^"]|"")*)"\s*(?=[;,]|$),?|([^;；\r\n]+)')  # in quotes, or up to a semicolon
_LOOSE_DIVIDERS = (r"(,| and | & )", r"( +)")
_MOST_PARTS = 4  # of a label that has such dividers in it, as "Mon, Jan 4, 2027" has


def as_reviews(value: Value, periods: Sequence[str]) -> tuple[str, ...] | None:
    """The plan's own labels, or None for all of them. A ValueError completes "The cell…"."""
    text = cells.as_text(value)
    if key(text) in _ALL:
        return None
    if key(text) in _NO_REVIEWS:
        return ()
    plan = _Plan(periods)
    if not (reviews := tuple(label for entry in _entries(text, plan) for label in plan.labels_in(entry))):
        raise ValueError('names no period. Enter some, or "none" to keep today\'s prices, or clear the cell.')
    return reviews


def reviews_text(reviews: Sequence[str]) -> str:
    def spelt(label: str) -> str:
        is_plain = not re.search('[;；\r\n"]', label) and key(label) not in (*_NO_REVIEWS, *_ALL)
        return label if is_plain else '"{}"'.format(label.replace('"', '""'))

    return "; ".join(map(spelt, reviews)) or _NO_REVIEWS[0]


def names_periods(value: Value, periods: Sequence[str]) -> bool:
    try:
        return bool(as_reviews(value, periods))
    except ValueError:
        return False


def _entries(text: str, plan: "_Plan") -> Iterator[str]:
    if '"' not in text and key(text) in plan.by_key and not all(map(plan.named, text.split(";"))):
        yield text  # a label with a semicolon in it
        return
    for quoted, plain in _ENTRY.findall(text):
        if entry := tidy(quoted.replace('""', '"') or plain):
            yield entry


class _Plan:
    """The plan's periods, to be found by their labels or by what those mean."""

    def __init__(self, labels: Sequence[str]) -> None:
        self.labels, self.by_key = labels, {key(label): label for label in labels}
        self.dated = {label: period for label, period in zip(labels, periods_of(labels), strict=True) if period}

    def named(self, text: str) -> list[str]:
        """Every period that the text could stand for."""
        if key(text) in self.by_key:
            return [self.by_key[key(text)]]
        meant = readings(text).values()
        return [label for label, period in self.dated.items() if any(_is_same(typed, period) for typed in meant)]

    def labels_in(self, entry: str, dividers: Sequence[str] = _LOOSE_DIVIDERS) -> list[str]:
        """The one period of an entry or, failing that, the several that commas or spaces divide."""
        if found := self.named(entry):
            return [self._only(entry, found)]
        if not dividers:
            raise ValueError(self._unknown(entry))
        parts = re.split(dividers[0], entry)  # every second one is a divider
        labels, first = list[str](), 0
        while first < len(parts):
            lasts = range(min(first + 2 * (_MOST_PARTS - 1), len(parts) - 1), first, -2)
            last = next((last for last in lasts if self._is_one(parts[first : last + 1])), first)
            if text := "".join(parts[first : last + 1]).strip():
                labels += self.labels_in(text, dividers[1:])
            first = last + 2
        return labels

    def _is_one(self, parts: Sequence[str]) -> bool:
        """Whether they make one label. A date is kept whole even if the plan lacks it, so that the error names it."""
        text = "".join(parts).strip()
        is_date = bool(readings(text)) and not all(self.named(part.strip()) for part in parts[::2])
        return key(text) in self.by_key or is_date

    def _only(self, entry: str, found: Sequence[str]) -> str:
        if len(found) > 1:
            options = f"{cells.quoted(found[0])} or {cells.quoted(found[1])}"
            raise ValueError(f"has {cells.quoted(entry)}, which could be {options}. Name each period in full.")
        return found[0]

    def _unknown(self, entry: str) -> str:
        days = [typed.start for typed in readings(entry).values() if typed.length == "day" and typed.year]
        around = [label for label, p in self.dated.items() if p.year and any(p.start <= day <= p.end for day in days)]
        hint = f' Did you mean "{around[0]}"?' if len(around) == 1 else suggest(entry, self.labels)
        example = reviews_text([self.labels[0], self.labels[len(self.labels) // 2]][: len(self.labels)])
        return (
            f"has {cells.quoted(entry)}, which is not a period of the plan. "
            f"Name the periods as the other sheets do, with semicolons between them, as in {example}.{hint}"
        )


def _is_same(typed: Period, period: Period) -> bool:
    """A period is also known without its year and by its first day, and a month by its last day too."""
    if typed.length == "day" and period.length != "day":
        around = Period.containing(typed.start, period.length)
        is_edge = typed.start == around.start or (period.length == "month" and typed.start == around.end)
        if not is_edge or not (typed.year or period.length in MONTHS_IN):
            return False
        typed = around if typed.year else around._replace(year=None)
    elif period.length == "day" and typed.length != "day":
        return bool(typed.year and period.year) and typed.start == period.start
    if typed.year and period.year:
        return typed == period
    return typed._replace(year=None) == period._replace(year=None)
