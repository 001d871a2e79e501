"""The input sheets of a new workbook. Headers, help and validation follow from the fields' declarations."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from coplan.analysis import variants
from coplan.analysis.inputs import Variation
from coplan.errors import InputError, Problem
from coplan.fields import Field
from coplan.model.checks import MAX_PERIODS, MAX_PRODUCT_PERIODS
from coplan.model.inputs import PRICE_RULES, SUBJECTS
from coplan.schema import FORMAT_VERSION
from coplan.workbook import layout
from coplan.workbook.as_typed import as_typed
from coplan.workbook.document import Document
from coplan.workbook.inputs.names import check_names
from coplan.workbook.inputs.start_sheet import start_sheet
from coplan.workbook.price_cells import SHARES, rule_cell
from coplan.workbook.reading.table import mentions_total
from coplan.workbook.shared_rules import NONE, divided
from coplan.workbook.sheet import HEADER, HEADING, INPUT, NOTE, Area, Content, Sheet, Style, Validation

Entry = Mapping[str, Any]  # a product or resource in the form of the JSON format
Column = tuple[Field, str, list[Content]]  # with its header and its values
SPARE = 5  # marked rows below the last, which invite another
VALIDATED = 2_000  # further rows that have help and validation
_WHAT_IF_VALUES = 8
_SHOWN_WITH_FORECAST = {  # the columns of Products that are shown or folded otherwise than with α and β
    **dict.fromkeys(("demand", "today_price", "elasticity", "price"), True),
    **dict.fromkeys(("alpha", "beta"), False),
}
_RIGHT, _LEFT, _CENTER = Style(align="right"), Style(align="left"), Style(align="center")
_HEADER = replace(HEADER, wrap=False)  # not every program makes a wrapped row taller
_SUBJECT = Style(bold=True, color="1F3864", fill="D9E1F2", align="left")
# Excel takes 0.1 typed into a percentage as 0.1%, and leaves a list in a text cell as it was typed.
_FORMATS = {"gap": "0.0#####%", "max_price_change": "0.0#####%", "price_list": "@", "price_reviews": "@"}
_PRICE_HEADING = "Rules of prices"
_PRICE_NOTE = f'All may stay blank. The first five hold for every product, unless its row has its own or "{NONE}".'
_ROW_RULE_HELP = f' Blank takes the rule on {layout.SETTINGS}, if any, and "{NONE}" sets that aside.'


def input_sheets(document: Document, live: bool = False) -> list[Sheet]:
    """Sheets that read back as this document. `live` is for an open workbook, which gets no cell help or folds."""
    check_names(document.model)
    return _sheets(as_typed(document), document, live)


def blank_sheets(products: int, periods: int, forecast: bool = False) -> list[Sheet]:
    """A workbook to fill in, with α and β or with a forecast."""
    if not (products >= 1 and 1 <= periods <= MAX_PERIODS and products * periods <= MAX_PRODUCT_PERIODS):
        limits = f"1 to {MAX_PERIODS:,} periods, and at most {MAX_PRODUCT_PERIODS:,} products × periods"
        raise InputError(Problem(f"A plan has 1 product or more, {limits}. Choose numbers within those limits."))
    blank: dict[str, Any] = dict.fromkeys(layout.PRODUCT_FIELDS) | ({"forecast": [None] * periods} if forecast else {})
    source = {
        "periods": [str(period + 1) for period in range(periods)],
        "products": [blank | {"name": f"Product {n + 1}"} for n in range(products)],
        "resources": [{"name": "Line"}],
    }
    return _sheets(source, None)


def _sheets(source: Mapping[str, Any], document: Document | None, live: bool = False) -> list[Sheet]:
    periods, products, resources = source["periods"], source["products"], source["resources"]
    shared, own_rules = divided(products)
    products = [{**entry, **dict.fromkeys(PRICE_RULES), **own} for entry, own in zip(products, own_rules, strict=True)]
    settings = {**source, **shared, **(vars(document.settings) if document else {})}
    by_forecast = all(entry.get("forecast") is not None for entry in products)
    fitted = set(document.fitted) if document else ()
    sheets = [start_sheet(settings.get("units"), live, by_forecast), _settings(settings)]
    sheets.append(_products(products, [entry["name"] for entry in resources], fitted, by_forecast))
    first = (layout.FORECAST, layout.CAPACITY) if by_forecast else (layout.CAPACITY, layout.SEASONALITY)
    for name in dict.fromkeys([*first, *layout.PERIOD_SHEETS]):
        field = layout.PERIOD_SHEETS[name]
        rows = _rows_by_period(field, resources if field.name in layout.RESOURCE_FIELDS else products)
        if name in first or any(values is not None for values in rows.values()):
            listed = {item: values for item, values in rows.items() if values is not None or not field.advanced}
            sheets.append(_by_period(name, field, listed, periods))
    return [*sheets, _cross_effects(products), _what_if(document), _history(document)]


def _rows_by_period(field: Field, entries: Sequence[Entry]) -> dict[str, Any]:
    """Each item's values for a sheet of periods. A single value stays on Products, if that has a column for it."""
    if field.name not in layout.PRODUCT_COLUMNS:
        return {entry["name"]: entry.get(field.name) for entry in entries}
    rows = {entry["name"]: entry[field.name] if isinstance(entry.get(field.name), list) else None for entry in entries}
    if field.name == "seasonality":  # a forecast has its own
        forecast = {entry["name"] for entry in entries if entry.get("forecast") is not None}
        return {name: values for name, values in rows.items() if values or name not in forecast}
    return rows


