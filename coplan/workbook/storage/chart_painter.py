"""A `Chart` as a native Excel chart, through openpyxl."""

from itertools import cycle
from typing import Any

from openpyxl.chart import BarChart, LineChart, Reference, ScatterChart, Series
from openpyxl.chart.axis import ChartLines
from openpyxl.chart.data_source import AxDataSource, NumFmt, NumRef, StrRef
from openpyxl.chart.marker import Marker
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText, Text
from openpyxl.chart.title import Title
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.drawing.text import CharacterProperties, Paragraph, ParagraphProperties, RegularTextRun
from openpyxl.worksheet.worksheet import Worksheet

from coplan.workbook.sheet import Chart, Sheet
from coplan.workbook.storage.cell_xml import ILLEGAL

PALETTE = ("2F5597", "ED9B33", "3A9D7C", "C0504D", "7B62A8", "56B4E9", "8C6D46", "7F7F7F")
_POINT = 12_700  # in the file's unit of length
MOST_MARKERS = 30  # more than these on a line hide it


def add_chart(page: Worksheet, sheet: Sheet, chart: Chart) -> None:
    data, plots = chart.data, dict[str, Any]()
    first, last = data.top + 2, data.top + data.height  # openpyxl counts from 1
    categories = Reference(page, data.left + 1, first, data.left + 1, last)
    named = any(isinstance(label, str) for row in sheet.rows[first - 1 : last] for label in row[data.left :][:1])
    base = plots[_family(chart.kind)] = _plot(chart.kind)
    for number, color in zip(range(data.width - 1), cycle(chart.colors or PALETTE)):
        kind, column = chart.series_kinds.get(number, chart.kind), data.left + number + 2
        values = Reference(page, column, first - 1, column, last)
        if _family(kind) == "scatter":
            series = Series(values, xvalues=categories, title_from_data=True)
        else:
            series = Series(values, title_from_data=True)
            series.cat = AxDataSource(strRef=StrRef(str(categories))) if named else _numbers(categories)
        # A line over columns or points is a limit or a fit: its own points mean nothing, unless there is only one.
        marked = data.height <= 2 or (kind == chart.kind and data.height <= MOST_MARKERS)
        _dress(series, kind, color, marked)
        plots.setdefault(_family(kind), _plot(kind)).series.append(series)
    for plot in plots.values():
        if plot is not base:
            base += plot
    _label(base, chart)
    place = chart.place
    corner = AnchorMarker(col=place.left + place.width, row=place.top + place.height)
    base.anchor = TwoCellAnchor(_from=AnchorMarker(col=place.left, row=place.top), to=corner)
    page.add_chart(base)


def _numbers(cells: Reference) -> AxDataSource:
    return AxDataSource(numRef=NumRef(str(cells)))


def _family(kind: str) -> str:
    return {"stacked_column": "column", "scatter_line": "scatter"}.get(kind, kind)


def _plot(kind: str) -> Any:
    if _family(kind) == "scatter":
        return ScatterChart(scatterStyle="lineMarker", varyColors=False)
    if kind == "line":
        return LineChart(marker=True, varyColors=False)
    plot = BarChart(gapWidth=70, varyColors=False)
    if kind == "stacked_column":
        plot.grouping, plot.overlap = "stacked", 100
    return plot


def _dress(series: Any, kind: str, color: str, marked: bool) -> None:
    solid = GraphicalProperties(solidFill=color, ln=LineProperties(noFill=True))
    if _family(kind) == "column":
        series.graphicalProperties, series.invertIfNegative = solid, False
        return
    line = LineProperties(noFill=True) if kind == "scatter" else LineProperties(w=2 * _POINT, solidFill=color)
    series.graphicalProperties, series.smooth = GraphicalProperties(ln=line), False
    series.marker = Marker("circle", 5, solid) if marked or kind == "scatter" else Marker("none")


def _label(plot: Any, chart: Chart) -> None:
    """Excel hides the axes, and draws titles and the legend over the plot, unless the file says not to."""
    plot.title, plot.roundedCorners = _title(chart.title, 13, "1F3864", bold=True), False
    plot.graphical_properties = GraphicalProperties(solidFill="FFFFFF", ln=_hairline("D9D9D9"))
    plot.visible_cells_only = False
    for axis, title, side in ((plot.x_axis, chart.x_title, "b"), (plot.y_axis, chart.y_title, "l")):
        axis.title, axis.delete, axis.axPos, axis.tickLblPos = _title(title, 10), False, side, "low"
        axis.txPr, axis.spPr = _lettering(), GraphicalProperties(ln=_hairline("BFBFBF"))
    plot.x_axis.majorGridlines = None
    plot.y_axis.crossBetween = "midCat" if _family(chart.kind) == "scatter" else "between"
    plot.y_axis.majorGridlines = ChartLines(GraphicalProperties(ln=_hairline("E7E7E7")))
    plot.y_axis.scaling.min = chart.y_least
    if chart.y_format:
        plot.y_axis.numFmt = NumFmt(chart.y_format, sourceLinked=False)
    plot.legend.position, plot.legend.overlay, plot.legend.txPr = "b", False, _lettering()


def _hairline(color: str) -> LineProperties:
    return LineProperties(w=_POINT * 3 // 4, solidFill=color)


def _font(points: int, color: str = "595959", bold: bool = False) -> CharacterProperties:
    return CharacterProperties(sz=100 * points, b=bold, solidFill=color)


def _lettering() -> RichText:
    return RichText(p=[Paragraph(pPr=ParagraphProperties(defRPr=_font(9)), endParaRPr=_font(9), r=[])])


def _title(text: str, points: int, color: str = "595959", bold: bool = False) -> Title:
    font = _font(points, color, bold)
    run = RegularTextRun(font, ILLEGAL.sub(" ", text)[:255])
    return Title(tx=Text(rich=RichText(p=[Paragraph(pPr=ParagraphProperties(defRPr=font), r=[run])])), overlay=False)
