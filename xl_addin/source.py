"""A live workbook's cells as grids for the reader, a block at a time.

Values are taken raw, because xlwings' own conversion turns error cells into blanks, and its `err_to_str` option
fails on Mac for more than one row.
"""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from typing import Any

import xlwings as xw

from coplan.workbook.grid import Book, CellError, Grid, Value
from coplan.workbook.layout import may_be_meant_as_input
from coplan.workbook.limits import GLIMPSE_COLUMNS, GLIMPSE_ROWS, MAX_CELLS, check_limit
from coplan.workbook.reading.reader import is_input_sheet, wants_percent
from coplan.workbook.sheet import MAX_COLUMNS, MAX_ROWS, Area, column_number
from xl_addin import direct
from xl_addin.log import log

_BLOCK = 500_000  # cells in one call; Mac refuses a reply of much more
_WINDOW = 2_000, 250  # rows and columns first tried where formatting has stretched the used range past _BLOCK
_FIRST_ERROR = -2146826288  # Windows sends an error cell as a whole number, counted from this one
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A", 45: "#SPILL!"}
_UNNAMED_ERROR = CellError("#ERROR")

Rows = list[list[Value]]


class Block:
    """An area of a sheet, to be read or written more than once. On Windows even naming it to Excel is a call."""

    def __init__(self, page: xw.Sheet, area: Area, known: xw.Range | None = None) -> None:
        self.page, self.area, self.size = page, area, area.height * area.width
        self._known = known

    @cached_property
    def range(self) -> xw.Range:
        return cells(self.page, self.area) if self._known is None else self._known

    def holding(self, height: int, width: int) -> "Block":
        """This block, grown if it is not that large."""
        area = replace(self.area, height=max(height, self.area.height), width=max(width, self.area.width))
        return self if area == self.area else Block(self.page, area)

    def read(self) -> Rows:
        area = self.area
        if self.size <= _BLOCK:
            rows = as_rows(self.range.raw_value)
            if [len(row) for row in rows] == [area.width] * area.height:
                if any(isinstance(value, Decimal) for row in rows for value in row):
                    rows = _unrounded(rows, self.range)
                return [[_value(raw) for raw in row] for row in rows]
            # Mac may leave error cells out, which shifts their neighbours. Halve the block until each stands alone.
            if area.height == area.width == 1:
                return [[_UNNAMED_ERROR]]
        first, second = (Block(self.page, half).read() for half in _halves(area))
        return first + second if area.height > 1 else [first[0] + second[0]]


def read_inputs(pages: Mapping[str, xw.Sheet], ours: Collection[str]) -> Book:
    """The input sheets as they stand on the screen. `ours` names the result sheets, which are never inputs."""
    grids, count = {}, 0
    for name, page in pages.items():
        if name not in ours and is_input_sheet(name):
            rows = read_cells(page)
            count += sum(map(len, rows))
            check_limit(count, MAX_CELLS, "cells on input sheets")
            grids[name] = Grid(name, rows, _percent_cells(page, rows) if wants_percent(name) else frozenset())
    return grids


def glimpse_others(pages: Mapping[str, xw.Sheet], known: Collection[str]) -> Book:
    """The top left of the planner's other sheets. It only gives warnings, so it is taken just as Excel sends it."""
    grids = {}
    for name, page in pages.items():
        if name not in known and may_be_meant_as_input(name):
            try:
                rows = as_rows(cells(page, Area(0, 0, GLIMPSE_ROWS, GLIMPSE_COLUMNS)).raw_value)
            except Exception:
                log.info("The sheet %s could not be looked at", name, exc_info=True)
            else:
                grids[name] = Grid(name, trimmed([[_value(raw) for raw in row] for row in rows]))
    return grids


def is_empty(page: xw.Sheet) -> bool:
    used = used_block(page)
    if used.size > _BLOCK or len(page.charts):
        return False
    return not any(map(any, as_rows(used.range.formula)))