def _settings(values: Mapping[str, Any]) -> Sheet:
    sheet = Sheet(layout.SETTINGS, [["Setting", "Value", "What it does"]], freeze=(1, 0), gridlines=False)
    sheet.styles.append((Area(0, 0, 1, 3), HEADER))
    for name, field in layout.GENERAL_SETTINGS.items():
        value = values.get(name, field.default)
        _add_setting(sheet, field, ("yes" if value else "no") if field.kind == "flag" else value)
    sheet.rows += [[], [_PRICE_HEADING, None, _PRICE_NOTE]]
    sheet.styles += [(Area(len(sheet.rows) - 1, 0), HEADING), (Area(len(sheet.rows) - 1, 2), NOTE)]
    for name, field in layout.PRICE_SETTINGS.items():
        _add_setting(sheet, field, rule_cell(field, values.get(name)))
    sheet.rows += [[], [layout.VERSION.header, FORMAT_VERSION, layout.VERSION.help]]
    sheet.styles.append((Area(len(sheet.rows) - 1, 0, 1, 3), replace(NOTE, align="left")))
    texts = [row[1] for row in sheet.rows if row and isinstance(row[1], str)]
    sheet.widths = [(0, 1, 26), (1, 1, _width(texts, 16, most=64)), (2, 1, 100)]
    return sheet


def _add_setting(sheet: Sheet, field: Field, value: Content) -> None:
    row = len(sheet.rows)
    sheet.rows.append([field.header, value, field.help])
    look = replace(INPUT, align="left", number_format=_FORMATS.get(field.name))
    sheet.styles += [(Area(row, 1), look), (Area(row, 2), NOTE)]
    sheet.validations.append(_validation(Area(row, 1), field))


def _products(products: Sequence[Entry], resources: Sequence[str], fitted: Collection[str], by_forecast: bool) -> Sheet:
    """The everyday columns, then the advanced ones in use, then the rest folded away by subject."""
    shown: list[Column] = []
    folded = list(shown)
    for name, field in layout.PRODUCT_COLUMNS.items():
        everyday = not field.advanced and name != "seasonality"
        if by_forecast and name in _SHOWN_WITH_FORECAST:
            everyday = _SHOWN_WITH_FORECAST[name]
        left_to_fit = fitted if name == "ad_effect" else ()
        given = [e.get(name, field.default if everyday and e["name"] not in left_to_fit else None) for e in products]
        if name in PRICE_RULES:
            given = [rule_cell(field, rule) for rule in given]
        if name == "demand":  # a curve shows that a product called Total is no total
            given = [e.get(name, field.default if everyday or mentions_total(e["name"]) else None) for e in products]
        split = [value for value in given if isinstance(value, Mapping) and value]
        single = [0.0 if value == {} else None if isinstance(value, list | Mapping) else value for value in given]
        in_use = any(value is not None for value in single) or (everyday and not split)
        (shown if in_use else folded).append((field, field.header, single))
        for resource in resources if split else ():
            own = [value.get(resource) if isinstance(value, Mapping) else None for value in given]
            shown.append((field, layout.resource_header(field, resource), own))
    columns, folds = list(shown), []
    for subject in SUBJECTS:
        if group := [column for column in folded if column[0].subject == subject]:
            columns += [_subject_column(subject, group, len(products)), *group]
            folds.append((len(columns) - len(group), len(group)))
    sheet = _table(layout.PRODUCTS, columns, SPARE, dividers=[first - 1 for first, _ in folds])
    sheet.folded = folds
    return sheet


