"""Sheets to a new .xlsx file."""

import tempfile
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.worksheet import Worksheet

from coplan.errors import InputError
from coplan.workbook.sheet import MAX_COLUMNS, MAX_ROWS, Area, Sheet, Validation
from coplan.workbook.storage.atomic import FilePath, replacing
from coplan.workbook.storage.cell_painter import ExactWorksheet, extent, printable, write_cells
from coplan.workbook.storage.chart_painter import add_chart, column_pixels

AUTHOR = "coplan"
_DEFAULT_WIDTH = 9.0
_WIDEST_PAGE = 240  # characters; a wider sheet would be shrunk past reading, so it takes several pages
_LONGEST_HELP_TITLE, _LONGEST_HELP, _LONGEST_ERROR = 32, 255, 225  # Excel calls a file with longer ones damaged


def save_sheets(sheets: Sequence[Sheet], path: FilePath, active: str | None = None) -> None:
    """Write a workbook that opens on the sheet `active`, or on the first. A failure leaves `path` as it was."""
    for sheet in sheets:
        _check_size(sheet)
    active = active or next(sheet.name for sheet in sheets if not sheet.hidden)
    with replacing(path) as draft, tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        _write_workbook(sheets, active, draft, scratch)


def last_saved_by_coplan(path: FilePath) -> bool:
    """Whether a file is a workbook as we wrote it. Excel and LibreOffice put their user's name in place of ours."""
    try:
        with zipfile.ZipFile(path) as book, book.open("docProps/core.xml") as properties:
            return f">{AUTHOR}</cp:lastModifiedBy>".encode() in properties.read(10_000)
    except Exception:  # whatever cannot be read is not ours
        return False


def _check_size(sheet: Sheet) -> None:
    height, width = extent(sheet)
    if height > MAX_ROWS or width > MAX_COLUMNS:
        raise InputError(
            f"The sheet {sheet.name} needs {height:,} rows and {width:,} columns, and Excel holds {MAX_ROWS:,} "
            f"and {MAX_COLUMNS:,}. Split the plan, or keep it as JSON."
        )


def _write_workbook(sheets: Sequence[Sheet], active: str, path: Path, scratch: str) -> None:
    book = Workbook(path, {"constant_memory": True, "tmpdir": scratch})
    book.set_properties({"author": AUTHOR})
    for sheet in sheets:
        page = book.add_worksheet(sheet.name, ExactWorksheet)
        _lay_out(page, sheet)
        _set_up_printing(page, sheet)
        write_cells(book, page, sheet)
        for chart in sheet.charts:
            add_chart(book, page, sheet, chart)
    book.get_worksheet_by_name(active).activate()
    try:
        book.close()
    except FileCreateError as fault:
        raise fault.args[0] from None  # the OSError, which `replacing` explains


def _lay_out(page: Worksheet, sheet: Sheet) -> None:
    if sheet.hidden:
        page.hide()
    if not sheet.gridlines:
        page.hide_gridlines(2)  # on the screen as well as on paper
    if any(sheet.freeze):
        page.freeze_panes(*sheet.freeze)
    _set_columns(page, sheet)
    for validation in sheet.validations:
        page.data_validation(*_corners(validation.area), _validation(validation))
    height, width = extent(sheet)
    # A period called 1 is text on purpose, and needs no green warning triangle.
    page.ignore_errors({"number_stored_as_text": Area(0, 0, max(height, 1), max(width, 1)).address()})


def _set_columns(page: Worksheet, sheet: Sheet) -> None:
    widths = sheet.column_widths()
    folds: dict[int, dict[str, Any]] = {}
    for first, count in sheet.folded:
        folds |= {column: {"level": 1, "hidden": True} for column in range(first, first + count)}
        folds[first - 1] = {"collapsed": True}
    if folds:
        page.outline_settings(symbols_right=False)  # the + stands over the column that names its fold
    for column in widths | folds:
        pixels = column_pixels(widths.get(column, _DEFAULT_WIDTH))
        page.set_column_pixels(column, column, pixels, None, folds.get(column, {}))


def _validation(validation: Validation) -> dict[str, Any]:
    accepted = _accepted(validation)
    title = _shortened(validation.title, _LONGEST_HELP_TITLE)
    return accepted | {
        "input_title": title,
        "input_message": _shortened(validation.help, _LONGEST_HELP),
        "error_title": title,
        "error_message": _shortened(validation.error, _LONGEST_ERROR),
        "show_error": accepted["validate"] != "any" and bool(validation.error),
    }


def _accepted(validation: Validation) -> dict[str, Any]:
    least, most = validation.least, validation.most
    if validation.choices:
        return {"validate": "list", "source": [choice.replace('"', '""') for choice in validation.choices]}
    if least is not None and most is not None:
        return {"validate": "decimal", "criteria": "between", "minimum": least, "maximum": most}
    if least is not None:
        return {"validate": "decimal", "criteria": ">=", "value": least}
    if most is not None:
        return {"validate": "decimal", "criteria": "<=", "value": most}
    return {"validate": "any"}


def _shortened(words: str, longest: int) -> str:
    words = printable(words)
    return words if len(words) <= longest else words[: longest - 1] + "…"


def _set_up_printing(page: Worksheet, sheet: Sheet) -> None:
    """As few pages wide as stays readable, with the frozen headers on every page."""
    widths, area = sheet.column_widths(), sheet.print_area
    for first, count in sheet.folded:
        widths |= dict.fromkeys(range(first, first + count), 0.0)
    columns = range(area.left, area.left + area.width) if area else range(extent(sheet)[1])
    pages = 1 + int(sum(widths.get(column, _DEFAULT_WIDTH) for column in columns) // _WIDEST_PAGE)
    page.fit_to_pages(pages, 1 if sheet.one_page else 0)
    if sheet.portrait:
        page.set_portrait()
    else:
        page.set_landscape()
    is_table = any(sheet.freeze)  # which has no title of its own
    page.set_margins(left=0.5, right=0.5, top=0.7 if is_table else 0.5, bottom=0.6)
    if is_table:
        page.set_header("&L&14&B&A")
    page.set_footer("&C&A, page &P of &N")
    if area:
        page.print_area(*_corners(area))
    frozen_rows, frozen_columns = sheet.freeze
    if frozen_rows:
        page.repeat_rows(0, frozen_rows - 1)
    if frozen_columns and pages > 1:
        page.repeat_columns(0, frozen_columns - 1)


def _corners(area: Area) -> tuple[int, int, int, int]:
    return area.top, area.left, area.top + area.height - 1, area.left + area.width - 1
