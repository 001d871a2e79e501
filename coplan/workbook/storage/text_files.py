"""The bytes of a JSON or CSV file to text, and a CSV's text to cells."""

import codecs
import csv
import io
import locale
import re
import sys
from collections.abc import Iterator
from itertools import islice

from coplan.errors import InputError, Problem
from coplan.workbook.grid import Grid
from coplan.workbook.limits import MAX_CELLS, check_limit
from coplan.workbook.reading.read_analyses import HISTORY_HEADERS
from coplan.workbook.reading.table import HEADER_SEARCH

_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_DELIMITERS = ",;\t|"


def decode(content: bytes, warnings: list[Problem]) -> str:
    """By the byte-order mark; else UTF-16 or UTF-8 if it is that; else a Windows code page, with a warning."""
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    if encoding is None and content[:200].count(0) > len(content[:200]) / 4:
        encoding = "utf-16-le" if content[1:200:2].count(0) > content[:200:2].count(0) else "utf-16-be"
    code_page = locale.getencoding() if sys.platform == "win32" else "cp1252"
    for option in [encoding] if encoding else ["utf-8", code_page]:
        try:
            text = content.decode(option).lstrip("\ufeff").rstrip("\x1a\0")
        except UnicodeDecodeError as fault:
            if option == "utf-8" and (encoding or _mostly_utf8(content)):
                line = content.count(b"\n", 0, fault.start) + 1
                raise InputError(f"It is UTF-8 but for a character in line {line}. Type that again.") from None
            continue
        if "\0" in text:
            break
        if option not in (encoding, "utf-8"):
            message = f"The file is not UTF-8, so it is read as {option}. If names look wrong, save it as UTF-8."
            warnings.append(Problem(message))
        return text
    raise InputError("It is not text in an encoding that coplan can tell. Save it as UTF-8.")


def _mostly_utf8(content: bytes) -> bool:
    sample = content[:1_000_000].decode("utf-8", "replace")
    return sum(not character.isascii() for character in sample) > 2 * sample.count("\ufffd")


def csv_grid(name: str, text: str) -> tuple[Grid, str | None]:
    """A history's cells, and the decimal mark that its delimiter implies, if any."""
    if declared := re.match(r'"?sep=(.)"?[\r\n]', text, re.IGNORECASE):  # Excel's own way to say
        delimiter = declared[1]
    else:
        delimiter = max(_DELIMITERS, key=lambda option: _headers_named(text[:100_000], option))
    check_limit(text.count(delimiter) + max(text.count("\n"), text.count("\r")), MAX_CELLS, "values")
    reader = _reader(text, delimiter, strict=True)
    rows: list[list[str]] = []
    try:
        rows.extend(reader)
    except csv.Error as fault:
        message = f"This row cannot be read ({fault}). Look for a quotation mark that is not closed or not doubled."
        raise InputError(Problem(message, sheet=name, cell=f"A{len(rows) + 1}")) from None
    _check_widths(name, rows, delimiter)
    return Grid(name, rows), "." if delimiter == "," else None


def _reader(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    if strict:  # spaces between a closing quotation mark and the delimiter do no harm
        text = re.sub(rf'" +(?=[{re.escape(delimiter)}\r\n]|\Z)', '"', text)
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _named(row: list[str]) -> int:
    return sum(HISTORY_HEADERS.find(cell) is not None for cell in row[:200])


def _headers_named(text: str, delimiter: str) -> int:
    return max(map(_named, islice(_reader(text, delimiter), HEADER_SEARCH)), default=0)


def _check_widths(name: str, rows: list[list[str]], delimiter: str) -> None:
    """A row that is longer than the header has had a value split in two, as 2,5 is between commas."""
    top = max(range(min(len(rows), HEADER_SEARCH)), key=lambda row: _named(rows[row]), default=0)
    for number, row in enumerate(rows[top + 1 :], top + 2):
        if _named(rows[top]) > 1 and any(cell.strip() for cell in row[len(rows[top]) :]):
            message = (
                f"This row has more values than the header has names. If a value holds {delimiter!r}, "
                "put it in quotation marks."
            )
            raise InputError(Problem(message, sheet=name, cell=f"A{number}"))
