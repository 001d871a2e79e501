"""The engine's charts, which are real charts of Calc's."""

import uuid

from xlwings.base_classes import _UNSET

from tests.xl_addin.engine_ranges import Counted, ExcelError, color
from tests.xl_addin.office import struct, uno

PLOTS = {
    "line_markers": "Line",
    "column_clustered": "Column",
    "column_stacked": "Column",
    "xy_scatter": "Scatter",
    "xy_scatter_lines": "Scatter",
}
MARKERS = {"none": "NONE", "circle": "STANDARD"}
LEGENDS = {"bottom": "BOTTOM"}


class Charts(Counted):
    def __init__(self, sheet):
        self._sheet = sheet

    def _shapes(self):
        return [shape for shape in self._sheet.xl.DrawPage if shape.ShapeType.endswith("OLE2Shape")]

    def __len__(self):
        return len(self._shapes())

    def __iter__(self):
        return (Chart(self._sheet, shape) for shape in self._shapes())

    def __contains__(self, key):
        return any(shape.Name == key for shape in self._shapes())

    def __call__(self, key):
        return Chart(self._sheet, next(shape for shape in self._shapes() if shape.Name == key))

    def add(self, left, top, width, height, chart_type, source, plot_by, name, anchor, style):
        self._sheet._check_unprotected()
        place = struct("awt.Rectangle", *(round(points * 2540 / 72) for points in (left, top, width, height)))
        self._sheet.xl.Charts.addNewByName(uuid.uuid4().hex, place, (struct("table.CellRangeAddress"),), False, False)
        shape = self._shapes()[-1]
        shape.Name = name or f"Chart {len(self._shapes())}"
        shape.Model.lockControllers()  # or Calc redraws after every call
        return Chart(self._sheet, shape)


class Chart(Counted):
    def __init__(self, sheet, shape):
        self._sheet, self._shape, self.xl = sheet, shape, shape.Model
        self._create = sheet._excel.office.create
        self._series, self._kinds = sheet._book._plotted.setdefault(shape.PersistName, ([], []))

    name = property(lambda self: self._shape.Name)
    legend = property(lambda self: ChartLegend(self))
    category_axis = property(lambda self: ChartAxis(self, "X"))
    value_axis = property(lambda self: ChartAxis(self, "Y"))
    series = property(lambda self: ChartSeriesCollection(self))

    @property
    def title(self):
        return self.xl.Title.String if self.xl.HasMainTitle else None

    @title.setter
    def title(self, value):
        self.xl.HasMainTitle = True
        self.xl.Title.String = _text(value)

    def set_source_data(self, rng, plot_by):
        assert plot_by == "columns"
        height, width = rng.xl.Rows.Count, rng.xl.Columns.Count
        self._series[:] = [*self._series, *(self._create("chart2.DataSeries") for _ in range(width))][:width]
        for column, series in enumerate(self._series):
            values = self._sequence(rng.xl.getCellRangeByPosition(column, 1, column, height - 1), "values-y")
            values.setLabel(self._sequence(rng.xl.getCellByPosition(column, 0), "label").Values)
            series.setData((values,))
        if self._kinds:
            self._kinds[:] = (self._kinds + self._kinds[:1] * width)[:width]
            self._arrange()

    def _set_type(self, value):
        self._kinds[:] = [value] * len(self._series)
        self._arrange()
        self._show_x()

    def _show_x(self):
        axis = self._system().getAxisByDimension(0, 0)
        scale = axis.ScaleData
        if PLOTS[self._kinds[0]] == "Scatter":
            scale.AxisType = 0
            for series in self._series:
                series.setData((self._sequence(self._x, "values-x"), *series.DataSequences))
        else:
            scale.Categories = self._sequence(self._x, "categories")
        axis.ScaleData = scale

    chart_type = property(None, _set_type)

    def set_x_axis_values(self, rng):
        self._x = rng.xl
        if self._kinds:
            self._show_x()

    def delete(self):
        self._sheet._check_unprotected()
        self._sheet.xl.Charts.removeByName(self._shape.PersistName)

    def _system(self):
        return self.xl.FirstDiagram.CoordinateSystems[0]

    def _arrange(self):
        plots = {}
        for series, kind in zip(self._series, self._kinds, strict=True):
            if PLOTS[kind] not in plots:
                plots[PLOTS[kind]] = self._create(f"chart2.{PLOTS[kind]}ChartType")
            plots[PLOTS[kind]].addDataSeries(series)
            series.StackingDirection = int(kind == "column_stacked")
            series.LineStyle = int(kind != "xy_scatter")
        self._system().setChartTypes(tuple(plots.values()))

    def _sequence(self, cells, role):
        values = self.xl.DataProvider.createDataSequenceByRangeRepresentation(cells.AbsoluteName)
        values.Role = role
        labelled = self._create("chart2.data.LabeledDataSequence")
        labelled.setValues(values)
        return labelled


def _text(value):
    if value.startswith("=") or len(value) > 255:
        raise ExcelError("That is no title")
    return value


class ChartLegend(Counted):
    def __init__(self, chart):
        self.xl = chart.xl

    def _set_position(self, value):
        self.xl.HasLegend = True
        self.xl.Legend.Alignment = uno().Enum("com.sun.star.chart.ChartLegendPosition", LEGENDS[value])

    position = property(None, _set_position)


class ChartAxis(Counted):
    def __init__(self, chart, letter):
        self._chart, self._letter, self.xl = chart, letter, chart.xl.Diagram

    def set(self, *, title, number_format, minimum_scale, **unset):
        assert all(value is _UNSET for value in unset.values())
        if title is not _UNSET:
            self.xl.setPropertyValue(f"Has{self._letter}AxisTitle", True)
            getattr(self.xl, f"{self._letter}AxisTitle").String = _text(title)
        if minimum_scale is not _UNSET:
            getattr(self.xl, f"{self._letter}Axis").Min = minimum_scale
        if number_format is not _UNSET:
            formats, locale = self._chart.xl.NumberFormats, struct("lang.Locale", "en", "US", "")
            key, axis = formats.queryKey(number_format, locale, False), getattr(self.xl, f"{self._letter}Axis")
            axis.LinkNumberFormatToSource = False
            axis.NumberFormat = key if key >= 0 else formats.addNew(number_format, locale)


class ChartSeriesCollection(Counted):
    def __init__(self, chart):
        self._chart = chart

    def __call__(self, key):
        return ChartSeries(self._chart, key - 1)


class ChartSeries(Counted):
    def __init__(self, chart, index):
        self._chart, self._index, self.xl = chart, index, chart._series[index]

    def set(self, *, chart_type, marker_style, marker_background_color, line_color, fill_color, **rest):
        assert rest["name"] is rest["axis_group"] is _UNSET
        if chart_type is not _UNSET:
            self._chart._kinds[self._index] = chart_type
            self._chart._arrange()
        for given in (line_color, fill_color, marker_background_color):
            if given is not _UNSET:
                self.xl.Color = color(given)
        if marker_style is not _UNSET:
            symbol = self.xl.Symbol
            symbol.Style = uno().Enum("com.sun.star.chart2.SymbolStyle", MARKERS[marker_style])
            symbol.StandardSymbol, symbol.Size = 8, struct("awt.Size", 180, 180)
            self.xl.Symbol = symbol
