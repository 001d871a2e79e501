"""A sheet's cells as the XML of an .xlsx file.

openpyxl writes everything else. Its cell writer is about ten times slower than this, and drops a number's 17th digit.
"""

import math
import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import zip_longest
from xml.sax.saxutils import escape

import numpy as np

from coplan.workbook.sheet import Content, Formula, Sheet, Style, column_letters

LONGEST_TEXT = 32_767  # Excel calls a file with a longer cell damaged
ILLEGAL = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")  # what XML cannot hold, or (\r) does not keep
_ENCODED = re.compile(f"{ILLEGAL.pattern}|_(?=x[0-9A-Fa-f]{{4}})")
_FORMULA_STARTS = ("=", "+", "-", "@")

StyleIndex = Callable[[Style, bool], int]  # a style's number in the file; the flag asks for Excel's "this is text" mark


def extent(sheet: Sheet) -> tuple[int, int]:
    """The rows and columns that hold a value or a style."""
    height = max([len(sheet.rows), *(area.top + area.height for area, _ in sheet.styles)])
    width = max([0, *map(len, sheet.rows), *(area.left + area.width for area, _ in sheet.styles)])
    return height, width


def rows_xml(sheet: Sheet, style_index: StyleIndex) -> Iterator[str]:
    """The <row> elements. Their styles are looked up at once, and the rows made only as they are asked for."""
    styles, chosen = _cell_styles(sheet)
    plain = [f' s="{style_index(style, False)}"' if number else "" for number, style in enumerate(styles)]
    return _rows(sheet, chosen, plain, [f' s="{style_index(style, True)}"' for style in styles])


def _rows(sheet: Sheet, chosen: np.ndarray, plain: list[str], marked_as_text: list[str]) -> Iterator[str]:
    letters = [column_letters(column) for column in range(chosen.shape[1])]
    for top, numbers in enumerate(chosen):
        row, cells = str(top + 1), []
        values = sheet.rows[top] if top < len(sheet.rows) else ()
        for letter, number, value in zip_longest(letters, numbers.tolist(), values):
            style = plain[number]
            if type(value) is float and math.isfinite(value):
                cells.append(f'<c r="{letter}{row}"{style}><v>{value!r}</v></c>')
                continue
            if isinstance(value, str) and value.startswith(_FORMULA_STARTS):  # so that it stays text when edited
                style = marked_as_text[number]
            if (rest := _rest_of_cell(value)) or style:
                cells.append(f'<c r="{letter}{row}"{style}{rest or "/>"}')
        if cells:
            yield f'<row r="{row}">{"".join(cells)}</row>'


def _cell_styles(sheet: Sheet) -> tuple[list[Style], np.ndarray]:
    """The distinct styles that the areas add up to, and for each cell the position of its own among them."""
    known = {Style(): 0}
    styles = list(known)
    chosen = np.zeros(extent(sheet), dtype=np.int32)
    for area, style in sheet.styles:
        block = chosen[area.top : area.top + area.height, area.left : area.left + area.width]
        changes = {name: value for name, value in vars(style).items() if value is not None}
        after = np.zeros(len(styles), dtype=np.int32)
        for before in np.unique(block):
            after[before] = known.setdefault(Style(**vars(styles[before]) | changes), len(known))
        block[:] = after[block]
        styles = list(known)
    return styles, chosen


def _rest_of_cell(value: Content) -> str:
    """What follows a cell's address and style; nothing for a blank."""
    if value is None or value == "":
        return ""
    if isinstance(value, str):
        return _text(value)
    if isinstance(value, Formula):
        return f"><f>{escape(value.text.removeprefix('='))}</f></c>"
    if isinstance(value, bool):
        return f' t="b"><v>{value:d}</v></c>'
    return f"><v>{value}</v></c>" if math.isfinite(value) else ""


@lru_cache(maxsize=2048)
def _text(text: str) -> str:
    """Characters that XML cannot hold are written as _x0007_, which Excel turns back."""
    encoded = _ENCODED.sub(lambda match: f"_x{ord(match[0]):04X}_", text[:LONGEST_TEXT])
    return f' t="inlineStr"><is><t xml:space="preserve">{escape(encoded)}</t></is></c>'
