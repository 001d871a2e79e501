"""The sheets of locks and receipts. They speak of the next few periods, so they need not list the others."""

from collections.abc import Collection, Mapping, Sequence

from coplan.fields import Field
from coplan.model.inputs import LOCKS
from coplan.names import key, tidy
from coplan.timeline import labels
from coplan.workbook import cells
from coplan.workbook.grid import Grid, Value
from coplan.workbook.reading.read_periods import PeriodSheet
from coplan.workbook.reading.table import Table

FIELDS = ("receipts", *LOCKS)
_SHOWN_WITH_DASHES = ("locked_production", "locked_advertising")
_DASH = "–"  # how a result sheet shows 0. A typed hyphen could as well mean "not locked", and stays an error


class FirstPeriods(PeriodSheet):
    """`periods` holds the plan's labels by identity, and `products` the products' keys."""

    def __init__(self, table: Table, declared: Field, products: Collection[str], periods: Mapping[str, str]) -> None:
        if declared.name in _SHOWN_WITH_DASHES:
            rows = [[_zero_for_dash(value, products) for value in row] for row in table.grid.rows]
            table = Table(Grid(table.name, rows), table.findings)
        super().__init__(table, declared, products)
        corner = self.table.text(self.table.top, self.name_column)
        if not self.has_corner and (key(corner) in products or not self.columns):
            message = 'The periods are missing. Put "Product" and their labels in a row above, and names at the left.'
            self.table.fault(self.table.top, self.name_column, message)
            self.columns = {}
        elif periods:
            self._match(periods)

    def lists(self, order: Collection[str]) -> bool:
        return bool(self.columns)

    def _adds_up(self, column: int, kept: Sequence[int]) -> bool:
        """Only its header makes a column a total here: a lot may well be the sum of the two before it."""
        return False

    def _match(self, periods: Mapping[str, str]) -> None:
        """A few labels alone may read otherwise than the plan's whole row, so the same text is tried first."""
        table = self.table
        by_text = {key(label): period for period, label in periods.items()}
        yearless = labels.without_years(list(periods.values()))
        by_season = {short: full for short, full in zip(yearless, periods, strict=True) if yearless.count(short) == 1}
        matched: dict[str, int] = {}
        for own, column in self.columns.items():
            label = self.labels[own]
            meant = by_text.get(key(label)) or _among(label, periods) or own
            period = meant if meant in periods else by_season.get(own)
            if period is None and table.filled_in(column):
                message = (
                    f"{cells.quoted(label)} is not a period of the plan. Label it as on the other sheets, delete "
                    'the column if the period is over, or put "Note" at the start of its header.'
                )
                table.fault(table.top, column, message)
            elif period is not None and (first := matched.setdefault(period, column)) != column:
                table.fault(table.top, column, f"This period is also in {table.address(table.top, first)}. Keep one.")
        self.columns = matched
        self.labels = {period: periods[period] for period in matched}


def _among(label: str, periods: Mapping[str, str]) -> str | None:
    """A label's identity beside the plan's: alone, 31 January is a month, and among days it is a day."""
    row = [*periods.values(), label]
    *known, identity = labels.identities(row)
    lengths = {period.length for period in labels.periods_of(row) if period}
    return identity if known == list(periods) and len(lengths) == 1 else None


def _zero_for_dash(value: Value, products: Collection[str]) -> Value:
    is_dash = isinstance(value, str) and tidy(value) == _DASH and _DASH not in products
    return 0.0 if is_dash else value
