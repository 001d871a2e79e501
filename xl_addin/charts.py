"""A `Chart` as a native chart in live Excel."""

from collections.abc import Iterable
from dataclasses import replace

import xlwings as xw

from coplan.workbook.sheet import Area, Chart, Series
from xl_addin.source import cells

_NAME = "coplan chart"
_TYPES = {
    "line": "line_markers",
    "column": "column_clustered",
    "stacked_column": "column_stacked",
    "scatter": "xy_scatter",
    "scatter_line": "xy_scatter_lines",
}


def draw_chart(page: xw.Sheet, chart: Chart, number: int, y_format: str | None) -> None:
    data, place = chart.data, chart.place
    corner, beyond = (
        cells(page, Area(top, left))
        for top, left in ((place.top, place.left), (place.top + place.height, place.left + place.width))
    )
    left, top = corner.left, corner.top
    # Named while still empty, so that the next click finds it however far this one gets.
    drawn = page.charts.add(left, top, beyond.left - left, beyond.top - top, name=f"{_NAME} {number}", style=None)
    # The first column is given apart, or Excel would plot periods that are numbers as one more series.
    drawn.set_source_data(cells(page, replace(data, left=data.left + 1, width=data.width - 1)), plot_by="columns")
    drawn.set_x_axis_values(cells(page, Area(data.top + 1, data.left, data.height - 1)))
    drawn.chart_type = _TYPES[chart.kind]  # last, or a scatter might take its first series for the x values
    drawn.title = _literal(chart.title)
    drawn.category_axis.title = _literal(chart.x_title)
    drawn.value_axis.title = _literal(chart.y_title)
    drawn.legend.position = "bottom"
    if y_format:
        drawn.value_axis.number_format = y_format
    if chart.y_least is not None:
        drawn.value_axis.minimum_scale = chart.y_least
    for index, look in enumerate(chart.series):
        _dress(drawn.series[index], chart, look)


def delete_charts(page: xw.Sheet, titles: Iterable[str]) -> None:
    """Delete our charts and keep the planner's. Those of a headless run have no name of ours, only their `titles`.

    A planner's copy of a chart has the name and title of the original, and comes after it.
    """
    unnamed, seen, ours = list(titles), set(), []
    for chart in page.charts:
        name = chart.name
        if name.startswith(_NAME) and name not in seen:
            seen.add(name)
            ours.append(chart)
        elif unnamed and (title := chart.title) in unnamed:
            unnamed.remove(title)
            ours.append(chart)
    for chart in reversed(ours):  # Mac knows them by position
        chart.delete()


def _dress(series: xw.ChartSeries, chart: Chart, look: Series) -> None:
    kind, color = look.kind, f"#{look.color}"
    if kind != chart.kind:
        series.chart_type = _TYPES[kind]
    if kind.endswith("column"):
        series.fill_color = color
        return
    if kind != "scatter":
        series.line_color = color
    if look.marked:
        series.set(marker_style="circle", marker_size=5, marker_foreground_color=color, marker_background_color=color)
    else:
        series.marker_style = "none"


def _literal(title: str) -> str:
    """Excel takes a title that starts with = for a link to a cell, and none longer than 255."""
    return (f" {title}" if title.startswith("=") else title)[:255]
