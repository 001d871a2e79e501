"""A history that a program hands over: a pandas DataFrame, or a list of dictionaries."""

from collections.abc import Mapping
from decimal import Decimal
from numbers import Real
from typing import Any

from coplan.analysis.history import columns
from coplan.analysis.inputs import Observation
from coplan.errors import InputError, Problem
from coplan.fields import LARGEST, is_list
from coplan.names import key
from coplan.timeline.parse import labelled_period

_OWN_NAMES = ("product", "price", "quantity", "revenue", "season", "advertising", "date", "market")
_MOST_PROBLEMS = 20


def observations(history: Any) -> list[Observation]:
    """The rows. A column is known by its role's own name, or else by a usual header. Others are ignored."""
    if hasattr(history, "columns") and hasattr(history, "notna"):
        history = history.astype(object).where(history.notna(), None).to_dict("records")
    rows = list(history) if is_list(history) else [history]
    if not all(isinstance(row, Observation | Mapping) for row in rows):
        raise InputError("The history must be a DataFrame or a list of dictionaries. For a file, use pandas.read_csv.")
    if not rows:
        raise InputError("The history has no rows. Give a product, a price and a quantity in each.")
    found, problems = [], []
    roles_by_headers: dict[tuple[Any, ...], dict[str, Any]] = {}
    for number, row in enumerate(rows, 1):
        if isinstance(row, Observation):
            found.append(row)
            continue
        if (headers := tuple(row)) not in roles_by_headers:
            roles_by_headers[headers] = _roles(headers)
        try:
            found.append(_observation({role: row[header] for role, header in roles_by_headers[headers].items()}))
        except ValueError as fault:
            problems.append(Problem(f"Row {number} of the history: {fault}"))
    if problems:
        raise InputError(problems[:_MOST_PROBLEMS])
    return found


def _roles(headers: tuple[Any, ...]) -> dict[str, Any]:
    """The header of each role. A bare week or month number is no date, so only headers of whole dates count."""
    usual = columns.candidates(dict(enumerate(map(str, headers))))
    roles = {role: headers[found[0]] for role, found in usual.items() if role in _OWN_NAMES}
    if "date" in roles and "date" not in key(str(roles["date"])):
        del roles["date"]
    if "market" not in roles and "channel" in usual:
        roles["market"] = headers[usual["channel"][0]]
    roles |= {key(str(header)): header for header in headers if key(str(header)) in _OWN_NAMES}
    for needed in ("product", "price", "quantity"):
        if needed not in roles and not (needed == "price" and "revenue" in roles):
            raise InputError(f"The history has no column {needed!r}. It needs product, price and quantity.")
    return roles


def _observation(cells: Mapping[str, Any]) -> Observation:
    if not (name := _label(cells["product"])):
        raise ValueError("the product is missing. Enter it, or remove the row.")
    if "price" in cells:
        price, quantity = _number(cells["price"], "price"), _number(cells["quantity"], "quantity")
    else:
        revenue, quantity = _number(cells["revenue"], "revenue"), _number(cells["quantity"], "quantity")
        price = revenue / quantity if quantity else 0.0
    spend = None if cells.get("advertising") is None else _number(cells["advertising"], "advertising")
    when = date_label(text) if (text := _label(cells.get("date"))) else None
    return Observation(name, price, quantity, _label(cells.get("season")), spend, when, _label(cells.get("market")))


def date_label(text: str) -> str:
    """A date or period in its one spelling. Raises a ValueError unless the text can be read in only one way."""
    period = labelled_period(text)
    return period.label if period.year else text


def _label(value: Any) -> str | None:
    if value is None or value != value:
        return None
    return str(int(value) if isinstance(value, float) and value.is_integer() else value).strip() or None


def _number(value: Any, column: str) -> float:
    if isinstance(value, Real | Decimal) and not isinstance(value, bool) and abs(float(value)) <= LARGEST:
        return float(value)
    shown = "missing" if value is None else repr(value)[:40]
    raise ValueError(f"the {column} is {shown}. Enter a number, or remove the row.")
