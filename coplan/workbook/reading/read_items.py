"""Products and resources from the rows that list them."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from coplan.errors import Problem
from coplan.fields import Field, suggest
from coplan.model.inputs import PRICE_RULES
from coplan.names import key, letters
from coplan.workbook import cells
from coplan.workbook.layout import CAPACITY, PRODUCT_COLUMNS, PRODUCT_FIELDS, Headers, closest, resource_header
from coplan.workbook.reading import namesakes
from coplan.workbook.reading.read_price_rules import read_rule
from coplan.workbook.reading.table import Findings, Table, Totals, is_total, mentions_total

PRODUCT_HEADERS = Headers(PRODUCT_COLUMNS.values())
_MOST_BLANKS = 10  # warned of in one column


@dataclass
class Item:
    """A product or resource as it was typed, and where. `entry` is in the form of the JSON format.

    `columns` are those of its own row, by field or by field and resource. `series` gives the sheet, the row and
    each period's column, for the fields that vary by period. A period whose value is not from there has None.
    `shared` gives the sheet and cell of each rule that it takes from Settings, and `pairs` of each cross elasticity.
    """

    owner: str  # "product" or "resource"
    name: str
    table: Table
    row: int
    columns: Mapping[Any, int]
    entry: dict[str, Any]
    series: dict[str, tuple[Table, int, Sequence[int | None]]] = field(default_factory=dict)
    shared: dict[str, tuple[str, str]] = field(default_factory=dict)
    pairs: dict[str, tuple[str, str]] = field(default_factory=dict)  # by the other product

    @property
    def about(self) -> dict[str, Any]:
        return {self.owner: self.name}

    def place(self, name: str | None, period: int | None = None, resource: str | None = None) -> tuple[str, str]:
        """The sheet and cell of a field, or of the item's name if the field has none."""
        if name in self.shared:
            return self.shared[name]
        if name == "cross_elasticity" and self.pairs:
            return self.pairs.get(resource or "") or next(iter(self.pairs.values()))
        if name in self.series:
            table, row, columns = self.series[name]
            first = next((column for column in columns if column is not None), None)
            listed = columns[period] if period is not None and period < len(columns) else first
            if listed is not None:
                return table.name, table.address(row, listed)
        column = self.columns.get((name or "", resource or ""), self.columns.get(name or "", self.columns["name"]))
        return self.table.name, self.table.address(self.row, column)


def read_products(
    table: Table, resources: Collection[str], listed: Collection[str], periods: Sequence[str]
) -> dict[str, Item] | None:
    """The products by key, or None without a header. `listed` holds the keys of names with numbers elsewhere."""
    headed = table.find_header(PRODUCT_HEADERS)
    split = _resource_columns(table, resources) if headed else {}
    own_columns = namesakes.own_columns(table, PRODUCT_HEADERS, periods) if headed else []
    found = table.field_columns(PRODUCT_HEADERS, [*split.values(), *own_columns]) if headed else {}
    if "name" not in found:
        message = 'No column is headed "Product". Put that header above the names, in the row of the other headers.'
        table.fault(max(table.top, 0), 0, message)
        return None
    for notice in namesakes.column_notices(table, found):
        table.findings.warn(notice)
    used = [*found.values(), *split.values()]
    present = [*(name for name, column in found.items() if table.filled_in(column)), *(name for name, _ in split)]
    for column in sorted(set(range(table.width)) - {*used, *own_columns}):
        header = table.text(table.top, column)
        misspelt = table.check_misspelt(column, PRODUCT_HEADERS, present)
        if misspelt or mentions_total(header) or not table.filled_in(column):
            continue
        if hint := namesakes.price_hint(header):
            table.warn(table.top, column, f"{cells.quoted(header)} is not an input here, so it is not used. {hint}")
        elif any(map(cells.is_number, table.filled_in(column))):
            what = f"{cells.quoted(header)} is not an input" if header else "This column has no header"
            table.warn(table.top, column, f"{what}, so its numbers are not used.{namesakes.header_hint(header)}")
    numeric = [c for c in used if c not in (found["name"], found.get("demand"), found.get("price_list"))]
    table.learn_decimal_mark(numeric)
    split = {(name, resource): column for (name, resource), column in split.items() if resource in resources}
    columns: dict[Any, int] = {**found, **split}
    products = {}
    for row, name in named_rows(table, "product", columns, numeric, listed).items():
        entry = {n: _cell(table, row, c, PRODUCT_FIELDS[n], name) for n, c in found.items() if n != "name"}
        for declared in (f for f in PRODUCT_FIELDS.values() if f.kind == "per_resource"):
            own = {r: table.value(row, c, declared, product=name) for (n, r), c in split.items() if n == declared.name}
            if own := {resource: value for resource, value in own.items() if value is not None}:
                shared = entry.get(declared.name)
                entry[declared.name] = own if shared is None else dict.fromkeys(resources, shared) | own
        entry = {name: value for name, value in entry.items() if value is not None}
        products[key(name)] = Item("product", name, table, row, columns, {"name": name} | entry)
    return products


def _cell(table: Table, row: int, column: int, declared: Field, product: str) -> Any:
    if declared.name in PRICE_RULES:
        return read_rule(table, row, column, declared, product=product)
    return table.value(row, column, declared, product=product)


