"""Sheets to a new .xlsx file."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from coplan.errors import InputError
from coplan.workbook.sheet import MAX_COLUMNS, MAX_ROWS, Area, Sheet, Style, Validation, address, column_letters
from coplan.workbook.storage.atomic import FilePath, replacing
from coplan.workbook.storage.cell_xml import ILLEGAL, extent, rows_xml
from coplan.workbook.storage.chart_painter import add_chart

AUTHOR = "coplan"
_DEFAULT_WIDTH = 9.0
_WIDEST_PAGE = 240  # characters; a wider sheet would be shrunk past reading, so it takes several pages


def save_sheets(sheets: Sequence[Sheet], path: FilePath, active: str | None = None) -> None:
    """Write a workbook that opens on the sheet `active`, or on the first. A failure leaves `path` as it was."""
    content = _workbook(sheets, active)
    with replacing(path) as draft:
        draft.write_bytes(content)


def last_saved_by_coplan(path: FilePath) -> bool:
    """Whether a file is a workbook as we wrote it. Excel and LibreOffice put their user's name in place of ours."""
    try:
        with zipfile.ZipFile(path) as book, book.open("docProps/core.xml") as properties:
            return f">{AUTHOR}</cp:lastModifiedBy>".encode() in properties.read(10_000)
    except Exception:  # whatever cannot be read is not ours
        return False


def _workbook(sheets: Sequence[Sheet], active: str | None) -> bytes:
    """openpyxl lays out empty sheets, and their cells are then put into its XML."""
    book = Workbook()
    book.properties.creator = book.properties.lastModifiedBy = AUTHOR
    book.remove(book.worksheets[0])
    active = active or next(sheet.name for sheet in sheets if not sheet.hidden)
    cells = {}
    for number, sheet in enumerate(sheets, 1):
        height, width = extent(sheet)
        if height > MAX_ROWS or width > MAX_COLUMNS:
            raise InputError(
                f"The sheet {sheet.name} needs {height:,} rows and {width:,} columns, and Excel holds {MAX_ROWS:,} "
                f"and {MAX_COLUMNS:,}. Split the plan, or keep it as JSON."
            )
        page = book.create_sheet(sheet.name)
        _lay_out(page, sheet)
        _set_up_printing(page, sheet)
        page.sheet_view.tabSelected = sheet.name == active
        rows = rows_xml(sheet, partial(_style_index, page))
        cells[f"xl/worksheets/sheet{number}.xml"] = Area(0, 0, max(height, 1), max(width, 1)).address(), rows
    book.active = book.sheetnames.index(active)
    empty, filled = io.BytesIO(), io.BytesIO()
    book.save(empty)
    with zipfile.ZipFile(empty) as source, zipfile.ZipFile(filled, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as out:
        for name in source.namelist():
            xml = source.read(name).decode()
            with io.TextIOWrapper(out.open(name, "w"), "utf-8", newline="") as part:
                part.writelines(_with_cells(xml, *cells[name]) if name in cells else [xml])
    return filled.getvalue()


def _with_cells(empty: str, span: str, rows: Iterable[str]) -> Iterator[str]:
    head, tail = re.split(r"<sheetData\s*/>|<sheetData>\s*</sheetData>", empty)
    yield re.sub(r'(?<=<dimension ref=")[^"]*', span, head) + "<sheetData>"
    yield from rows
    # A period called 1 is text on purpose, and needs no green warning triangle.
    calm = f'<ignoredErrors><ignoredError sqref="{span}" numberStoredAsText="1"/></ignoredErrors>'
    yield "</sheetData>" + re.sub(r"(?=<drawing\b|</worksheet>)", calm, tail, count=1)


def _style_index(page: Worksheet, style: Style, marked_as_text: bool) -> int:
    cell = Cell(page, 1, 1)
    color = f"FF{style.color or '000000'}"
    cell.font = Font("Calibri", style.size or 11, b=style.bold, i=style.italic, color=color, family=2)
    cell.alignment = Alignment(style.align, "center" if style.wrap or style.fill else None, wrap_text=style.wrap)
    cell.number_format = style.number_format or "General"
    cell.quotePrefix = marked_as_text
    if style.fill:
        cell.fill = PatternFill("solid", f"FF{style.fill}")
    if style.border:
        side = Side("thin", "FFD0D0D0")
        cell.border = Border(side, side, side, side)
    return cell.style_id


def _lay_out(page: Worksheet, sheet: Sheet) -> None:
    page.sheet_state = "hidden" if sheet.hidden else "visible"
    page.sheet_view.showGridLines = sheet.gridlines
    if any(sheet.freeze):
        page.freeze_panes = address(*sheet.freeze)
    columns = page.column_dimensions
    for column, width in _widths(sheet).items():
        columns[column_letters(column)].width = width
    for first, count in sheet.folded:
        for column in range(first, first + count):
            folded = columns[column_letters(column)]
            folded.outlineLevel, folded.hidden = 1, True
        columns[column_letters(first + count)].collapsed = True
    for validation in sheet.validations:
        page.add_data_validation(_validation(validation))
    for chart in sheet.charts:
        add_chart(page, sheet, chart)


def _widths(sheet: Sheet) -> dict[int, float]:
    return {column: width for first, count, width in sheet.widths for column in range(first, first + count)}


def _validation(validation: Validation) -> DataValidation:
    """Excel calls a file damaged if a title passes 32 characters, or a message 255."""

    def text(words: str, longest: int) -> str:
        words = ILLEGAL.sub(" ", words)
        return words if len(words) <= longest else words[: longest - 1] + "…"

    rule = DataValidation(sqref=validation.area.address(), allow_blank=True, showInputMessage=True)
    rule.promptTitle = rule.errorTitle = text(validation.title, 32)
    rule.prompt, rule.error = text(validation.help, 255), text(validation.error, 225)
    limits = [repr(float(limit)) for limit in (validation.least, validation.most) if limit is not None]
    if validation.choices:
        rule.type, rule.formula1 = "list", '"{}"'.format(",".join(validation.choices).replace('"', '""'))
    elif len(limits) == 2:
        rule.type, rule.operator, (rule.formula1, rule.formula2) = "decimal", "between", limits
    elif limits:
        rule.type, rule.formula1 = "decimal", limits[0]
        rule.operator = "lessThanOrEqual" if validation.least is None else "greaterThanOrEqual"
    rule.showErrorMessage = bool(rule.type and validation.error)
    return rule


def _set_up_printing(page: Worksheet, sheet: Sheet) -> None:
    """As few pages wide as stays readable, with the frozen headers on every page."""
    widths, area = _widths(sheet), sheet.print_area
    for first, count in sheet.folded:
        widths |= dict.fromkeys(range(first, first + count), 0.0)
    columns = range(area.left, area.left + area.width) if area else range(extent(sheet)[1])
    pages = 1 + int(sum(widths.get(column, _DEFAULT_WIDTH) for column in columns) // _WIDEST_PAGE)
    page.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    page.page_setup.orientation = "portrait" if sheet.portrait else "landscape"
    page.page_setup.fitToWidth, page.page_setup.fitToHeight = pages, 0
    page.page_margins = PageMargins(0.5, 0.5, 0.5, 0.6, 0.3, 0.3)
    page.oddFooter.center.text = "&A, page &P of &N"  # type: ignore[union-attr]
    if area:
        page.print_area = area.address()
    if sheet.freeze[0]:
        page.print_title_rows = f"1:{sheet.freeze[0]}"
    if sheet.freeze[1] and pages > 1:
        page.print_title_cols = f"A:{column_letters(sheet.freeze[1] - 1)}"
