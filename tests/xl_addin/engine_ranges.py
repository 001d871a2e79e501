"""The engine's cells. They are read in the forms that Windows and Mac send, and written as if they were typed."""

import re
from collections import Counter
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import cached_property
from types import SimpleNamespace

from openpyxl.utils import get_column_letter
from xlwings.utils import hex_to_rgb

from tests.xl_addin.office import struct, uno

CALLS = Counter()
MISSING_VALUE = object()  # stands for appscript's k.missing_value
_WINDOWS_ERRORS = {532: -2146826281, 32767: -2146826246, 525: -2146826259, 524: -2146826265}  # by Calc's codes
_DATE, _CURRENCY, _LOGICAL = 2, 8, 1024
_EVERYTHING_IN_CELLS, _FORMATS = 1023 - 128, 32 + 64


class ExcelError(Exception):
    pass


class Counted:
    """Counts each use of a public member, which in Excel is a call between processes."""

    def __getattribute__(self, name):
        if not name.startswith("_") and name not in ("xl", "pretend"):
            CALLS[type(self).__name__, name] += 1
        return super().__getattribute__(name)

    def __setattr__(self, name, value):
        if not name.startswith("_") and name not in ("xl", "pretend", "options"):
            CALLS[type(self).__name__, name] += 1
            getattr(type(self), name)  # a misspelt or unknown property must not pass in silence
        super().__setattr__(name, value)


def color(value):
    return int.from_bytes(bytes(hex_to_rgb(value) if isinstance(value, str) else value))


def _format(name, convert=lambda value: value):
    def apply(self, value):
        self._sheet._check_unprotected()
        self.xl.setPropertyValue(name, convert(value))

    return property(None, apply)


class Range(Counted):
    def __init__(self, sheet, left, top, right, bottom):
        self._sheet, self._excel, self._document = sheet, sheet._excel, sheet._book.xl
        self._bounds, self._shape = (left, top, right, bottom), (bottom - top + 1, right - left + 1)

    xl = cached_property(lambda self: self._sheet.xl.getCellRangeByPosition(*(n - 1 for n in self._bounds)))
    sheet = property(lambda self: self._sheet)
    shape = property(lambda self: self._shape)
    left = property(lambda self: self.xl.Position.X * 72 / 2540)
    top = property(lambda self: self.xl.Position.Y * 72 / 2540)
    font = property(lambda self: Font(self))
    borders = property(lambda self: Borders(self))
    data_validation = property(lambda self: DataValidation(self))
    color = _format("CellBackColor", color)
    wrap_text = _format("IsTextWrapped")
    horizontal_alignment = _format("HoriJustify", {"left": 1, "center": 2, "right": 3}.get)
    column_width = property(None, lambda self, width: setattr(self.xl.Columns, "Width", round(width * 196)))
    row_hidden = property(None, lambda self, hidden: setattr(self.xl.Rows, "IsVisible", not hidden))

    @property
    def address(self):
        left, top, right, bottom = self._bounds
        return f"${get_column_letter(left)}${top}:${get_column_letter(right)}${bottom}"

    @property
    def api(self):
        """What xl_addin.direct uses: COM's Value2, and one setting in the words of Mac."""

        def show_error(shown):
            rule = self.xl.Validation
            rule.ShowErrorMessage = shown
            self.xl.Validation = rule

        class Native:
            Value2 = property(lambda _: self._shaped([list(row) for row in self.xl.DataArray]))
            validation = SimpleNamespace(show_error=SimpleNamespace(set=show_error))

        return Native()

    def insert(self, shift, copy_origin):
        self._sheet._check_unprotected()
        self._sheet.xl.Rows.insertByIndex(self._bounds[1] - 1, self._shape[0])

    def clear_formats(self):
        self._sheet._check_unprotected()
        self.xl.clearContents(_FORMATS)

    def clear(self):
        self._sheet._check_unprotected()
        self.xl.queryVisibleCells().clearContents(_EVERYTHING_IN_CELLS)

    @property
    def raw_value(self):
        if self._shape[0] * self._shape[1] > 1_500_000:
            raise ExcelError("The reply is too large")
        rows, windows = [list(row) for row in self.xl.DataArray], self._excel.system == "Windows"
        errors = [(r, c) for r, row in enumerate(rows) for c, value in enumerate(row) if value is None]
        for group in self.xl.UniqueCellFormatRanges if any(float in map(type, row) for row in rows) else ():
            kind = self._sheet._book._format_type(group.NumberFormat)
            if kind & (_DATE | _LOGICAL | _CURRENCY * windows):
                for r, c in self._positions(group.RangeAddresses):
                    rows[r][c] = _formatted(rows[r][c], kind, windows) if isinstance(rows[r][c], float) else rows[r][c]
        if windows:
            rows = [[None if value == "" else value for value in row] for row in rows]
        for r, c in errors:
            code = self.xl.getCellByPosition(c, r).getError()
            # Mac has been seen both to mark an error cell and to leave it out.
            rows[r][c] = _WINDOWS_ERRORS.get(code, -2146826273) if windows else None if code == 532 else MISSING_VALUE
        return self._shaped(rows if windows else [[value for value in row if value is not None] for row in rows])

    @raw_value.setter
    def raw_value(self, data):
        self._sheet._check_unprotected()
        rows = data if isinstance(data, list) else [[data]]
        typed = {}
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                if type(value) not in (str, float, bool):
                    raise ExcelError(f"Excel takes no {type(value).__name__}")
                if isinstance(value, bool) or (isinstance(value, str) and value[:1] not in ("", "'")):
                    typed[r, c] = str(value)
        plain = [[v[1:] if isinstance(v, str) else float(v) for v in row] for row in rows]
        self.xl.setDataArray(tuple(map(tuple, plain)))
        for (r, c), text in typed.items():
            self._type(self.xl.getCellByPosition(c, r), text)

    @property
    def formula(self):
        return self._shaped([[_as_in_excel(text) for text in row] for row in self.xl.FormulaArray])

    @formula.setter
    def formula(self, value):
        Range.raw_value.fset(self, value)

    @property
    def number_format(self):
        keys = {group.NumberFormat for group in self.xl.UniqueCellFormatRanges}
        formats = self._document.NumberFormats
        if len(keys) > 1:
            return None
        return formats.getByKey(formats.getFormatForLocale(keys.pop(), self._locale())).FormatString

    @number_format.setter
    def number_format(self, value):
        self._sheet._check_unprotected()
        formats = self._document.NumberFormats
        key = formats.queryKey(value, self._locale(), False)
        self.xl.NumberFormat = key if key >= 0 else formats.addNew(value, self._locale())

    def _locale(self):
        return struct("lang.Locale", *self._excel.language.split("-"), "")

    def _type(self, cell, text):
        """Text that looks like a formula, a number or a date becomes one."""
        if text.startswith("="):
            cell.Formula = as_in_calc(text)
            return
        cell.String = text
        formatter = self._excel.office.create("util.NumberFormatter")
        formatter.attachNumberFormatsSupplier(self._document)
        standard = self._document.NumberFormats.getStandardIndex(self._locale())
        with suppress(uno().getClass("com.sun.star.util.NotNumericException")):
            cell.Value = formatter.convertStringToNumber(standard, text)
            cell.NumberFormat = formatter.detectNumberFormat(standard, text)

    def _positions(self, addresses):
        for area in addresses:
            for r in range(area.StartRow, area.EndRow + 1):
                for c in range(area.StartColumn, area.EndColumn + 1):
                    yield r + 1 - self._bounds[1], c + 1 - self._bounds[0]

    def _shaped(self, rows):
        if self._shape == (1, 1):
            return rows[0][0] if rows[0] else []
        if self._excel.system == "Windows":
            return tuple(map(tuple, rows))
        return rows[0] if len(rows) == 1 else rows


