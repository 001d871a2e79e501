"""Period labels: when two are the same period, and which order is the order of time."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import pairwise

from coplan.workbook.cells import as_text, key
from coplan.workbook.grid import Value

MONTHS = [
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
]
_MONTH_NUMBERS = {name[:length]: n for n, name in enumerate(MONTHS, 1) for length in (3, 4, 9)}


def labels_of(cells: Sequence[Value]) -> list[str]:
    """The labels of a header's cells. Dates that all start a month are shown as months."""
    days = [cell for cell in cells if isinstance(cell, date)]
    monthly = all(as_text(day).endswith("-01") and len(as_text(day)) == len("2025-01-01") for day in days)
    return [
        f"{MONTHS[cell.month - 1][:3].title()} {cell.year}" if monthly and isinstance(cell, date) else as_text(cell)
        for cell in cells
    ]


def identity(label: str) -> str:
    """The same for "Jan" and "January", and for "Jan 2025", "2025-01" and 1 January 2025."""
    text = key(label)
    if text.rstrip(".") in _MONTH_NUMBERS:
        return MONTHS[_MONTH_NUMBERS[text.rstrip(".")] - 1]
    if (found := re.fullmatch(r"([a-z]+)[-. /]*([0-9]{4})", text)) and found[1] in _MONTH_NUMBERS:
        return f"{found[2]}-{_MONTH_NUMBERS[found[1]]:02}-01"
    return f"{text}-01" if re.fullmatch(r"\d{4}-\d\d", text) else text


def pattern(label: str) -> str | None:
    """What the labels of one series share, such as "week #". None for a word that does not look like a period."""
    text = identity(label)
    if text in MONTHS:
        return "month"
    return re.sub(r"\d+", "#", text) if re.search(r"\d", text) else None


def is_aside(label: str) -> bool:
    """Whether a header marks a column of notes, and not a period or a value."""
    return bool(re.match(r"(notes?|comments?|remarks?|description|units?|uom|check)\b", key(label)))


def in_time_order(labels: Sequence[str]) -> bool | None:
    """Whether the labels run forwards, or None if they do not tell. Months and week numbers may pass a year's end."""
    patterns = set(map(pattern, labels))
    shape = patterns.pop() if len(patterns) == 1 else None
    if shape is None or (shape.count("#") > 1 and not re.match(r"\d{4}", identity(labels[0]))):
        return None
    texts = map(identity, labels)
    places = [[MONTHS.index(t) + 1] if t in MONTHS else [int(n) for n in re.findall(r"\d{1,9}", t)] for t in texts]
    falls = [step for step in pairwise(places) if step[0] > step[1]]
    return not falls or (falls in ([([12], [1])], [([52], [1])], [([53], [1])]) and places[-1] < places[0])
