"""Period labels: when two are the same period, and which order is the order of time."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import Literal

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
    shape = re.sub(r"[a-z]+", lambda word: "*" if word[0] in _MONTH_NUMBERS else word[0], identity(label))
    shape = re.sub(r"\d+", "#", shape)
    return shape if shape != identity(label) else None


def is_aside(label: str) -> bool:
    """Whether a header marks a column of notes, and not a period or a value."""
    return bool(re.match(r"(notes?|comments?|remarks?|description|units?|uom|check)\b", key(label)))


def order_of(labels: Sequence[str]) -> Literal["forwards", "restarts", "jumbled"] | None:
    """How the labels run, or None if they do not tell. Passing the end of a year of months or weeks is forwards."""
    shapes = set(map(pattern, labels))
    shape = shapes.pop() if len(shapes) == 1 else None
    texts = list(map(identity, labels))
    dated = all(re.match(r"\d{4}\D", text) for text in texts)
    if shape is None or ("*" in shape and not set(texts) <= set(MONTHS)) or (shape.count("#") > 1 and not dated):
        return None
    places = [[MONTHS.index(t) + 1] if t in MONTHS else [int(n) for n in re.findall(r"\d{1,9}", t)] for t in texts]
    falls = [step for step in pairwise(places) if step[0] > step[1]]
    if len(falls) == 1 and places[-1] < places[0] and not dated:
        return "forwards" if falls[0] in (([12], [1]), ([52], [1]), ([53], [1])) else "restarts"
    return "jumbled" if falls else "forwards"
