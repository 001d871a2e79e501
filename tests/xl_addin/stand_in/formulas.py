"""Addresses, and the values of the few formulas that coplan writes. The LibreOffice tests calculate them for real."""

import re
from dataclasses import dataclass
from datetime import datetime
from functools import reduce
from itertools import product

NOT_AVAILABLE = object()  # #N/A
_SHEET = r"'((?:[^']|'')+)'!"


@dataclass(frozen=True)
class Formula:
    text: str


def letters_of(column):
    return (letters_of((column - 1) // 26) if column > 26 else "") + chr(ord("A") + (column - 1) % 26)


def bounds_of(address):
    """Top, left, bottom and right."""
    corners = [re.fullmatch(r"\$?([A-Z]{1,3})\$?([1-9]\d*)", corner).groups() for corner in address.split(":")]
    places = [(int(row), reduce(lambda n, letter: 26 * n + ord(letter) - 64, letters, 0)) for letters, row in corners]
    return *places[0], *places[-1]


def sheets_in(text):
    return [name.replace("''", "'") for name in re.findall(_SHEET, re.sub(r'"[^"]*"', "", text))]


def repoint(book, old, new):
    """What renaming a sheet does to formulas, or deleting it if `new` is None."""
    for sheet in book.sheets:
        for place, value in sheet.cells.items():
            if isinstance(value, Formula):
                sheet.cells[place] = Formula(value.text.replace(f"'{old}'!", f"'{new}'!" if new else "#REF!"))


def shown(value):
    """In the formula bar, where Excel quotes a sheet's name only if it must."""
    if isinstance(value, Formula):
        return re.sub(r"'(\w+)'!", r"\1!", value.text)
    return "" if value is None else str(value)


def value_at(sheet, place):
    value = sheet.cells.get(place)
    return _calculated(sheet, value.text) if isinstance(value, Formula) else value


def _calculated(sheet, text):
    if found := re.fullmatch(r"=DATE\((\d+),(\d+),(\d+)\)", text):
        return datetime(*map(int, found.groups()))
    if found := re.fullmatch(r'=HYPERLINK\(".*","(.*)"\)', text):
        return found[1]
    if found := re.fullmatch(rf"={_SHEET}([$\w]+)", text):
        return _values(sheet.book[found[1]], found[2])[0]
    if found := re.fullmatch(rf'=SUMPRODUCT\(.*EXACT\({_SHEET}([$\w:]+)&"",([$\w:]+)&""\)+', text):
        now, then = _filled(sheet.book[found[1]], found[2]), _filled(sheet, found[3])
        return float(sum(then.get(at) is not NOT_AVAILABLE and now.get(at) != then.get(at) for at in now | then))
    if found := re.fullmatch(r'=IF\(SUM\(([$\w:]+)\)=0,"(.*)","(.*)"\)', text):
        return found[2] if set(_values(sheet, found[1])) == {0} else found[3]
    if found := re.fullmatch(rf'=IF\(IFERROR\({_SHEET}([$\w]+)="(.*)",FALSE\),"","(.*)"\)', text):
        return "" if _values(sheet.book[found[1]], found[2]) == [found[3]] else found[4]
    return NOT_AVAILABLE


def _filled(sheet, address):
    """The values in a range, by their place within it."""
    top, left, bottom, right = bounds_of(address)
    places = [(row, column) for row, column in sheet.cells if top <= row <= bottom and left <= column <= right]
    return {(row - top, column - left): value_at(sheet, (row, column)) for row, column in places}


def _values(sheet, address):
    top, left, bottom, right = bounds_of(address)
    return [value_at(sheet, place) for place in product(range(top, bottom + 1), range(left, right + 1))]
