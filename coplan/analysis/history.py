"""Sales history as the fit needs it: checked rows by product, and the season of each period."""

import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

from coplan.analysis.inputs import Observation
from coplan.errors import InputError, Problem
from coplan.fields import LARGEST, is_list

_NEEDED = ("product", "price", "quantity")
_MOST_PROBLEMS = 20
_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:length]: n for n, name in enumerate(_MONTH_NAMES.split(), 1) for length in (3, 4, 9)}


def name_key(name: str) -> str:
    """The same for names that differ only in letter case or spacing."""
    return " ".join(name.casefold().split())


def by_product(history: Iterable[Observation]) -> dict[str, list[Observation]]:
    """The rows of each product, under its `name_key`, in the order in which the products first appear."""
    rows: dict[str, list[Observation]] = {}
    for row in history:
        rows.setdefault(name_key(row.product), []).append(row)
    return rows


def observations(history: Any) -> list[Observation]:
    """The rows of a pandas DataFrame, or of a list of dictionaries. Other columns are ignored."""
    if hasattr(history, "columns") and hasattr(history, "notna"):
        history = history.astype(object).where(history.notna(), None).to_dict("records")
    rows = list(history) if is_list(history) else [history]
    if not all(isinstance(row, Observation | Mapping) for row in rows):
        raise InputError("The history must be a DataFrame or a list of dictionaries. For a file, use pandas.read_csv.")
    if not rows:
        raise InputError("The history has no rows. Give a product, a price and a quantity in each.")
    found, problems = [], []
    for number, row in enumerate(rows, 1):
        try:
            found.append(row if isinstance(row, Observation) else _observation(row))
        except KeyError as missing:
            raise InputError(f"The history has no column {missing}. It needs {', '.join(_NEEDED)}.") from None
        except ValueError as fault:
            problems.append(Problem(f"Row {number} of the history: {fault}"))
    if problems:
        raise InputError(problems[:_MOST_PROBLEMS])
    return found


def _observation(row: Mapping[Any, Any]) -> Observation:
    cells = {name_key(str(column)): value for column, value in row.items()}
    product, price, quantity = (cells[column] for column in _NEEDED)
    if not (name := _label(product)):
        raise ValueError("the product is missing. Enter it, or remove the row.")
    spend = None if cells.get("advertising") is None else _number(cells["advertising"], "advertising")
    return Observation(name, _number(price, "price"), _number(quantity, "quantity"), _label(cells.get("season")), spend)


def _label(value: Any) -> str | None:
    if value is None or value != value:
        return None
    return str(int(value) if isinstance(value, float) and value.is_integer() else value).strip() or None


def _number(value: Any, column: str) -> float:
    if isinstance(value, Real | Decimal) and not isinstance(value, bool) and abs(float(value)) <= LARGEST:
        return float(value)
    shown = "missing" if value is None else repr(value)[:40]
    raise ValueError(f"the {column} is {shown}. Enter a number, or remove the row.")


def season_key(season: str) -> str:
    """The same for "Jan" and "January", and for "03" and "3"."""
    key = name_key(season).rstrip(".")
    return f"month {_MONTHS[key]}" if key in _MONTHS else key.lstrip("0") if key.isdigit() and int(key) else key


def seasons_of(periods: Sequence[str], seasons: Iterable[str]) -> list[str | None]:
    """The season that each period names, or None: "Q1" for "Q1 2027", and "March" for "Mar 2027" or "2027-03"."""
    known = {season_key(season): season for season in seasons}
    if known.keys() == {str(month) for month in range(1, 13)}:
        known |= {f"month {key}": season for key, season in known.items()}

    def season_of(period: str) -> str | None:
        if (whole := season_key(period)) in known:
            return known[whole]
        if dated := re.fullmatch(r"\d{4}-(\d\d)(-\d\d)?", whole):
            return known.get(f"month {int(dated[1])}")
        words = [key for word in re.findall(r"\w+", period) if (key := season_key(word)) in known]
        if any(word in _MONTHS for word in re.findall(r"\w+", whole)):  # the other numbers are days or years
            words = [word for word in words if not word.isdigit()]
        return known[words[0]] if len(words) == 1 else None

    return [season_of(period) for period in periods]
