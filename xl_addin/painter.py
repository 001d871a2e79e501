"""A `Sheet` onto a live sheet, a block at a time. xlwings cannot freeze panes or give cells help on either system."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import groupby

import xlwings as xw

from coplan.workbook.sheet import LONGEST_TEXT, Area, Content, Formula, Sheet, Style
from xl_addin.charts import draw_chart
from xl_addin.log import log
from xl_addin.source import cells

_BLOCK = 200_000  # cells in one call: Mac gives a call a minute to answer


class Painter:
    """Figures must be written or the click fails. A format or chart that Excel refuses is listed in `refused`."""

    def __init__(self, scratch: xw.Range) -> None:
        """`scratch` is an empty cell of ours, used to learn how this Excel spells number formats."""
        self.refused: list[str] = []
        self._general, self._marks = "General", {",": ",", ".": "."}
        with self._attempt("number formats"):
            self._learn_formats(scratch)

    def paint(self, page: xw.Sheet, sheet: Sheet) -> None:
        """`page` must be blank."""
        write(page, sheet.rows)
        formats = f"formats on {sheet.name}"
        for first, count, width in sheet.widths:
            with self._attempt(formats):
                cells(page, Area(0, first, 1, count)).column_width = width
        for area, style in sheet.styles:
            with self._attempt(formats):
                if area.height and area.width:
                    self._apply(cells(page, area), style)
        for validation in sheet.validations:
            with self._attempt(formats):
                if validation.choices and validation.error:
                    cells(page, validation.area).data_validation.set_list(validation.choices)
        with self._attempt(formats):
            if not sheet.gridlines and is_visible(page):
                page.show_gridlines = False
        for number, chart in enumerate(sheet.charts, 1):
            with self._attempt(f"the chart {chart.title!r}"):
                draw_chart(page, chart, number, chart.y_format and self._local(chart.y_format))

    def _apply(self, block: xw.Range, style: Style) -> None:
        if style.number_format:
            block.number_format = self._local(style.number_format)
        if style.bold is not None:
            block.font.bold = style.bold
        if style.italic is not None:
            block.font.italic = style.italic
        if style.size:
            block.font.size = style.size
        if style.color:
            block.font.color = f"#{style.color}"
        if style.fill:
            block.color = f"#{style.fill}"
        if style.wrap is not None:
            block.wrap_text = style.wrap
        if style.align:
            block.horizontal_alignment = style.align
        if style.border:
            block.borders.set(line_style="continuous", color="#D0D0D0")

    def _learn_formats(self, scratch: xw.Range) -> None:
        """A German Excel may want #.##0,00 for #,##0.00. Type a number, and see what format it is given."""
        self._general = scratch.number_format
        for typed in ("1,234.5", "1.234,5", "12.5%", "12,5%"):
            scratch.raw_value = typed
            given = re.match(r"(?:#(\D)##)?0(\D)0", scratch.number_format)
            scratch.clear()
            if given:
                self._marks = {",": given[1] or ("," if given[2] == "." else ""), ".": given[2]}
                return

    def _local(self, number_format: str) -> str:
        words = self._marks | {"General": self._general}
        return re.sub(r'"[^"]*"|\\.|General|[,.]', lambda found: words.get(found[0], found[0]), number_format)

    @contextmanager
    def _attempt(self, what: str) -> Iterator[None]:
        try:
            yield
        except Exception:
            log.exception("Excel refused %s", what)
            if what not in self.refused:
                self.refused.append(what)


def write(page: xw.Sheet, rows: Sequence[Sequence[Content]], top: int = 0, left: int = 0) -> None:
    """Formulas go in by themselves, as only Excel's Formula property takes English in every language."""
    width = max(map(len, rows), default=0)
    if not width:
        return
    step = max(1, _BLOCK // width)
    for start in range(0, len(rows), step):
        block = [
            [entry(None if isinstance(value, Formula) else value) for value in row] + [""] * (width - len(row))
            for row in rows[start : start + step]
        ]
        cells(page, Area(top + start, left, len(block), width)).raw_value = block
    for area in _formula_areas(rows):
        formulas = [row[area.left : area.left + area.width] for row in rows[area.top : area.top + area.height]]
        write_formulas(page, formulas, top + area.top, left + area.left)


def write_formulas(page: xw.Sheet, rows: Sequence[Sequence[Content]], top: int = 0, left: int = 0) -> None:
    """A whole rectangle of formulas and text, in one call."""
    cells(page, Area(top, left, len(rows), len(rows[0]))).formula = [[entry(value) for value in row] for row in rows]


def entry(value: Content) -> str | float | bool:
    """What to type. Excel would take the text 001, 1-2, Jan 2027 or =1+1 for something else, but for the apostrophe."""
    if isinstance(value, Formula):
        return value.text
    if isinstance(value, str):
        return value and f"'{value[: LONGEST_TEXT - 1]}"
    if isinstance(value, bool):
        return value
    return "" if value is None or not math.isfinite(value) else float(value)


def is_visible(page: xw.Sheet) -> bool:
    return page.visible in (True, -1)  # Windows says -1, 0 for hidden, and 2 for very hidden


def _formula_areas(rows: Sequence[Sequence[Content]]) -> list[Area]:
    """Runs of formulas in each row, joined with equal runs just above."""
    areas: dict[tuple[int, int, int], Area] = {}  # by the row below, first column and width
    for top, row in enumerate(rows):
        if Formula not in map(type, row):
            continue
        left = 0
        for kind, run in groupby(map(type, row)):
            width = len(list(run))
            if kind is Formula:
                above = areas.pop((top, left, width), Area(top, left, 0, width))
                areas[top + 1, left, width] = replace(above, height=above.height + 1)
            left += width
    return list(areas.values())
