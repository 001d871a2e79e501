"""A `Chart` as a native chart in live Excel."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import xlwings as xw

from coplan.workbook.sheet import LONGEST_TITLE, MARKER_SIZE, Area, Chart, Series
from xl_addin import direct
from xl_addin.log import log
from xl_addin.number_formats import NumberFormats
from xl_addin.source import cells

_NAME = "coplan chart"
_TYPES = {
    "line": "line_markers",
    "column": "column_clustered",
    "stacked_column": "column_stacked",
    "scatter": "xy_scatter",
    "scatter_line": "xy_scatter_lines",
}


class LiveCharts:
    """Our charts on one sheet, which are known by their numbers."""

    def __init__(self, page: xw.Sheet, formats: NumberFormats) -> None:
        self._page, self._formats = page, formats

    def change(self, number: int, old: Chart | None, new: Chart | None) -> None:
        """Turn the chart that the last click drew into the new one. Drawing afresh takes over a hundred calls."""
        name = f"{_NAME} {number}"
        if old and name in self._charts:
            if new == old:
                return
            if new and _can_adjust(old, new):
                self._adjust(self._charts(name), old, new)
                return
            self._charts(name).delete()
        if new:
            self._draw(name, new)

    @cached_property
    def _charts(self) -> xw.main.Charts:
        return self._page.charts

    def _draw(self, name: str, chart: Chart) -> None:
        place = chart.place
        corner = cells(self._page, Area(place.top, place.left))
        beyond = cells(self._page, Area(place.top + place.height, place.left + place.width))
        left, top = corner.left, corner.top
        # Named while still empty, so that the next click finds it however far this one gets.
        drawn = self._charts.add(left, top, beyond.left - left, beyond.top - top, name=name, style=None)
        self._point_at(drawn, chart.data)
        drawn.chart_type = _TYPES[chart.kind]  # last, or a scatter might take its first series for the x values
        drawn.title = _literal(chart.title)
        drawn.category_axis.title = _literal(chart.x_title)
        drawn.value_axis.title = _literal(chart.y_title)
        drawn.legend.position = "bottom"
        if chart.y_format:
            drawn.value_axis.number_format = self._formats.local(chart.y_format)
        if chart.y_least is not None:
            drawn.value_axis.minimum_scale = chart.y_least
        _label_at_the_foot(drawn)
        _dress_series(drawn, chart, [])

    def _adjust(self, drawn: xw.Chart, old: Chart, new: Chart) -> None:
        if new.data != old.data:
            self._point_at(drawn, new.data)
        if new.title != old.title:
            drawn.title = _literal(new.title)
        if new.y_format and new.y_format != old.y_format:
            drawn.value_axis.number_format = self._formats.local(new.y_format)
        if new.y_least != old.y_least:
            drawn.value_axis.minimum_scale = new.y_least
        if new.series != old.series or (new.data != old.data and new.series_kinds):
            _dress_series(drawn, new, old.series)

    def _point_at(self, drawn: xw.Chart, data: Area) -> None:
        """The first column is given apart, or Excel would plot periods that are numbers as one more series."""
        values = replace(data, left=data.left + 1, width=data.width - 1)
        drawn.set_source_data(cells(self._page, values), plot_by="columns")
        drawn.set_x_axis_values(cells(self._page, Area(data.top + 1, data.left, data.height - 1)))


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


def _label_at_the_foot(drawn: xw.Chart) -> None:
    try:
        direct.label_at_the_foot(drawn)
    except Exception:  # the chart is right without it
        log.info("A chart's labels could not be moved", exc_info=True)


def _can_adjust(old: Chart, new: Chart) -> bool:
    """Given new data, a scatter would take its first series for the x values."""
    if new.kind.startswith("scatter") and new.data != old.data:
        return False
    if any(before.kind != after.kind for before, after in zip(old.series, new.series, strict=False)):
        return False
    if old.y_format and not new.y_format:
        return False
    return (old.kind, old.place, old.x_title, old.y_title) == (new.kind, new.place, new.x_title, new.y_title)


def _dress_series(drawn: xw.Chart, chart: Chart, before: Sequence[Series]) -> None:
    """Excel keeps the look of the series that it had, by their position."""
    collection = drawn.series
    for index, look in enumerate(chart.series):
        changed = index >= len(before) or look != before[index]
        if not changed and look.kind == chart.kind:
            continue
        series = collection(index + 1)
        if look.kind != chart.kind:  # said again with new data, lest a limit turn into columns
            series.chart_type = _TYPES[look.kind]
        if changed:
            _dress(series, look)


def _dress(series: xw.ChartSeries, look: Series) -> None:
    color = f"#{look.color}"
    if look.kind.endswith("column"):
        series.fill_color = color
        return
    if look.kind != "scatter":
        series.line_color = color
    if look.marked:
        colors = {"marker_foreground_color": color, "marker_background_color": color}
        series.set(marker_style="circle", marker_size=MARKER_SIZE, **colors)
    else:
        series.marker_style = "none"


def _literal(title: str) -> str:
    """Excel takes a title that starts with = for a link to a cell."""
    return (f" {title}" if title.startswith("=") else title)[:LONGEST_TITLE]
