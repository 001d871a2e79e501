"""A `Sheet`'s formats and charts onto a live sheet. xlwings cannot freeze panes or give cells help on either system."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import zip_longest

import xlwings as xw

from coplan.workbook.sheet import BORDER_COLOR, Area, Sheet, Style, Validation
from xl_addin import direct
from xl_addin.charts import LiveCharts
from xl_addin.live_book import is_visible
from xl_addin.log import log
from xl_addin.number_formats import NumberFormats
from xl_addin.record import Record
from xl_addin.restyling import changed_widths, restyling
from xl_addin.source import cells
from xl_addin.writing import write


class Painter:
    """Figures must be written or the click fails. What else Excel refuses is listed in `refused`, by sheet."""

    def __init__(self, record: Record) -> None:
        self.refused: dict[str, list[str]] = {}
        self._record, self._formats = record, NumberFormats(record.scratch)

    def paint(self, page: xw.Sheet, sheet: Sheet) -> None:
        """`page` must be blank."""
        write(page, sheet.rows)
        self._set_widths(page, sheet, {})
        self._set_styles(page, sheet, sheet.styles)
        for validation in sheet.validations:
            with self._attempt(sheet):
                if validation.choices:
                    self._offer_choices(page, validation)
        with self._attempt(sheet):
            if not sheet.gridlines and is_visible(page):
                page.show_gridlines = False
        self._set_charts(page, sheet, Sheet(sheet.name))

    def touch_up(self, page: xw.Sheet, sheet: Sheet, before: Sheet) -> None:
        """Change the layout of `page` from that of `before`. It must hold the values of `sheet` already."""
        self._set_widths(page, sheet, before.column_widths())
        if sheet.styles != before.styles:
            changes = restyling(before.styles, sheet.styles)
            for area in changes.cleared:
                with self._attempt(sheet):
                    cells(page, area).clear_formats()
            self._set_styles(page, sheet, changes.styles)
        self._set_charts(page, sheet, before)

    def _set_widths(self, page: xw.Sheet, sheet: Sheet, before: dict[int, float]) -> None:
        for columns, width in changed_widths(before, sheet.column_widths()):
            with self._attempt(sheet):
                cells(page, columns).column_width = float(width)

    def _set_styles(self, page: xw.Sheet, sheet: Sheet, styles: Iterable[tuple[Area, Style]]) -> None:
        for area, style in styles:
            with self._attempt(sheet):
                if area.height and area.width:
                    self._apply(cells(page, area), area, style)

    def _set_charts(self, page: xw.Sheet, sheet: Sheet, before: Sheet) -> None:
        charts = LiveCharts(page, self._formats)
        for number, (old, new) in enumerate(zip_longest(before.charts, sheet.charts), 1):
            with self._attempt(sheet, f"the chart {(new or old).title!r}"):
                charts.change(number, old, new)

    def _apply(self, block: xw.Range, area: Area, style: Style) -> None:
        if style.number_format:
            block.number_format = self._formats.local(style.number_format)
        _set_font(block, style)
        if style.fill:
            block.color = f"#{style.fill}"
        if style.wrap is not None:
            block.wrap_text = style.wrap
        if style.align:
            block.horizontal_alignment = style.align
        if style.border:
            block.borders.set(_border_sides(area), line_style="continuous", color=BORDER_COLOR)

    def _offer_choices(self, page: xw.Sheet, validation: Validation) -> None:
        """A drop-down that rejects nothing, or else none: the next click judges the entry, and explains itself.

        The choices are given as cells. Given as words, xlwings for Windows joins them with the wrong character.
        """
        block = cells(page, validation.area)
        try:
            block.data_validation.set_list(self._record.listed(validation.choices))
            direct.accept_any_entry(block)
        except Exception:
            block.data_validation.delete()
            raise

    @contextmanager
    def _attempt(self, sheet: Sheet, what: str = "") -> Iterator[None]:
        what = what or f"formats on {sheet.name}"
        try:
            yield
        except Exception:
            log.exception("Excel refused %s", what)
            if what not in self.refused.setdefault(sheet.name, []):
                self.refused[sheet.name].append(what)


def _set_font(block: xw.Range, style: Style) -> None:
    if (style.bold, style.italic, style.size, style.color) == (None, None, None, None):
        return
    font = block.font
    if style.bold is not None:
        font.bold = style.bold
    if style.italic is not None:
        font.italic = style.italic
    if style.size:
        font.size = style.size
    if style.color:
        font.color = f"#{style.color}"


def _border_sides(area: Area) -> list[str]:
    """Excel may refuse a border between rows or columns where there is only one."""
    sides = ["edge_top", "edge_bottom", "edge_left", "edge_right"]
    if area.height > 1:
        sides.append("inside_horizontal")
    if area.width > 1:
        sides.append("inside_vertical")
    return sides
