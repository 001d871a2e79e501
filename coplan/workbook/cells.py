"""What one cell means, as people type it. Each function gives a value, or a ValueError that completes "The cell…"."""

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache

from coplan.names import key, tidy
from coplan.workbook.grid import CellError, Uncalculated, Value

YES = {"yes", "y", "true", "t", "on", "1", "x", "✓", "✔", "ja", "oui", "si", "sí", "sim", "wahr", "vrai"}
NO = {"no", "n", "false", "f", "off", "0", "nein", "nee", "non", "não", "falsch", "faux"}

_CURRENCY = r"(?:(?:US|[ACR]|NZ|HK)?\$|[€£¥₹₩₽₺₪฿]|USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|INR|SEK|NOK|DKK|PLN|kr\.?|zł)"
_AMOUNT = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<before>{_CURRENCY})? ?(?P<inner>[-+]?)(?P<digits>[.,]?\d(?:[\d.,' ]*[\d.])?)"
    rf"(?P<exponent>[eE][-+]?\d{{1,3}})? ?(?P<after>{_CURRENCY}|%)?(?P<trailing>-?)",
    re.ASCII,
)
# By decimal mark. Groups are of three digits, or of two ahead of the last three, as in India.
_DIGITS = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}([,' ])\d{3}(\2\d{3})*|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}([.' ])\d{3}(\2\d{3})*)(,\d*)?"),
}
_LONGEST_NUMBER = 60  # characters


def is_blank(value: Value) -> bool:
    return value is None or (isinstance(value, str) and not tidy(value))


def as_text(value: Value) -> str:
    """A name or label. The code 1001 is "1001" whether it is stored as text, a whole number or a float."""
    if isinstance(value, str):
        return tidy(value)
    _check_calculated(value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float | Decimal):
        number = _finite(value)
        return str(int(number)) if number.is_integer() else f"{number:.15g}"
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat(" ", "minutes")
    return "" if value is None else str(value)


def text_or_blank(value: Value) -> str:
    """The cell as text, and empty if it shows an error."""
    try:
        return as_text(value)
    except ValueError:
        return ""


def as_flag(value: Value) -> bool:
    word = key(as_text(value))
    if word not in YES | NO:
        raise ValueError(f"is {quoted(word)}. Enter yes or no.")
    return word in YES


def as_number(value: Value, mark: str | None = None) -> float:
    """A finite number. `mark` is the decimal mark of the text around it, if known: it settles "1,234"."""
    _check_calculated(value)
    if isinstance(value, date | time | timedelta):
        raise ValueError(f"is a date or time ({value}). Format the cell as a number, and type the number again.")
    if isinstance(value, int | float | Decimal) and not isinstance(value, bool):
        return _finite(value)
    text = as_text(value)
    readings = _readings(text)
    if not readings:
        raise ValueError(f"is {quoted(text)}, which is not a number. Enter a number alone, or clear the cell.")
    if len(set(readings.values())) == 1:
        return _finite(next(iter(readings.values())))
    if mark is None:
        low, high = sorted(readings.values(), key=abs)
        raise ValueError(
            f"is the text {quoted(text)}, which could mean {low:g} or {high:g}. "
            "Type it again as a number, with no thousands separator."
        )
    return _finite(readings[mark])


def is_number(value: Value) -> bool:
    if isinstance(value, str):
        return bool(_readings(tidy(value)))
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def meanings(text: str) -> list[float]:
    """Every number that text could stand for, the lowest first."""
    return sorted(set(_readings(tidy(text)).values()))


def is_figure(value: Value) -> bool:
    """Whether a cell holds a number, or something that may have been meant as one: anything but blanks and words."""
    return is_number(value) if isinstance(value, str) else value is not None


def decimal_marks(values: Iterable[Value]) -> set[str]:
    """The decimal marks that text among these cells shows beyond doubt."""
    readings = (_readings(tidy(text)) for text in {value for value in values if isinstance(value, str)})
    return {mark for found in readings if len(found) == 1 for mark in found}


def quoted(text: str) -> str:
    return f'"{text}"' if len(text) <= 40 else f'"{text[:39]}…"'


def _check_calculated(value: Value) -> None:
    if isinstance(value, CellError):
        raise ValueError(f"shows {value.text}. Mend the cell, or type its value.")
    if isinstance(value, Uncalculated):
        raise ValueError(
            "is a formula with no saved value. Open the workbook, recalculate it (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 "
            "in LibreOffice) and save it, or type the value. Saving alone may keep a wrong 0."
        )


def _finite(value: int | float | Decimal) -> float:
    try:
        number = float(value)
    except (OverflowError, ValueError):
        number = math.inf
    if not math.isfinite(number):
        raise ValueError("is not a finite number. Enter an ordinary number, or clear the cell.")
    return number


@lru_cache(maxsize=65_536)  # a history repeats its prices and quantities
def _readings(text: str) -> dict[str, float]:
    """The number that the text stands for under each decimal mark that can make sense of it."""
    if len(text) > _LONGEST_NUMBER:
        return {}
    if not text.isascii():  # full-width digits are plain ones, but 10² is not 102
        text = "".join(unicodedata.normalize("NFKC", c) if "！" <= c <= "￥" else c for c in text)
        text = text.replace("−", "-").replace("–", "-").replace("’", "'")
    bracketed = re.fullmatch(rf"({_CURRENCY}? ?)\((.*)\)", text)
    found = _AMOUNT.fullmatch((bracketed[1] + bracketed[2].strip() if bracketed else text).removeprefix("'"))
    if not found or (found["before"] and found["after"]):
        return {}
    signs = found["sign"] + found["inner"] + found["trailing"] + ("-" if bracketed else "")
    if len(signs) > 1:
        return {}
    exponent = int((found["exponent"] or "e0")[1:]) - (2 if found["after"] == "%" else 0)
    readings = {}
    for mark, pattern in _DIGITS.items():
        if pattern.fullmatch(found["digits"]):
            whole, _, fraction = found["digits"].partition(mark)
            readings[mark] = float(f"{signs}0{''.join(filter(str.isdigit, whole))}.{fraction}e{exponent}")
    if len(readings) == 2 and (found["exponent"] or found["after"] == "%"):  # neither has thousands
        return {mark: readings[mark] for mark in readings if mark in found["digits"]} or readings
    if len(readings) == 2 and found["before"] in ("$", "£") and "," in found["digits"]:
        return {".": readings["."]}
    return readings
