"""A list of prices in one cell, as people type it and as coplan writes it."""

import re
from collections.abc import Sequence
from datetime import date, time, timedelta
from itertools import pairwise

from coplan.workbook import cells
from coplan.workbook.grid import Value
from coplan.workbook.sheet import LONGEST_TEXT

_DIVIDERS = re.compile(r"[;；|\t\r\n]| / ")  # no number has these in it
_REMEDY = "Put a semicolon between the prices, as in 9.99; 12.49."


def as_prices(value: Value, mark: str | None = None) -> tuple[float, ...]:
    """`mark` is the decimal mark of the text around it, if known. A ValueError completes "The cell…"."""
    if isinstance(value, date | time | timedelta):
        raise ValueError(f"is a date or time ({value}), as Excel took it for one. Type it again. {_REMEDY}")
    if not isinstance(value, str):
        return (cells.as_number(value),)
    if len(value) >= LONGEST_TEXT:
        raise ValueError("fills the cell, so its end may have been cut off. Shorten the list, or use a price step.")
    entries = _entries(cells.as_text(value))
    if not entries:
        raise ValueError("has no price in it. Enter some, or clear the cell.")
    if marks := cells.decimal_marks(entries):
        mark = marks.pop() if len(marks) == 1 else None
    return tuple(_price(entry, mark) for entry in entries)


def is_price_list(value: Value) -> bool:
    try:
        return bool(as_prices(value, "."))
    except ValueError:
        return False


def is_divided(value: Value) -> bool:
    """Whether a cell shows that it is a list, even with one price in it."""
    return isinstance(value, str) and bool(_DIVIDERS.search(value))


def prices_text(prices: Sequence[float]) -> str:
    """Text that reads back as exactly these prices, whatever the decimal mark around it."""
    return "; ".join(map(_spelt, prices)) + ";" * (len(prices) == 1)


def _spelt(price: float) -> str:
    text = repr(price).removesuffix(".0")
    return text if len(cells.meanings(text)) == 1 else f"{text}0"  # 1.299 could be a thousand and more


def _entries(text: str) -> list[str]:
    if text.startswith("="):
        raise ValueError("is a formula that Excel kept as text. Format the cell as General, and enter it again.")
    if text.startswith(("[", "{")) and text.endswith(("]", "}")):
        text = text[1:-1]
    parts = [part for part in (part.strip(" ,") for part in _DIVIDERS.split(text)) if part]
    if is_divided(text):
        return [entry for part in parts for entry in ([part] if cells.is_number(part) else _loose_entries(part))]
    return _loose_entries(parts[0]) if parts else []


def _loose_entries(text: str) -> list[str]:
    """Commas and spaces divide prices only where they cannot be within them, as in 9,99 and 1 200."""
    doubt = ValueError(f"is {cells.quoted(text)}, which could be divided in more than one way. {_REMEDY}")
    if ", " in text:
        entries = re.split(", +", text)
        with_comma = ["," in entry and "." not in entry for entry in entries]
        if any(with_comma) and not all(with_comma):
            raise doubt
        return entries
    entries = text.split() if " " in text else text.split(",")
    if cells.is_number(text):
        if len(entries) > 2 and _rise(entries):  # as 100,200,300 does
            raise doubt
        return [text]
    if not all(map(cells.is_number, entries)):
        return [text]
    have_decimals = all(re.search(r"[.,]\d", entry) for entry in entries)
    if not (have_decimals or _rise(entries)):
        raise doubt
    return entries


def _rise(entries: Sequence[str]) -> bool:
    """Whether each is a price above the last. The halves of 9,49,10,49 are not, and nor is the 05 of 1,05."""
    if not all(cells.is_number(entry) and not re.match(r"0\d", entry) for entry in entries):
        return False
    return all(low < high for low, high in pairwise(cells.meanings(entry)[0] for entry in entries))


def _price(entry: str, mark: str | None) -> float:
    meanings = cells.meanings(entry)
    if not meanings:
        raise ValueError(f"has {cells.quoted(entry)}, which is not a price. {_REMEDY}")
    if len(meanings) > 1 and mark is None:
        low, high = meanings
        raise ValueError(
            f"has {cells.quoted(entry)}, which could mean {low:g} or {high:g}. Write it as {low:.4f} or as {high:g}."
        )
    return cells.as_number(entry, mark)