def as_in_calc(formula):
    """Calc's English formulas differ from Excel's in their commas and sheet names."""
    parts = r""""[^"]*"|('(?:[^']|'')+'|\w+)!|(,)"""
    return re.sub(parts, lambda found: f"${found[1]}." if found[1] else ";" if found[2] else found[0], formula)


def _as_in_excel(formula):
    """Calc's =$Prices.$A$1 is Excel's =Prices!$A$1, and once that sheet is deleted, =#REF!$A$1."""
    return re.sub(r"^=\$(.+)\.(?=[$#])", r"=\1!", formula).replace("!!", "!").removeprefix("'")


def _formatted(number, kind, windows):
    if kind & _DATE:
        return datetime(1899, 12, 30, tzinfo=UTC if windows else None) + timedelta(number)
    return bool(number) if kind & _LOGICAL else round(Decimal(number), 4)


class Part(Counted):
    def __init__(self, cells):
        self._sheet, self.xl = cells._sheet, cells.xl


class Font(Part):
    bold = _format("CharWeight", lambda bold: 150.0 if bold else 100.0)
    italic = _format("CharPosture", lambda italic: 2 * italic)
    size = _format("CharHeight", float)
    color = _format("CharColor", color)


class Borders(Part):
    def set(self, which, *, line_style, weight, color):
        line = struct("table.BorderLine", int.from_bytes(bytes(color)), 0, 10, 0)
        for side in ("Top", "Bottom", "Left", "Right"):
            self.xl.setPropertyValue(f"{side}Border", line)


class DataValidation(Part):
    def set_list(self, source, in_cell_dropdown):
        rule = self.xl.Validation
        rule.Type = uno().Enum("com.sun.star.sheet.ValidationType", "LIST")
        rule.setFormula1(source.xl.AbsoluteName)
        rule.ShowErrorMessage = True
        self.xl.Validation = rule
