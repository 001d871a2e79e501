"""The Cross effects sheet: a row for each product and other product."""

from collections.abc import Mapping
from typing import NamedTuple

from coplan.errors import Problem
from coplan.fields import suggest
from coplan.names import key
from coplan.workbook import cells
from coplan.workbook.grid import Grid
from coplan.workbook.layout import CROSS_FIELDS, PRODUCTS, Headers
from coplan.workbook.reading import namesakes
from coplan.workbook.reading.read_items import Item
from coplan.workbook.reading.read_periods import is_aside
from coplan.workbook.reading.table import Findings, Table
from coplan.workbook.shared_rules import is_priced

_HEADERS = Headers(CROSS_FIELDS.values())
_LAYOUT = 'a row for each pair under the headers "Product", "Other product" and "Cross elasticity"'


class Pair(NamedTuple):
    """The names as they were typed. `elasticity` is None where it is left to the fit."""

    product: str
    other: str
    elasticity: float | None
    row: int


def lists_pairs(grid: Grid) -> bool:
    """Whether a sheet, whatever its name, has the headers of Cross effects and a row below them."""
    table = Table(grid, Findings())
    return table.find_header(_HEADERS) and bool(table.body) and len(table.field_columns(_HEADERS)) == len(CROSS_FIELDS)


class PairSheet:
    """Unless the sheet `is_meant` as an input, it may be the planner's own, and a warning says what is made of it."""

    def __init__(self, table: Table, is_meant: bool) -> None:
        self.table, self.pairs = table, list[Pair]()
        self.columns = table.field_columns(_HEADERS) if table.find_header(_HEADERS) else {}
        if self.columns.keys() == CROSS_FIELDS.keys():
            table.learn_decimal_mark([self.columns["cross_elasticity"]])
            self.pairs = list(filter(None, map(self._pair, table.body)))
            self._check_other_columns()
        elif is_meant and table.body:
            table.fault(max(table.top, 0), 0, f"Lay this sheet out with {_LAYOUT}.")
        elif table.body:
            table.findings.warn(Problem(f"This sheet is not used. To plan with it, give {_LAYOUT}.", sheet=table.name))
        if self.pairs and not is_meant:
            table.findings.warn(Problem(namesakes.notice("cross_elasticity", "sheet"), sheet=table.name))

    def _pair(self, row: int) -> Pair | None:
        """None for a blank or faulty row, or a note."""
        table, columns = self.table, self.columns
        filled = [name for name, column in columns.items() if table.at(row, column) is not None]
        if not filled or (filled == ["product"] and is_aside(table.text(row, columns["product"]))):
            return None
        values = {name: table.value(row, column, CROSS_FIELDS[name]) for name, column in columns.items()}
        for name in ("product", "other"):
            if name not in filled:
                remedy = 'Name both products in each row. If this row is a note, start it with "Note".'
                table.fault(row, columns[name], f"{CROSS_FIELDS[name].label} is blank. {remedy}")
        if any(values[name] is None for name in {"product", "other", *filled}):
            return None
        return Pair(values["product"], values["other"], values["cross_elasticity"], row)

    def _check_other_columns(self) -> None:
        """Such as one for the effect the other way."""
        table = self.table
        for column in sorted(set(range(table.width)) - set(self.columns.values())):
            header = table.text(table.top, column)
            if any(map(cells.is_number, table.filled_in(column))) and not is_aside(header):
                table.warn(table.top, column, "This column is not used. A row gives one effect, in one direction.")

    def fill(self, products: Mapping[str, Item]) -> None:
        """Give each product its cross elasticities, by the other product's own name."""
        table = self.table
        first: dict[tuple[str, str], int] = {}
        for pair in self.pairs:
            item = self._find(pair.product, pair.row, "product", products)
            other = self._find(pair.other, pair.row, "other", products)
            if item is None or other is None:
                continue
            if (earlier := first.setdefault((item.name, other.name), pair.row)) != pair.row:
                message = f"This pair is also in row {earlier + 1}. Keep one, or swap the names for the reverse effect."
                table.fault(pair.row, self.columns["product"], message)
                continue
            item.entry.setdefault("cross_elasticity", {})[other.name] = pair.elasticity
            item.pairs[other.name] = table.name, table.address(pair.row, self._blamed_column(item, other))

    def _blamed_column(self, item: Item, other: Item) -> int:
        """Where a problem of the pair points: at a name that can take no cross effect, and otherwise at the figure."""
        if not is_priced(item.entry):
            return self.columns["product"]
        return self.columns["other" if other is item or not is_priced(other.entry) else "cross_elasticity"]

    def _find(self, name: str, row: int, role: str, products: Mapping[str, Item]) -> Item | None:
        if key(name) not in products:
            hint = suggest(name, [item.name for item in products.values()])
            message = f"{cells.quoted(name)} is not on {PRODUCTS}. Add it there, correct it or delete this row.{hint}"
            self.table.fault(row, self.columns[role], message)
        return products.get(key(name))
