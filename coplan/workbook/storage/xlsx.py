"""The cells of an .xlsx or .xlsm file.

The XML is streamed through defusedxml. openpyxl's reader would need a second pass to tell a formula with no saved
value from a blank, opens every sheet and chart sheet, and cannot be stopped at a limit.
"""

import math
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO, Any
from xml.parsers.expat import ExpatError

from defusedxml.ElementTree import DefusedXMLParser
from openpyxl.styles.numbers import BUILTIN_FORMATS, STRIP_RE, is_date_format, is_timedelta_format
from openpyxl.utils import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel, from_ISO8601
from openpyxl.utils.escape import unescape

from coplan.errors import InputError
from coplan.workbook.cells import is_number
from coplan.workbook.grid import CellError, Grid, Uncalculated, Value
from coplan.workbook.limits import (
    GLIMPSE_COLUMNS,
    GLIMPSE_ROWS,
    MAX_CELLS,
    MAX_NESTING,
    MAX_SPAN,
    MAX_UNPACKED,
    check_limit,
)
from coplan.workbook.sheet import MAX_COLUMNS, MAX_ROWS, address

# What a damaged file can raise: in the archive, in its XML, or in the numbers and references that the XML holds.
DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ExpatError, LookupError, ValueError, TypeError)
Attributes = dict[str, str]
_CHUNK = 1 << 18
_MOST_GLIMPSES = 30  # sheets
# Formatting that runs to the end of a sheet makes a million of these. The next row states its number, so they can go.
_EMPTY_ROW = re.compile(rb"<row [^<>]*+(?:(?<=/)>|>(?:<c [^<>]*+(?<=/)>)*+</row>)(?=<row r=)")
_LOCAL_DATES = {*range(27, 37), *range(50, 59)}  # built-in formats of East Asian editions