def glance_at_products(table: Table) -> tuple[Table, dict[str, int]]:
    """A copy of Products on which nothing is noted, and its columns by field."""
    table = Table(table.grid, Findings())
    return table, table.field_columns(PRODUCT_HEADERS) if table.find_header(PRODUCT_HEADERS) else {}


def product_names(table: Table, columns: Mapping[str, int]) -> dict[str, str]:
    """The names on Products by key, before its rows are judged."""
    names = [table.text(row, columns["name"]) for row in table.body] if "name" in columns else []
    return {key(name): name for name in names if name}


def named_rows(
    table: Table, owner: str, columns: Mapping[Any, int], numeric: Sequence[int], listed: Collection[str]
) -> dict[int, str]:
    """The rows that are products or resources, with their names. Totals, headings and notes are left out."""
    column, names = columns["name"], {}
    texts = {row: table.text(row, column) for row in table.body}
    plain = [row for row, text in texts.items() if text and not mentions_total(text)]
    totals = Totals(table, plain, numeric)
    unstarted = not any(map(table.has_figures, numeric))  # then its names are waiting for their numbers
    first: dict[str, int] = {}
    for row, name in texts.items():
        has_curve = "demand" in columns and table.at(row, columns["demand"]) is not None
        bare = not has_curve and not any(cells.is_figure(table.at(row, other)) for other in numeric)
        if not name:
            if table.at(row, column) is not None:
                table.read(row, column, cells.as_text, f"The {owner}'s name")
            elif any(cells.is_number(table.at(row, c)) for c in numeric) and not totals.adds_up(row):
                table.fault(row, column, f"This row has numbers but no {owner} name. Enter one, or clear the row.")
        elif is_total(name) and not has_curve and plain:
            if not totals.adds_up(row):
                remedy = "choose its demand curve" if owner == "product" else "rename it"
                message = (
                    f"{cells.quoted(name)} could be a {owner} or a total, but it does not add up the other rows. "
                    f"If it is a {owner}, {remedy}. If it is a total, correct or delete it."
                )
                table.fault(row, column, message)
        elif mentions_total(name) and not has_curve and not bare and totals.adds_up(row):
            table.warn(row, column, f"{cells.quoted(name)} adds up other rows, so it is not read as a {owner}.")
        elif bare and not unstarted and key(name) not in listed:
            table.warn(row, column, f"{cells.quoted(name)} has no numbers, so it is taken as a note, not a {owner}.")
        elif (earlier := first.setdefault(key(name), row)) != row:
            where = table.line(earlier, column)
            message = f"{cells.quoted(name)} is also in {where}. Give each {owner} one row and its own name."
            table.fault(row, column, message)
        else:
            names[row] = name
    return names


def _resource_columns(table: Table, resources: Collection[str]) -> dict[tuple[str, str], int]:
    """The columns such as "Setup time: Line" or "Setup time (Line)", by field and resource, known or not."""
    known = {key(name): name for name in resources}
    columns: dict[tuple[str, str], int] = {}
    unknown = []
    for column, text in table.words(table.top):
        options = _splits(text)
        if match := next(((f, known[key(rest)]) for f, rest in options if key(rest) in known), None):
            declared, resource = match
            if columns.setdefault((declared.name, resource), column) != column:
                table.fault(table.top, column, f'"{resource_header(declared, resource)}" has two columns. Remove one.')
        elif options and table.has_figures(column):
            unknown.append((column, text, *options[0]))
    split = {name for name, _ in columns}
    for column, text, declared, rest in unknown:  # on its own, "Setup time (hours)" only states a unit
        if ":" in text or declared.name in split or closest(letters(rest), map(letters, resources)):
            message = f"There is no resource {cells.quoted(rest)} on {CAPACITY}. Add it, or correct this header."
            table.fault(table.top, column, message + suggest(rest, resources))
            columns[declared.name, rest] = column
    return columns


def _splits(header: str) -> list[tuple[Field, str]]:
    """Each way to read a header as a per-resource field and then a name."""
    options = []
    for cut in list(re.finditer(r"\s*:\s*|\s*[(\[]|\s+[-–]\s+|\s+on\s+|\s+", header))[:12]:
        declared, remark = PRODUCT_HEADERS.match(header[: cut.start()])
        rest = header[cut.end() :]
        bracketed = cut[0].endswith(("(", "["))
        rest = rest[:-1] if bracketed and rest.endswith((")", "]")) else rest
        if declared and declared.kind == "per_resource" and not remark and rest:
            is_symbol = ":" not in cut[0] and rest.casefold().removeprefix("(").partition(")")[0] == declared.symbol
            options += [] if is_symbol or not rest.strip(":*") else [(declared, rest)]
    return options


def blank_warnings(products: Collection[Item]) -> Iterator[Problem]:
    """A blank unit cost, or a blank capacity per unit where others have one, was more likely forgotten than meant."""
    for name in ("unit_cost", "capacity_use"):
        blank, declared = [item for item in products if name not in item.entry], PRODUCT_FIELDS[name]
        if name == "unit_cost" or len(blank) < len(products):
            message = f"{declared.header} is blank, so it is taken as {declared.default:g}. Type it to confirm."
            for item in blank[:_MOST_BLANKS]:
                yield Problem(message, name, item.name, None, None, *item.place(name))
