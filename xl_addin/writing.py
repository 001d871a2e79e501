"""Values and formulas onto a live sheet, a block at a time."""

import math
from collections.abc import Sequence

import xlwings as xw

from coplan.workbook.sheet import LONGEST_TEXT, Area, Content, Formula
from xl_addin import direct
from xl_addin.rectangles import rectangles
from xl_addin.source import Block, Rows, cells, trimmed

_MOST_CELLS = 200_000  # in one call: Mac gives a call a minute to answer

Contents = Sequence[Sequence[Content]]
Entry = str | float | bool


def write(page: xw.Sheet, rows: Contents, top: int = 0, left: int = 0) -> None:
    """Formulas go in by themselves, as only Excel's Formula property takes English in every language."""
    step = max(1, _MOST_CELLS // max([1, *map(len, rows)]))
    for start in range(0, len(rows), step):
        part = rows[start : start + step]
        if width := max(map(len, part)):
            fill(Block(page, Area(top + start, left, len(part), width)), part)
    for area, _ in rectangles(map(_formula_marks, rows)):
        formulas = [row[area.left : area.left + area.width] for row in rows[area.top : area.top + area.height]]
        write_formulas(page, formulas, top + area.top, left + area.left)


def fill(block: Block, rows: Contents) -> None:
    """Put values in a block, in one call. Its cells beyond `rows`, and those meant for formulas, become blank."""
    height, width = block.area.height, block.area.width
    entries = [["" if isinstance(value, Formula) else _entry(value) for value in row] for row in rows]
    entries += [[] for _ in range(height - len(rows))]
    block.range.raw_value = [row + [""] * (width - len(row)) for row in entries]


def write_formulas(page: xw.Sheet, rows: Contents, top: int = 0, left: int = 0) -> None:
    """A whole rectangle of formulas and text, in one call."""
    block = cells(page, Area(top, left, len(rows), len(rows[0])))
    direct.set_formulas(block, [[_entry(value) for value in row] for row in rows])


def as_read_back(rows: Contents) -> Rows:
    """What reading these values gives once they are written."""
    entries = (map(_entry, row) for row in rows)
    return trimmed([[entry[1:] or None if isinstance(entry, str) else entry for entry in row] for row in entries])


def _entry(value: Content) -> Entry:
    """What to type. Excel would take the text 001, 1-2, Jan 2027 or =1+1 for something else, but for the apostrophe."""
    if isinstance(value, Formula):
        return value.text
    if isinstance(value, str):
        return value and f"'{value[: LONGEST_TEXT - 1]}"
    if isinstance(value, bool):
        return value
    return "" if value is None or not math.isfinite(value) else float(value) + 0.0  # Excel has no −0


def _formula_marks(row: Sequence[Content]) -> list[bool | None]:
    if Formula not in map(type, row):  # nearly every row, and much the quicker test
        return []
    return [isinstance(value, Formula) or None for value in row]
