"""A `Chart` as a native Excel chart, through XlsxWriter."""

from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from coplan.workbook.sheet import LONGEST_TITLE, MARKER_SIZE, Chart, Series, Sheet
from coplan.workbook.storage.cell_painter import printable

Options = dict[str, Any]

_PLOTS: dict[str, Options] = {
    "line": {"type": "line"},
    "column": {"type": "column"},
    "stacked_column": {"type": "column", "subtype": "stacked"},
    "scatter": {"type": "scatter", "subtype": "straight_with_markers"},
    "scatter_line": {"type": "scatter", "subtype": "straight_with_markers"},
}
_COLUMN_GAP = 70  # as a percentage of a column's width
_LINE_WIDTH, _HAIRLINE = 2, 0.75  # points
_ROW_PIXELS, _USUAL_COLUMN_PIXELS, _CHARACTER_PIXELS, _COLUMN_PADDING = 20, 64, 7, 5
_TITLE_FONT = {"size": 13, "color": "#1F3864", "bold": True}
_AXIS_TITLE_FONT = {"size": 10, "color": "#595959", "bold": False}
_LETTERING = {"size": 9, "color": "#595959"}
_WORD_JOINER = "\u2060"  # shows as nothing


def add_chart(book: Workbook, page: Worksheet, sheet: Sheet, chart: Chart) -> None:
    base = book.add_chart(_PLOTS[chart.kind])
    lines_over = None
    for number, series in enumerate(chart.series):
        plot = base
        if _PLOTS[series.kind] != _PLOTS[chart.kind]:
            plot = lines_over = lines_over or book.add_chart(_PLOTS[series.kind])
        plot.add_series(_cells(sheet, chart, number) | _look(series))
    if lines_over:
        base.combine(lines_over)
    _label(base, chart)
    base.show_hidden_data()
    base.set_size(_size(sheet, chart))
    page.insert_chart(chart.place.top, chart.place.left, base, {"description": printable(chart.title)})


def _cells(sheet: Sheet, chart: Chart, number: int) -> Options:
    """Where a series is. Its values are saved with the chart too, for programs that only show a preview."""
    data = chart.data
    first, last, column = data.top + 1, data.top + data.height - 1, data.left + 1 + number

    def values(left: int) -> list[Any]:
        found = [row[left] if left < len(row) else None for row in sheet.rows[first : last + 1]]
        return [printable(value) if isinstance(value, str) else value for value in found]

    return {
        "name": [sheet.name, data.top, column],
        "categories": [sheet.name, first, data.left, last, data.left],
        "categories_data": values(data.left),
        "values": [sheet.name, first, column, last, column],
        "values_data": values(column),
    }


def _look(series: Series) -> Options:
    solid, none = {"color": f"#{series.color}"}, {"none": True}
    if series.kind.endswith("column"):
        return {"fill": solid, "border": none, "gap": _COLUMN_GAP}
    dots = {"type": "circle", "size": MARKER_SIZE, "fill": solid, "border": none}
    return {
        "line": none if series.kind == "scatter" else solid | {"width": _LINE_WIDTH},
        "marker": dots if series.marked else {"type": "none"},
    }


def _label(plot: Any, chart: Chart) -> None:
    plot.set_title({"name": _literal(chart.title), "name_font": _TITLE_FONT})
    plot.set_chartarea({"fill": {"color": "#FFFFFF"}, "border": _hairline("#D9D9D9")})
    plot.set_legend({"position": "bottom", "font": _LETTERING})
    plot.set_x_axis(_axis(chart.x_title) | {"major_gridlines": {"visible": False}})
    gridlines = {"visible": True, "line": _hairline("#E7E7E7")}
    scale = {"min": chart.y_least, "num_format": chart.y_format}
    plot.set_y_axis(_axis(chart.y_title) | scale | {"major_gridlines": gridlines})


def _axis(title: str) -> Options:
    return {
        "name": _literal(title),
        "name_font": _AXIS_TITLE_FONT,
        "num_font": _LETTERING,
        "line": _hairline("#BFBFBF"),
        "label_position": "low",
    }


def _hairline(color: str) -> Options:
    return {"color": color, "width": _HAIRLINE}


def _literal(title: str) -> str:
    """XlsxWriter takes a title such as "Line!A1" for a link to a cell."""
    return printable(title).replace("!", f"!{_WORD_JOINER}")[:LONGEST_TITLE]


def _size(sheet: Sheet, chart: Chart) -> Options:
    """In pixels, of the cells that the chart covers."""
    place = chart.place
    pixels = {column: column_pixels(width) for column, width in sheet.column_widths().items()}
    columns = range(place.left, place.left + place.width)
    width = sum(pixels.get(column, _USUAL_COLUMN_PIXELS) for column in columns)
    return {"width": width, "height": place.height * _ROW_PIXELS}


def column_pixels(characters: float) -> int:
    return round(characters * _CHARACTER_PIXELS) + _COLUMN_PADDING