def _subject_column(subject: str, group: Sequence[Column], rows: int) -> Column:
    """An empty column that names the fold to its right. Without one between them, Excel would join two folds."""
    labels = ", ".join(field.label for field, _, _ in group)
    return Field(subject, f"Click the + above for: {labels}."), f"{subject} ›", [None] * rows


def _cross_effects(products: Sequence[Entry]) -> Sheet:
    pairs = [(entry["name"], *pair) for entry in products for pair in (entry.get("cross_elasticity") or {}).items()]
    columns = [(f, f.header, [pair[n] for pair in pairs]) for n, f in enumerate(layout.CROSS_FIELDS.values())]
    sheet = _table(layout.CROSS_EFFECTS, columns, SPARE)
    sheet.widths[:2] = [(0, 2, _width([entry["name"] for entry in products], 18))]
    sheet.styles.append((Area(0, 1, 1 + len(pairs) + SPARE), _LEFT))
    return sheet


def _by_period(name: str, field: Field, rows: Mapping[str, Any], periods: Sequence[str]) -> Sheet:
    owner = (layout.RESOURCE_FIELDS if field.name in layout.RESOURCE_FIELDS else layout.PRODUCT_FIELDS)["name"]
    count, height = len(periods), len(rows) + SPARE
    sheet = Sheet(name, [[owner.label, *periods]], freeze=(1, 1))
    sheet.rows += [[item, *(values if isinstance(values, list) else [values] * count)] for item, values in rows.items()]
    numbers = [value for row in sheet.rows[1:] for value in row[1:]]
    sheet.widths = [(0, 1, _width(list(rows), 18)), (1, count, max(_width(periods, 9), _width(numbers, 9)))]
    sheet.styles = [
        (Area(0, 0, 1, count + 1), _HEADER),
        (Area(0, 1, 1, count), _RIGHT),
        (Area(1, 0, height, count + 1), INPUT),
        (Area(1, 0, height), _LEFT),
        (Area(1, 1, height, count), _number_style(numbers)),
    ]
    label_help = "A number, date or name for each period, in order of time, and the same on every sheet like this one."
    named = owner.help if name == layout.CAPACITY else f"A {owner.label.lower()}, named as on the other sheets."
    sheet.validations = [
        Validation(Area(0, 1, 1, count), "Period", label_help),
        Validation(Area(1, 0, height + VALIDATED), owner.label, named),
        _validation(Area(1, 1, height + VALIDATED, count + 52), field),
    ]
    return sheet


def _what_if(document: Document | None) -> Sheet:
    variations = document.what_if if document else ()
    named, item, values = layout.WHAT_IF_FIELDS.values()
    columns: list[Column] = [
        (named, named.label, [variants.FIELDS[variation.field].label for variation in variations]),
        (item, item.label, [variation.item for variation in variations]),
    ]
    for n in range(max([_WHAT_IF_VALUES, *(len(variation.values) for variation in variations)])):
        columns.append((values, f"Value {n + 1}", [_what_if_value(variation, n) for variation in variations]))
    sheet = _table(layout.WHAT_IF, columns, max(2 - len(variations), 0))
    count, common = (
        len(columns) - 2,
        ("capacity", "ad_budget", "alpha", "beta", "unit_cost", "holding_cost", "setup_cost"),
    )
    sheet.widths[:2] = [(0, 2, 24)]
    sheet.styles.append((Area(1, 2, 2, count), Style(number_format="General", align="right")))
    sheet.validations = [
        Validation(Area(1, 0, 2), named.label, named.help, choices=tuple(variants.FIELDS[n].label for n in common)),
        Validation(Area(1, 1, 2), item.label, item.help),
        Validation(Area(1, 2, 2, count), values.label, values.help),
    ]
    return sheet


