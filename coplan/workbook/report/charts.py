"""Pictures as native charts, and the Charts sheet: two abreast, and beside them the figures that they draw."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from coplan.analysis.gain import Gain
from coplan.model.curves import Array
from coplan.result import Result
from coplan.workbook.report import pictures
from coplan.workbook.report.figures import cells, number_format
from coplan.workbook.report.pictures import MOST_SERIES, Picture
from coplan.workbook.sheet import HEADER, HEADING, Area, Chart, Content, Sheet, Style

NAME = "Charts"
_COLUMN_WIDTH = 14  # characters
_TABLE_WIDTH = MOST_SERIES + 2  # with its labels, and a blank column
_HEIGHT, _WIDTH = 17, 6  # of a chart, in cells
_HEADER = replace(HEADER, wrap=None)  # a taller row would stretch the charts beside it


def charts_sheet(result: Result, gain: Gain | str) -> Sheet:
    """The decision comes first, and the search last."""
    possible = [
        pictures.gains(gain),
        pictures.price_moves(result) or pictures.prices(result),
        pictures.quantities(result),
        pictures.capacity(result),
        pictures.price_index(result),
        pictures.advertising(result),
        pictures.profits(result),
        pictures.convergence(result),
    ]
    places = [Area(n // 2 * _HEIGHT, n % 2 * _WIDTH, _HEIGHT, _WIDTH) for n in range(len(possible))]
    printed = Area(0, 0, places[-1].top + _HEIGHT, 2 * _WIDTH)
    sheet = Sheet(NAME, [[]], gridlines=False, print_area=printed, portrait=True, one_page=True)
    sheet.widths.append((0, printed.width, _COLUMN_WIDTH))
    draw(sheet, [picture for picture in possible if picture], places, top=0, left=printed.width + 1)
    return sheet


def draw(sheet: Sheet, shown: Sequence[Picture], places: Sequence[Area], top: int, left: int) -> None:
    """Charts over `places`, and their figures from `top` and `left`. No cell may be in use to the right of that."""
    sheet.rows[top] += [*[None] * (left - len(sheet.rows[top])), "The figures behind the charts"]
    sheet.styles.append((Area(top, left), HEADING))
    sheet.widths.append((left, len(places) * _TABLE_WIDTH, _COLUMN_WIDTH))
    for number, picture in enumerate(shown):
        _add(sheet, picture, places[number], top + 1, left + number * _TABLE_WIDTH)


def _add(sheet: Sheet, picture: Picture, place: Area, top: int, left: int) -> None:
    names, values = [name for name, _ in picture.series], np.column_stack([values for _, values in picture.series])
    known = values[np.isfinite(values)]
    largest = np.abs(known).max(initial=0.0) or 1.0
    digits = 6 - int(np.log10(largest))  # or Excel would zoom in on rounding errors
    body, known = cells(values.round(digits)), known.round(digits)
    table: list[list[Content]] = [[picture.x_title, *map(_short, names)]]
    table += [[_short(label), *row] for label, row in zip(picture.labels, body, strict=True)]
    sheet.rows += [[] for _ in range(top + len(table) - len(sheet.rows))]
    for row, entries in zip(sheet.rows[top:], table, strict=False):
        row += [None] * (left - len(row)) + entries
    data = Area(top, left, len(table), 1 + len(names))
    sheet.styles += [
        (Area(data.top, left, 1, data.width), _HEADER),
        (
            Area(data.top, left + 1, max(data.height, 1 + picture.styled_rows), len(names)),
            Style(number_format=picture.cell_format, align="right"),
        ),
    ]
    lines: dict[int, Any] = dict.fromkeys(range(len(names) - picture.lines, len(names)), "line")
    chart = Chart(picture.kind, picture.title, picture.x_title, picture.y_title, data, place, lines)
    sheet.charts.append(with_axis(replace(chart, y_format=picture.axis_format, colors=picture.colors), known))


def with_axis(chart: Chart, values: Array) -> Chart:
    """With a value axis that suits `values`. Columns start at 0, or a small difference would look like a large one."""
    columns = chart.kind in ("column", "stacked_column")
    least = 0.0 if columns and not (values < 0).any() else None
    return replace(chart, y_format=chart.y_format or _axis_format(values, from_zero=columns), y_least=least)


def _axis_format(values: Array, from_zero: bool) -> str:
    """Enough decimals to tell the gridlines apart, however closely Excel zooms in on lines that differ little."""
    known = np.asarray(values)[np.isfinite(values)]
    if not known.any():
        return number_format(1)
    largest = np.abs(known).max()
    span = largest if from_zero or np.ptp(known) < 1e-9 * largest else np.ptp(known)
    return number_format(int(np.clip(np.ceil(-np.log10(span / 12)), 0, 10)))


def _short(name: str) -> str:
    """A long name would crowd out the plot. Its end is kept, where sizes and codes tell like products apart."""
    return name if len(name) <= 30 else f"{name[:19]}…{name[-10:]}"
