"""What the columns that are not used say about those that are."""

import math
import re
from collections.abc import Hashable, Sequence

from coplan.analysis.history.columns import role_of
from coplan.analysis.inputs import Observation
from coplan.names import key, letters
from coplan.timeline.parse import labelled_period, readings
from coplan.workbook import cells
from coplan.workbook.reading.history.export import SAMPLE, Export
from coplan.workbook.reading.history.roles import code_columns

_IDENTIFIER = re.compile(r".*(id|code|no|nr|num|number|key)")
_PROMOTION = re.compile("promo|deal|offer|campaign|discount|feature|display|holiday|event")
_ROWS_IN_A_GROUP = 3  # on average, in a column that could name products or markets
_MOSTLY = 0.5  # of the variation in price, which such a column explains
_SIDE_BY_SIDE = 0.3  # of the rows, which share their month with a row of another group
_AGREEMENT, _MOST_DISAGREEING = 0.02, 0.05  # revenue is within 2% of price × quantity, in all but 5% of the rows


def check(export: Export, rows: Sequence[int], history: Sequence[Observation]) -> None:
    """`rows` holds the sheet's row of each observation."""
    step = max(len(rows) // SAMPLE, 1)
    sales = [(row, sale) for row, sale in zip(rows[::step], history[::step], strict=True) if sale.price > 0]
    if not sales:
        return
    rows, history = [row for row, _ in sales], [sale for _, sale in sales]
    _check_groups(export, rows, history)
    _check_net_price(export, rows, history)
    products = [sale.product for sale in history]
    for column in code_columns(export):
        remedy = (
            f"To keep them apart, give the plan's products their codes, or {export.options.how_to_name('product')}."
        )
        if "product" not in export.options.columns or not export.options.products:
            _check_single(export, column, rows, products, f"They are fitted as one. {remedy}")
    for column in export.candidates.get("unit", []):
        if column in export.unused and not any(map(cells.is_number, export.values(column, rows))):
            _check_single(export, column, rows, products, "Nothing is converted. Put all its rows in one unit.")
    if "date" not in export.roles and "date" not in export.options.columns:
        for column in export.candidates.get("invoice", [])[:1]:
            message = (
                "The rows look like invoice lines, but have no date, so each is taken for one whole period. "
                "Add the dates, or the curve will be far too small."
            )
            export.doubt(export.top, column, message)


def _check_single(export: Export, column: int, rows: Sequence[int], products: Sequence[str], remedy: str) -> None:
    """Warn if a product has two values in this column."""
    first: dict[str, str] = {}
    for row, product, text in zip(rows, products, export.texts(column, rows), strict=True):
        if text and key(other := first.setdefault(product, text)) != key(text):
            both = f"{cells.quoted(other)} and {cells.quoted(text)}"
            export.doubt(
                row, column, f"{cells.quoted(product)} has both {both} under {export.quoted(column)}. {remedy}"
            )
            return


def _check_net_price(export: Export, rows: Sequence[int], history: Sequence[Observation]) -> None:
    """The price column may be that before discounts."""
    if "revenue" in export.roles or "price" in export.options.columns:
        return
    price, table = export.roles["price"], export.table
    for column in [column for column in export.candidates.get("revenue", []) if column in export.unused][:1]:
        paid = (
            (table.number(row, column), sale.price * sale.quantity) for row, sale in zip(rows, history, strict=True)
        )
        odd = sum(not math.isclose(abs(one), abs(other), rel_tol=_AGREEMENT) for one, other in paid)
        if odd > _MOST_DISAGREEING * len(rows):
            how = export.options.how_to_name("revenue", export.headers[column])
            message = (
                f"The price is taken from {export.quoted(price)}, but in {odd / len(rows):.0%} of the rows "
                f"{export.quoted(column)} is not that price times the quantity. If it is what customers paid, {how}."
            )
            export.doubt(export.top, price, message)
        return
    for column in export.candidates.get("discount", [])[:1]:
        if any(table.number(row, column) for row in rows):
            message = f"{export.quoted(column)} is not taken off the price. If the price is before it, add a net price."
            export.doubt(export.top, column, message)


def _check_groups(export: Export, rows: Sequence[int], history: Sequence[Observation]) -> None:
    """A column that splits the rows into groups with prices of their own holds products or markets."""
    named = export.options.columns
    role = "market" if "product" in export.roles or "product" in named else "product"
    if role in named:
        return
    series = [(sale.product, sale.market) for sale in history]
    prices = [math.log(sale.price) for sale in history]
    spread = _unexplained(prices, series)
    shares = {}
    for column in export.unused:
        groups = list(zip(series, export.texts(column, rows), strict=True))
        if spread > 0 and _could_group(export, column, groups) and _side_by_side(groups, history):
            shares[column] = 1 - _unexplained(prices, groups) / spread
    if not shares:
        return
    column = max(shares, key=lambda option: shares[option])
    header, how = export.headers[column], export.options.how_to_name
    ways = f"If it holds the products, {how('product', header)}. If it holds markets, {how('market', header)}."
    if shares[column] > _MOSTLY and role == "product" and "market" not in named:
        message = f"No column is known as the product, and prices differ by {export.quoted(column)}. {ways}"
        export.table.fault(export.top, column, f"{message} If the rows are one product, {how('product', 'none')}.")
    elif role == "product":
        export.doubt(
            export.top, column, f"All rows are fitted as one product, whatever their {export.quoted(column)}. {ways}"
        )
    elif shares[column] > _MOSTLY:
        message = (
            f"A product's prices differ by {export.quoted(column)}, and that gap is taken for a response to price."
        )
        export.doubt(export.top, column, f"{message} To give each its own level, {how('market', header)}.")


def _could_group(export: Export, column: int, groups: Sequence[tuple[Hashable, str]]) -> bool:
    texts, header = {text for _, text in groups}, export.headers[column]
    if role_of(header) in ("date", "year", "invoice", "unit", "product") or _PROMOTION.search(letters(header)):
        return False
    if len(texts) < 2 or _ROWS_IN_A_GROUP * len(set(groups)) > len(groups):
        return False
    if all(cells.is_number(text) for text in texts if text):
        return bool(_IDENTIFIER.fullmatch(letters(header)))
    return not all(key(text) in cells.YES | cells.NO or readings(text) for text in texts if text)


def _side_by_side(groups: Sequence[tuple[Hashable, str]], history: Sequence[Observation]) -> bool:
    """Whether the groups sell at the same time. Those that follow each other are price lists or seasons."""
    if history[0].date is None:
        return True
    periods = [labelled_period(sale.date or "") for sale in history]
    months = [(series, period[:3]) for (series, _), period in zip(groups, periods, strict=True)]
    seen: dict[Hashable, set[str]] = {}
    for month, (_, text) in zip(months, groups, strict=True):
        seen.setdefault(month, set()).add(text)
    return sum(len(seen[month]) > 1 for month in months) > _SIDE_BY_SIDE * len(months)


def _unexplained(values: Sequence[float], groups: Sequence[Hashable]) -> float:
    """The variance of the values within their groups."""
    members: dict[Hashable, list[float]] = {}
    for value, group in zip(values, groups, strict=True):
        members.setdefault(group, []).append(value)
    means = {group: sum(own) / len(own) for group, own in members.items()}
    spare = len(values) - len(members)
    return sum((value - means[group]) ** 2 for value, group in zip(values, groups, strict=True)) / max(spare, 1)