def read_cells(page: xw.Sheet) -> Rows:
    """From A1, without the blanks at the end of each row and of the sheet.

    A vast used range is read through a window that doubles until its lower and right halves are blank. Excel's
    Find and Ctrl-End would be quicker, but the first skips hidden rows and the second counts formatted ones.
    """
    whole = used_block(page)
    if whole.size <= _BLOCK:
        return trimmed(whole.read())
    used, (height, width) = whole.area, _WINDOW
    while True:
        height, width = min(height, used.height), min(width, used.width)
        check_limit(height * width, 4 * MAX_CELLS, "cells in one sheet's used range")
        rows = trimmed(Block(page, Area(0, 0, height, width)).read())
        taller = height < used.height and 2 * len(rows) > height
        wider = width < used.width and 2 * max(map(len, rows), default=0) > width
        if not (taller or wider):
            return rows
        height, width = height * (1 + taller), width * (1 + wider)


def read_cell(page: xw.Sheet, cell: Area) -> Value:
    return Block(page, cell).read()[0][0]


def cells(page: xw.Sheet, area: Area) -> xw.Range:
    return page.range(area.address(pinned=True))


def as_rows(raw: Any) -> list[list[Any]]:
    """Excel sends one cell as a bare value, and on Mac one row as a flat list."""
    if not isinstance(raw, list | tuple):
        return [[raw]]
    return [list(row) for row in raw] if all(isinstance(row, list | tuple) for row in raw) else [list(raw)]


def used_block(page: xw.Sheet) -> Block:
    """From A1 to the end of the used range. Its address takes one call, where its shape would take seven."""
    used = page.used_range
    address = used.address  # such as $A$1:$C$9, or for whole rows or columns $1:$9 or $A:$C
    last = address.rpartition(":")[2]
    letters, digits = re.sub("[^A-Z]", "", last), re.sub("[^0-9]", "", last)
    area = Area(0, 0, int(digits or MAX_ROWS), column_number(letters) + 1 if letters else MAX_COLUMNS)
    return Block(page, area, used if address == area.address(pinned=True) else None)


def _halves(area: Area) -> tuple[Area, Area]:
    if area.height > 1:
        half = area.height // 2
        return replace(area, height=half), replace(area, top=area.top + half, height=area.height - half)
    half = area.width // 2
    return replace(area, width=half), replace(area, left=area.left + half, width=area.width - half)


def _unrounded(rows: list[list[Any]], block: xw.Range) -> list[list[Any]]:
    """Only Windows sends a Decimal: a currency cell, cut to four places."""
    return [
        [exact if isinstance(value, Decimal) else value for value, exact in zip(*pair, strict=True)]
        for pair in zip(rows, as_rows(direct.unrounded_values(block)), strict=True)
    ]


def _value(raw: Any) -> Value:
    if raw is None or isinstance(raw, str):
        return raw or None
    if isinstance(raw, datetime):  # Windows adds a time zone that means nothing
        return datetime.combine(raw.date(), raw.time())
    if isinstance(raw, int) and 0 <= (code := raw - _FIRST_ERROR) < 100:
        return CellError(_ERRORS[code]) if code in _ERRORS else _UNNAMED_ERROR
    return raw if isinstance(raw, int | float) else _UNNAMED_ERROR  # Mac's "missing value"


def trimmed(rows: Rows) -> Rows:
    """The same lists, cut short of the blanks at the end of each row and of the sheet."""
    for row in rows:
        while row and row[-1] is None:
            row.pop()
    while rows and not rows[-1]:
        rows.pop()
    return rows


def _percent_cells(page: xw.Sheet, rows: Rows) -> frozenset[tuple[int, int]]:
    """A block has a number format only if all its cells share it, so mixed blocks are halved."""

    def search(numbers: list[tuple[int, int]]) -> Iterator[tuple[int, int]]:
        (top, bottom), (left, right) = ((min(axis), max(axis)) for axis in zip(*numbers, strict=True))
        shared = cells(page, Area(top, left, bottom - top + 1, right - left + 1)).number_format
        if shared is None and len(numbers) > 1:
            yield from search(numbers[: len(numbers) // 2])
            yield from search(numbers[len(numbers) // 2 :])
        elif "%" in "".join((shared or "").split('"')[::2]).replace("\\%", ""):
            yield from numbers

    numbers = [(r, c) for r, row in enumerate(rows) for c, value in enumerate(row) if isinstance(value, float)]
    return frozenset(search(numbers) if numbers else ())
