"""Which column of a history is taken for what. Where two could be meant, the account says which, or the reader asks."""

from collections.abc import Sequence

from coplan.analysis.history.columns import CODE, LIST_PRICE, VAGUE, candidates, mark_of, meaning, role_of
from coplan.fields import suggest
from coplan.names import key, letters
from coplan.workbook import cells
from coplan.workbook.layout import closest
from coplan.workbook.reading.history.export import Export

NONE = "none"  # in place of a header, says that the history has no such column
_SPELT_OUT = ("product", "price", "quantity", "season", "advertising")


def is_history(export: Export) -> bool:
    """Whether the headers name two of a product, a price and a quantity. A log of changes does not."""
    named = {*candidates(export.all_headers), *export.options.columns}
    return sum(bool(named & roles) for roles in ({"product"}, {"price", "revenue"}, {"quantity"})) > 1


def choose_columns(export: Export) -> None:
    """Fill in `export.roles`, but for a date that is not named: that is chosen by what the columns hold."""
    _take_named(export)
    _take(export, "product", _product_options(export))
    for role in ("season", "advertising", "market"):
        _take(export, role, export.candidates.get(role, []))
    if "market" not in export.options.columns:
        _take(export, "channel", export.candidates.get("channel", []))
    _take_figures(export)
    _check_misspelt(export)
    if not export.table.findings.problems:
        _check_complete(export)


def _take_named(export: Export) -> None:
    for role, header in export.options.columns.items():
        for same in (str, key, letters):
            if found := [column for column, text in export.headers.items() if same(text) == same(header)]:
                export.roles[role] = found[0]
                break
        if role not in export.roles and key(header) != NONE:
            hint = suggest(header, export.headers.values()) or f" {_listed(export)}"
            message = f"No filled column is headed {cells.quoted(header)}, which is named as the {role}.{hint}"
            export.table.fault(export.top, 0, message)


def _take(export: Export, role: str, options: Sequence[int]) -> None:
    options = [column for column in options if column not in export.roles.values()]
    if role in export.options.columns or not options:
        return
    export.roles[role] = chosen = options[0]
    if not (rivals := options[1:]):
        return
    shown = " or ".join(map(export.quoted, rivals[:3]))
    message = f"The {role} is taken from {export.quoted(chosen)}, not {shown}."
    if role in ("season", "advertising", "channel"):
        remedy = "To use another, remove this one."
    else:
        remedy = f"To use another, {export.options.how_to_name(role, export.headers[rivals[0]])}."
    if export.headers[chosen] == export.headers[rivals[0]] and export.values(chosen) != export.values(rivals[0]):
        export.table.fault(export.top, rivals[0], "Two columns have this header. Remove or rename one.")
    elif meaning(export.headers[chosen]) == meaning(export.headers[rivals[0]]):
        export.doubt(export.top, chosen, f"{message} {remedy}")
    else:
        export.notes.append(f"{message} {remedy}")


def _product_options(export: Export) -> list[int]:
    """A code comes before a name, unless the plan knows its products by another column."""
    options, products = export.candidates.get("product", []), export.options.products

    def known(column: int) -> int:
        return len({key(text) for text in set(export.texts(column))} & products.keys())

    if not products:
        return options
    if not any(map(known, options)):
        others = [column for column in export.unused if role_of(export.headers[column]) in (None, "kind")]
        named = [c for c in others if known(c) and not all(map(cells.is_number, export.values(c, export.sample)))]
        options = named[:1] + options
    return sorted(options, key=lambda column: -known(column))


def _take_figures(export: Export) -> None:
    """The quantity, and a price or a revenue. Any two of the three will do."""
    named, roles = export.options.columns, export.roles
    prices, revenues = (export.candidates.get(role, []) for role in ("price", "revenue"))
    _take(export, "quantity", export.candidates.get("quantity", []))
    only_list_price = bool(prices) and mark_of(export.headers[prices[0]]) == LIST_PRICE
    by_revenue = "revenue" in roles or (only_list_price and bool(revenues))
    if not (by_revenue and "quantity" in roles):
        _take(export, "price", prices)
    if "price" in roles and "quantity" in roles:
        if "price" in named and "revenue" in named:
            export.table.fault(export.top, roles["revenue"], "Both a price and a revenue are named. Name one of them.")
        return
    _take(export, "revenue", revenues)
    vague = "revenue" in roles and "revenue" not in named and mark_of(export.headers[roles["revenue"]]) == VAGUE
    if vague and "quantity" not in roles:
        _take_for_quantity(export, roles.pop("revenue"))


def _take_for_quantity(export: Export, column: int) -> None:
    """Beside a price, "Sales" may be units or money. Only whole numbers are taken for units."""
    whole = all(export.table.number(row, column).is_integer() for row in export.sample)
    header, how = export.headers[column], export.options.how_to_name
    if whole and "price" in export.roles:
        export.roles["quantity"] = column
        message = f"{export.quoted(column)} is taken for units sold. If it is money, {how('revenue', header)}."
        export.doubt(export.top, column, message)
    elif "price" in export.roles:
        message = (
            f"{export.quoted(column)} could be units or money. For units, {how('quantity', header)}. "
            f"For money, {how('revenue', header)}."
        )
        export.table.fault(export.top, column, message)


def _check_misspelt(export: Export) -> None:
    absent = [role for role in _SPELT_OUT if role not in export.roles and role not in export.options.columns]
    if "revenue" in export.roles and {"price", "quantity"} & export.roles.keys():
        absent = [role for role in absent if role not in ("price", "quantity")]
    for column in export.unused:
        if not meaning(export.headers[column]) and (near := closest(letters(export.headers[column]), absent)):
            remedy = f'Did you mean "{near.title()}"? Correct it or, if the column is your own, give it another name.'
            export.table.fault(
                export.top, column, f"{export.quoted(column)} is not a header that coplan knows. {remedy}"
            )


def _check_complete(export: Export) -> None:
    roles, how = export.roles, export.options.how_to_name
    missing = [role for role in ("price", "quantity") if role not in roles]
    if len(missing) > ("revenue" in roles):
        needs = "A history needs Product, Price and Quantity columns; revenue may stand for the price."
        remedy = f"Rename the column, or {how(missing[-1])}. {_listed(export)}"
        export.table.fault(export.top, 0, f"No column is known as the {' or '.join(missing)}. {needs} {remedy}")
    elif "product" not in roles and len(export.options.products) > 1:
        message = f"No column is known as the product. Head it Product, or {how('product')}. {_listed(export)}"
        export.table.fault(export.top, 0, message)


def _listed(export: Export) -> str:
    shown = ", ".join(map(export.quoted, list(export.headers)[:12]))
    return f"The headers are {shown}{' and more' if len(export.headers) > 12 else ''}." if shown else "It is empty."


def columns_used(export: Export) -> str:
    shown = {role: export.quoted(column) for role, column in sorted(export.roles.items(), key=lambda pair: pair[1])}
    if "revenue" in shown:
        derived, divisor = ("price", "quantity") if "quantity" in shown else ("quantity", "price")
        shown[derived] = f"{shown.pop('revenue')} ÷ {shown[divisor]}"
    return "Columns used: " + ", ".join(f"{header} as the {role}" for role, header in shown.items()) + "."


def code_columns(export: Export) -> list[int]:
    """The columns of product codes that were passed over."""
    options = export.candidates.get("product", [])
    return [column for column in options if column in export.unused and mark_of(export.headers[column]) == CODE]
