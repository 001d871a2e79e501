"""Sheets that look as if they belonged to the plan, but that are not read."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence

from coplan.errors import Problem
from coplan.names import key, letters
from coplan.timeline import labels
from coplan.workbook import cells
from coplan.workbook.grid import Book, Grid
from coplan.workbook.layout import CROSS_EFFECTS, FORECAST, SEASONALITY, closest
from coplan.workbook.limits import GLIMPSE_COLUMNS, GLIMPSE_ROWS
from coplan.workbook.reading.namesakes import price_hint
from coplan.workbook.reading.read_pairs import lists_pairs
from coplan.workbook.reading.read_periods import TO_USE_FORECAST, period_labels

_LOCKING = re.compile(r"\b(locks?|locked|frozen|freeze)\b")


def unread_warnings(sheets: Book, products: Collection[str], periods: Sequence[str]) -> Iterator[Problem]:
    """`products` holds keys. Only the top left of each sheet is looked at."""
    for name, grid in sheets.items():
        if _lists_the_plan(grid, products, periods):
            message = (
                "This sheet lists the plan's products and periods, but it is not read. To use it, name it after an "
                f'input, such as "{FORECAST}", "{SEASONALITY}" or "Unit cost". If it is only your own, start its name '
                'with "Note".'
            )
            yield Problem(message, sheet=name)
        elif _names_a_product(grid, products) and lists_pairs(grid):
            message = (
                f'This sheet lists cross effects, but it is not read. To use it, call it "{CROSS_EFFECTS}". '
                'If it is only your own, start its name with "Note".'
            )
            yield Problem(message, sheet=name)
        elif (hint := price_hint(name)) and any(grid.rows):
            message = f'This sheet is not read. {hint} If it is only your own, start its name with "Note".'
            yield Problem(message, sheet=name)
        elif _sounds_like_first_periods(name) and _names_a_product(grid, products):
            message = (
                'This sheet is not read. To use it, call it "Receipts", "Locked price", "Locked production" or '
                '"Locked advertising". If it is only your own, start its name with "Note".'
            )
            yield Problem(message, sheet=name)


def unused_forecast_warnings(sheets: Iterable[Grid], products: Collection[str]) -> Iterator[Problem]:
    """For a sheet called Forecast where every product has its demand from elsewhere."""
    for grid in sheets:
        named = any(key(cells.text_or_blank(value)) in products for row in grid.rows for value in row[:GLIMPSE_COLUMNS])
        if named and any(cells.is_number(value) for row in grid.rows[1:] for value in row):
            yield Problem(
                f"This sheet is not used, as every product has its demand from elsewhere. {TO_USE_FORECAST}",
                sheet=grid.name,
            )


def _sounds_like_first_periods(name: str) -> bool:
    """Such a sheet may have a single period, and is then known only by its name."""
    word = letters(name)
    return bool(_LOCKING.search(key(name)) or (closest(word, ["receipts"]) and not word.startswith("recipe")))


def _names_a_product(grid: Grid, products: Collection[str]) -> bool:
    values = (value for row in grid.rows[:GLIMPSE_ROWS] for value in row[:GLIMPSE_COLUMNS])
    return any(key(cells.text_or_blank(value)) in products for value in values)


def _lists_the_plan(grid: Grid, products: Collection[str], periods: Sequence[str]) -> bool:
    """Whether it names a product, and has most of the periods along one row or down one column."""
    rows = [row[:GLIMPSE_COLUMNS] for row in grid.rows[:GLIMPSE_ROWS]]
    if not _names_a_product(grid, products):
        return False
    width = max(map(len, rows))
    columns = [[row[column] for row in rows if column < len(row)] for column in range(width)]
    wanted = labels.identities(periods)
    enough = min(len(wanted) // 2 + 1, GLIMPSE_COLUMNS // 2)
    for line in (*rows, *columns):
        texts = list(dict.fromkeys(filter(None, period_labels(line))))
        found = {*labels.identities(texts), *labels.without_years(texts)}
        if len(found.intersection(wanted)) >= enough and _are_labels(texts, periods):
            return True
    return False


def _are_labels(texts: Sequence[str], periods: Sequence[str]) -> bool:
    """Periods called 1, 2 and 3 turn up in any list of figures, so they count only from the start and in order."""
    if not all(period.isdecimal() for period in periods):
        return True
    numbers = [text for text in texts if cells.is_number(text)]
    return len(numbers) > 1 and numbers[: len(periods)] == list(periods[: len(numbers)])