class Package:
    """An open workbook. `sheets` gives the part that holds each worksheet, by name."""

    def __init__(self, file: IO[bytes]) -> None:
        self.archive = zipfile.ZipFile(file)
        self.parts = {info.filename.replace("\\", "/").lower(): info for info in self.archive.infolist()}
        self.unpacked = self.values = self.slots = 0
        if "content.xml" in self.parts or "xl/workbook.bin" in self.parts:
            kind = "an OpenDocument file (.ods)" if "content.xml" in self.parts else "a binary workbook (.xlsb)"
            raise InputError(f"It is {kind}. Open it, and use Save As to make an Excel Workbook (.xlsx).")
        main = next((target for kind, target in self._links("").values() if kind == "officeDocument"), "")
        self.links = links = self._links(main)
        book = self._elements(main, "sheet", "workbookPr", "calcPr")
        found = {sheet["name"]: links.get(sheet.get("id", ""), ("", "")) for tag, sheet in book if tag == "sheet"}
        self.sheets = {name: target for name, (kind, target) in found.items() if kind == "worksheet"}
        flags = {name for _, options in book for name, value in options.items() if value in ("1", "true")}
        self.epoch = MAC_EPOCH if "date1904" in flags else WINDOWS_EPOCH
        # A program that cannot calculate saves 0 for each formula, and asks Excel to calculate on opening.
        self.never_calculated = "fullCalcOnLoad" in flags
        self.strings: list[str] = []
        self.formats: dict[str, str] = {}  # "date", "duration" or "percent", by style

    def grids(self, names: list[str], wants_percent: Callable[[str], bool]) -> dict[str, Grid]:
        shared = {kind: target for kind, target in self.links.values() if target in self.parts}
        for name in names:
            self._count_values(self.sheets[name])
        if names and "styles" in shared:
            self._read_formats(shared["styles"])
        if names and "sharedStrings" in shared:
            self.strings = _Cells(self, shared["sharedStrings"], False).strings
        found = {name: _Cells(self, self.sheets[name], wants_percent(name)) for name in names}
        return {name: Grid(name, sheet.rows, frozenset(sheet.percent)) for name, sheet in found.items()}

    def glimpses(self, names: list[str]) -> dict[str, Grid]:
        """The first rows of sheets that are no inputs. Call `grids` first. A fault in one of these harms nothing."""
        found = {}
        for name in names[:_MOST_GLIMPSES]:
            self.slots = self.unpacked = 0
            with suppress(InputError, OverflowError, *DAMAGED):
                found[name] = Grid(name, _Glimpse(self, self.sheets[name]).rows)
        return found

    def parse(self, part: str, start: Any, end: Any, text: Any = None) -> None:
        """Stream a part to these handlers. A tag may come with its namespace, as "namespace}tag"."""
        self.unpacked += self.parts[part].file_size  # zipfile never gives more than this
        check_limit(self.unpacked, MAX_UNPACKED, "bytes of unpacked input")
        parser = DefusedXMLParser(forbid_dtd=True).parser
        parser.ordered_attributes, parser.DefaultHandlerExpand = False, None
        parser.CommentHandler = parser.ProcessingInstructionHandler = None
        parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
        for chunk in self._chunks(part):
            parser.Parse(_EMPTY_ROW.sub(b"", chunk), False)
        parser.Parse(b"", True)

    def _chunks(self, part: str) -> Iterator[bytes]:
        with self.archive.open(self.parts[part]) as stream:
            while chunk := stream.read(_CHUNK):
                yield chunk

    def _count_values(self, part: str) -> None:
        """A count by search, which refuses a huge sheet long before parsing would."""
        check_limit(self.parts[part].file_size, MAX_UNPACKED, "bytes of unpacked input")
        for chunk in self._chunks(part):
            self.values += chunk.count(b"</v>") + chunk.count(b"</is>")
            check_limit(self.values, MAX_CELLS, "filled input cells")

    def _elements(self, part: str, *paths: str) -> list[tuple[str, Attributes]]:
        """The elements of a small part that match a "tag" or a "parent/tag", without namespaces."""
        found: list[tuple[str, Attributes]] = []
        above = [""]

        def start(tag: str, attributes: Attributes) -> None:
            above.append(tag := tag.rpartition("}")[2])
            check_limit(len(above), MAX_NESTING, "levels of nesting")
            if tag in paths or f"{above[-2]}/{tag}" in paths:
                found.append((tag, {name.rpartition("}")[2]: value for name, value in attributes.items()}))
                check_limit(len(found), 200_000, "sheets and styles")

        self.parse(part, start, lambda tag: above.pop())
        return found

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and part of what a part refers to, by id."""
        folder, name = posixpath.split(part)
        return {
            link["Id"]: (
                link["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join("/", folder, link["Target"])).lstrip("/").lower(),
            )
            for _, link in self._elements(posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship")
        }

    def _read_formats(self, part: str) -> None:
        found = self._elements(part, "numFmts/numFmt", "cellXfs/xf")
        codes = dict.fromkeys(_LOCAL_DATES, "yyyy") | BUILTIN_FORMATS
        codes |= {int(entry["numFmtId"]): entry["formatCode"][:255] for tag, entry in found if tag == "numFmt"}
        for style, entry in enumerate(entry for tag, entry in found if tag == "xf"):
            code = codes.get(int(entry.get("numFmtId", 0)), "")
            if is_date_format(code):
                self.formats[str(style)] = "duration" if is_timedelta_format(code) else "date"
            elif "%" in STRIP_RE.sub("", code).replace("\\%", ""):
                self.formats[str(style)] = "percent"


class _Cells:
    """The values of one worksheet, or the table of shared strings, whose text has the same form."""

    def __init__(self, package: Package, part: str, wants_percent: bool) -> None:
        self.package, self.wants_percent = package, wants_percent
        self.rows: list[Any] = []  # empty rows share one tuple
        self.strings: list[str] = []
        self.percent: set[tuple[int, int]] = set()
        self.row = self.column = -1
        self.depth = 0
        self.cell: Attributes = {}
        self.pieces: list[str] = []
        self.in_text = self.in_reading_aid = self.has_formula = False
        package.parse(part, self._start, self._end, self._text)

    def _start(self, tag: str, attributes: Attributes) -> None:
        self.depth += 1
        match tag.rpartition("}")[2]:
            case "c":
                self.cell, self.has_formula, self.pieces = attributes, False, []
                self.column = _column(attributes["r"]) if "r" in attributes else self.column + 1
            case "v" | "t":
                self.in_text = not self.in_reading_aid
            case "row":
                self.row, self.column = int(float(attributes.get("r", self.row + 2))) - 1, -1
            case "f":
                self.has_formula = True
            case "si":
                self.pieces = []
            case "rPh":  # how Japanese text is pronounced
                self.in_reading_aid = True
            case "mergeCell":
                self._merge(*range_boundaries(attributes["ref"]))
        if self.depth > MAX_NESTING:
            check_limit(self.depth, MAX_NESTING, "levels of nesting")

    def _text(self, text: str) -> None:
        if self.in_text:
            self.pieces.append(text)

    def _end(self, tag: str) -> None:
        self.depth -= 1
        self.in_text = False
        match tag.rpartition("}")[2]:
            case "c" if self.pieces or self.has_formula:
                self._put(self.row, self.column, self._value("".join(self.pieces)))
            case "si":
                self.strings.append(unescape("".join(self.pieces)))
                check_limit(len(self.strings), MAX_CELLS, "different texts")
            case "rPh":
                self.in_reading_aid = False

    def _value(self, text: str) -> Value:
        kind = self.cell.get("t", "n")
        if kind in ("inlineStr", "str"):
            return unescape(text)
        if not text.strip():
            return Uncalculated() if self.has_formula else None
        if kind == "n":
            return self._number(float(text))
        if kind == "s":
            return self.package.strings[int(text)]
        if kind == "b":
            return text.strip() in ("1", "true")
        return from_ISO8601(text) if kind == "d" else CellError(text[:40])

    def _number(self, number: float) -> Value:
        if self.has_formula and number == 0 and self.package.never_calculated:
            return Uncalculated()
        shown_as = self.package.formats.get(self.cell.get("s", "0"))
        if shown_as == "percent":
            self.percent.update([(self.row, self.column)] * self.wants_percent)
        elif shown_as and math.isfinite(number):
            try:
                return from_excel(number, self.package.epoch, timedelta=shown_as == "duration")
            except (OverflowError, ValueError):
                return CellError("a date that is out of range")
        return number

    def _put(self, row: int, column: int, value: Value) -> None:
        if not (0 <= row < MAX_ROWS and column < MAX_COLUMNS):
            raise ValueError("a cell is outside the sheet")
        rows = self.rows
        if row >= len(rows):
            rows += [()] * (row + 1 - len(rows))
        values = rows[row] = rows[row] or []
        self.package.slots += max(column + 1 - len(values), 1)
        check_limit(self.package.slots, MAX_SPAN, "cells, blanks included")
        if column >= len(values):
            values += [None] * (column + 1 - len(values))
        values[column] = value

    def _merge(self, left: Any, top: Any, right: Any, bottom: Any) -> None:
        """A number merged over several cells looks as if it filled them all, so the rest must not pass for blanks."""
        values = self.rows[top - 1] if top <= len(self.rows) else ()
        if left <= len(values) and is_number(values[left - 1]):
            covered = CellError(f"the merged cell {address(top - 1, left - 1)}")
            for row in range(top - 1, min(bottom, len(self.rows))):
                for column in range(left - 1 + (row == top - 1), right):
                    self._put(row, column, covered)


class _EnoughError(Exception):
    """Stops the parser."""


class _Glimpse(_Cells):
    """The top left of a worksheet. The rest is not parsed."""

    def __init__(self, package: Package, part: str) -> None:
        with suppress(_EnoughError):
            super().__init__(package, part, False)

    def _put(self, row: int, column: int, value: Value) -> None:
        if row >= GLIMPSE_ROWS:
            raise _EnoughError
        if column < GLIMPSE_COLUMNS:
            super()._put(row, column, value)


def _column(reference: str) -> int:
    return column_index_from_string(reference.rstrip("0123456789")) - 1
