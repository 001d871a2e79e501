"""The bytes of a JSON or CSV file to text, and a CSV's text to cells."""

import codecs
import csv
import io
import locale
import re
import sys
from collections.abc import Iterator, Sequence
from itertools import islice

from coplan.errors import InputError, Problem
from coplan.workbook.grid import Grid
from coplan.workbook.limits import MAX_CSV_ROWS, MAX_CSV_VALUES, check_limit
from coplan.workbook.reading.history.export import header_row
from coplan.workbook.reading.table import HEADER_SEARCH

_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_DELIMITERS = ",;\t|"
_MANY_LINES = 50_000  # from here up, pandas earns back the time that it takes to load
_HEAD = 100_000  # characters in which the header is looked for
_MOST_SHARED = 200_000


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


def csv_grid(name: str, text: str, named: Sequence[str] = ()) -> tuple[Grid, str | None]:
    """A history's cells, and the decimal mark that its delimiter implies, if any. `named` holds headers to expect."""
    if declared := re.match(r'"?sep=(.)"?[\r\n]', text, re.IGNORECASE):  # Excel's own way to say
        delimiter = declared[1]
    else:
        delimiter = max(_DELIMITERS, key=lambda option: _suitability(text[:_HEAD], option, named))
    lines = text.count("\n") or text.count("\r")
    check_limit(lines - 1, MAX_CSV_ROWS, "rows")
    check_limit(text.count(delimiter) + lines, MAX_CSV_VALUES, "values")
    if '" ' in text:  # spaces between a closing quotation mark and the delimiter do no harm
        text = re.sub(rf'" +(?=[{re.escape(delimiter)}\r\n]|\Z)', '"', text)
    rows = _rows_in_bulk(text, delimiter, named) if lines > _MANY_LINES else None
    if rows is None:
        rows = _rows_one_by_one(name, text, delimiter)
        _check_widths(name, rows, delimiter, named)
    return Grid(name, rows), "." if delimiter == "," else None


def _rows_in_bulk(text: str, delimiter: str, named: Sequence[str]) -> list[tuple[str, ...]] | None:
    """pandas is several times as fast as `csv`, but forgives more. So None unless each line gave just one row."""
    import pandas as pd

    head = list(islice(_reader(text[:_HEAD], delimiter), HEADER_SEARCH))
    width = len(head[header_row(head, named)[0]])
    if max(map(len, head)) > width:
        return None
    try:
        frame = pd.read_csv(
            io.BytesIO(text.encode()),
            sep=delimiter,
            names=range(width),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except ValueError:
        return None
    if len(frame) != text.count("\n") + (not text.endswith("\n")):
        return None
    return list(zip(*(frame[column].tolist() for column in frame), strict=True))


def _rows_one_by_one(name: str, text: str, delimiter: str) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = []
    shared: dict[str, str] = {}  # an export repeats most of its values, so each is kept once
    try:
        for row in _reader(text, delimiter, strict=True):
            rows.append(tuple(map(shared.setdefault, row, row)))
            if len(shared) > _MOST_SHARED:
                shared.clear()
    except csv.Error as fault:
        message = f"This row cannot be read ({fault}). Look for a quotation mark that is not closed or not doubled."
        raise InputError(Problem(message, sheet=name, cell=f"A{len(rows) + 1}")) from None
    return rows


def _reader(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", newline="")  # a StringIO takes four times the memory
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _suitability(text: str, delimiter: str, named: Sequence[str]) -> tuple[int, int]:
    """How many known headers the delimiter brings out, and then how many headers of any kind."""
    rows = list(islice(_reader(text, delimiter), HEADER_SEARCH)) or [[]]
    top, known = header_row(rows, named)
    return known, len(rows[top])


def _check_widths(name: str, rows: Sequence[Sequence[str]], delimiter: str, named: Sequence[str]) -> None:
    """A row that is longer than the header has had a value split in two, as 2,5 is between commas."""
    top, known = header_row(rows, named)
    width = len(rows[top]) if rows else 0
    for number, row in enumerate(rows[top + 1 :] if known > 1 else (), top + 2):
        if len(row) > width and any(cell.strip() for cell in row[width:]):
            message = (
                f"This row has more values than the header has names. If a value holds {delimiter!r}, "
                "put it in quotation marks."
            )
            raise InputError(Problem(message, sheet=name, cell=f"A{number}"))