def _what_if_value(variation: Variation, n: int) -> Content:
    value = variation.values[n] if n < len(variation.values) else None
    is_share = variation.field in SHARES and not isinstance(value, str)
    return rule_cell(variants.FIELDS[variation.field], value) if is_share else value


def _history(document: Document | None) -> Sheet:
    rows = document.history if document else ()
    columns = [(f, f.header, [getattr(row, name) for row in rows]) for name, f in layout.HISTORY_FIELDS.items()]
    return _table(layout.HISTORY, columns, SPARE if rows else 4 * SPARE)


def _table(name: str, columns: Sequence[Column], spare: int, dividers: Collection[int] = ()) -> Sheet:
    """A header in row 1, and a marked, validated column for each field. The columns `dividers` take no input."""
    rows = [list(row) for row in zip(*([header, *values] for _, header, values in columns), strict=True)]
    sheet, height = Sheet(name, rows, freeze=(1, 1)), len(rows) - 1 + spare
    sheet.styles = [(Area(0, 0, 1, len(columns)), _HEADER), (Area(1, 0, height, len(columns)), INPUT)]
    for column, (field, header, values) in enumerate(columns):
        if column in dividers:
            sheet.widths.append((column, 1, len(header) + 1))
            sheet.styles.append((Area(0, column, 1 + height), _SUBJECT))
            sheet.validations.append(Validation(Area(0, column, 1 + height), field.label, field.help))
            continue
        words = (_CENTER if column else _LEFT) if field.kind in ("text", "choice") else None
        least = 18 if column == 0 else max(12, len(header) + 1)
        sheet.widths.append((column, 1, _width(values, least)))
        sheet.styles.append((Area(0, column), words or _RIGHT))
        sheet.styles.append((Area(1, column, height), words or _figure_style(field, values)))
        sheet.validations.append(Validation(Area(0, column), field.header, field.help))
        explained = replace(field, help=field.help + _ROW_RULE_HELP) if field.name in PRICE_RULES else field
        sheet.validations.append(_validation(Area(1, column, height + VALIDATED), explained))
    return sheet


def _validation(area: Area, field: Field) -> Validation:
    """Excel's limits include their ends, so a strict one is left for the reader to enforce."""
    error = f"Enter {field.allowed}."
    if field.kind in ("choice", "flag"):
        return Validation(area, field.header, field.help, error, field.choices or ("yes", "no"))
    if field.kind == "text" or field.choices or field.name in layout.PRICE_SETTINGS:
        return Validation(area, field.header, field.help)
    blank = f" Blank means {field.default:g}." if isinstance(field.default, float) and field.name != "gap" else ""
    return Validation(area, field.header, field.help + blank, error, least=field.least, most=field.below)


def _figure_style(field: Field, values: Sequence[Content]) -> Style:
    style = Style(number_format=_FORMATS[field.name]) if field.name in _FORMATS else _number_style(values)
    return replace(style, align="right") if field.name in PRICE_RULES else style  # "none" lines up with the numbers


def _number_style(values: Sequence[Content]) -> Style:
    """As many decimals as the numbers have, from two to four. Whole and extreme numbers are shown as typed."""
    numbers = {value for value in values if isinstance(value, float)}
    places = next((n for n in range(4) if all(round(number, n) == number for number in numbers)), 4)
    if not places or any(0 < abs(number) < 1e-3 or abs(number) >= 1e11 for number in numbers):
        return Style(number_format="General")
    return Style(number_format=f"#,##0.{'0' * max(places, 2)}")


def _width(values: Sequence[Content], least: int, most: int = 48) -> int:
    """Wide enough for the longest text and the largest number."""
    numbers = [abs(value) for value in values if isinstance(value, float)]
    lengths = [len(value) for value in values if isinstance(value, str)]
    return min(max(least, len(f"{max(numbers, default=0):,.4f}") + 1, max(lengths, default=0) + 2), most)
