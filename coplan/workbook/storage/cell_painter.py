"""A sheet's values and styles, through XlsxWriter."""

import math
import re
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray
from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from coplan.workbook.sheet import BORDER_COLOR, LONGEST_TEXT, Content, Formula, Sheet, Style

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_NEEDS_ESCAPE = re.compile(f"{_UNPRINTABLE.pattern}|_(?=x[0-9A-Fa-f]{{4}})")
FORMULA_STARTS = ("=", "+", "-", "@")


class ExactWorksheet(Worksheet):
    """Mends the two ways in which XlsxWriter would change a value. Both methods are private, so its version is held."""

    def _xml_number_element(self, number: float, attributes: list[tuple[str, Any]]) -> None:
        """XlsxWriter keeps 16 digits, and some numbers need 17. The attributes are an address and a style's number."""
        listed = "".join([f' {name}="{value}"' for name, value in attributes])
        self.fh.write(f"<c{listed}><v>{number}</v></c>")

    @staticmethod
    def _escape_control_characters(text: str | float) -> str:
        """As _x0007_, which Excel turns back. XlsxWriter fails on half of a surrogate pair, which JSON can hold."""
        return _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", str(text))


def extent(sheet: Sheet) -> tuple[int, int]:
    """The rows and columns that hold a value or a style."""
    height = max([len(sheet.rows), *(area.top + area.height for area, _ in sheet.styles)])
    width = max([0, *map(len, sheet.rows), *(area.left + area.width for area, _ in sheet.styles)])
    return height, width


def printable(text: str) -> str:
    """For titles and help, which unlike cells have no way to hold a control character."""
    return _UNPRINTABLE.sub(" ", text)


def write_cells(book: Workbook, page: Worksheet, sheet: Sheet) -> None:
    """Row by row, so that XlsxWriter need keep only one in memory."""
    styles, chosen = _cell_styles(sheet)
    plain = [None, *(book.add_format(_properties(style)) for style in styles[1:])]
    quoted = [book.add_format(_properties(style) | {"quote_prefix": True}) for style in styles]
    for row, numbers in enumerate(chosen):
        values = sheet.rows[row] if row < len(sheet.rows) else []
        for column, (number, value) in enumerate(zip_longest(numbers.tolist(), values)):
            if type(value) is float and math.isfinite(value):  # nearly every cell of a large plan
                page.write_number(row, column, value, plain[number])
                continue
            # Excel's mark for "this is text" keeps it so when the cell is edited.
            like_formula = isinstance(value, str) and value.startswith(FORMULA_STARTS)
            _write_cell(page, row, column, value, quoted[number] if like_formula else plain[number])


def _write_cell(page: Worksheet, row: int, column: int, value: Content, look: Format | None) -> None:
    if isinstance(value, bool):
        page.write_boolean(row, column, value, look)
    elif isinstance(value, Formula):
        page.write_formula(row, column, value.text, look, "")  # no saved value, so every program calculates it
    elif isinstance(value, str) and value:
        page.write_string(row, column, value[:LONGEST_TEXT], look)
    elif value is not None and not isinstance(value, str) and math.isfinite(value):
        page.write_number(row, column, value, look)
    elif look:
        page.write_blank(row, column, None, look)


def _cell_styles(sheet: Sheet) -> tuple[list[Style], NDArray[np.int32]]:
    """The distinct styles that the areas add up to, and for each cell the position of its own among them."""
    known = {Style(): 0}
    styles = list(known)
    chosen = np.zeros(extent(sheet), dtype=np.int32)
    for area, style in sheet.styles:
        block = chosen[area.top : area.top + area.height, area.left : area.left + area.width]
        after = np.zeros(len(styles), dtype=np.int32)
        for before in np.unique(block):
            after[before] = known.setdefault(style.over(styles[before]), len(known))
        block[:] = after[block]
        styles = list(known)
    return styles, chosen


def _properties(style: Style) -> dict[str, Any]:
    properties = {
        "num_format": style.number_format,
        "bold": style.bold,
        "italic": style.italic,
        "font_size": style.size,
        "font_color": style.color and f"#{style.color}",
        "bg_color": style.fill and f"#{style.fill}",
        "text_wrap": style.wrap,
        "align": style.align,
        "valign": "vcenter" if style.wrap or style.fill else None,
        "border": 1 if style.border else None,
        "border_color": BORDER_COLOR if style.border else None,
    }
    return {name: value for name, value in properties.items() if value}
