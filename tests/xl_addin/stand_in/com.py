"""Excel's COM objects, as pywin32 shows them. Each read, write, method call and step of a loop is one call."""

from datetime import UTC, datetime
from types import SimpleNamespace

from tests.xl_addin.stand_in import spreadsheet
from tests.xl_addin.stand_in.formulas import NOT_AVAILABLE
from tests.xl_addin.stand_in.spreadsheet import (
    Misuse,
    Refused,
    check,
    flag,
    number,
    number_format,
    page_setup,
    pick,
    setter,
    storer,
    title,
    typed,
)

# Excel's constants.
CHART_TYPES = {51: "column_clustered", 52: "column_stacked", 65: "line_markers", -4169: "xy_scatter"}
CHART_TYPES |= {74: "xy_scatter_lines"}
SIDES = {7: "left", 8: "top", 9: "bottom", 10: "right", 11: "inside_vertical", 12: "inside_horizontal"}
ALIGNMENTS = {-4131: "left", -4108: "center", -4152: "right"}
MARKERS = {8: "circle", -4142: "none"}
AXES = {1: "category", 2: "value"}
PAGE_SETUP = ("PrintArea", "PrintTitleRows", "Zoom", "FitToPagesWide", "FitToPagesTall")
AUTOMATIC, MANUAL, BY_COLUMNS, LIST, NOT_AVAILABLE_ERROR = -4105, -4135, 2, 3, -2146826246
EXCEPTION_OCCURRED, RUN_TIME_ERROR_1004 = -2147352567, -2146827284


class ComError(Exception):
    hresult = property(lambda self: self.args[0])


def one_of(table):
    def meaning(value):
        check(type(value) is int and value in table, "no such constant", value)
        return table[value]

    return meaning


def color(value):
    """Red is the lowest byte."""
    return typed(number(value, 0, 0xFFFFFF), int).to_bytes(3, "little").hex().upper()


class Dispatch:
    """Its members are given as functions: `get` and `put` by property, and `methods`. "()" is the default method."""

    def __init__(self, app, target=None, get=None, put=None, methods=None, items=None):
        vars(self).update(app=app, target=target, get=get or {}, put=put or {}, methods=methods or {}, items=items)

    def __getattr__(self, name):
        if name == "_oleobj_":  # only for the chart's HasAxis, a property that takes arguments
            return SimpleNamespace(GetIDsOfNames=self.GetIDsOfNames, Invoke=self.Invoke)
        if name in self.methods:
            return lambda *args, **named: self._call(self.methods, name, *args, **named)
        return self._call(self.get, name)

    def __setattr__(self, name, value):
        self._call(self.put, name, value)

    def __call__(self, *args):
        return self._call(self.methods, "()", *args)

    def __iter__(self):
        self.app.calls["_NewEnum"] += 1
        for item in self.items():
            self.app.calls["Next"] += 1
            yield item
        self.app.calls["Next"] += 1

    def _call(self, members, name, *args, **named):
        self.app.calls[name] += 1
        if name not in members:
            raise Misuse("no such member", name)
        try:
            return members[name](*map(_target, args), **{key: _target(value) for key, value in named.items()})
        except Refused as refusal:
            details = (0, "Microsoft Excel", str(refusal), None, 0, RUN_TIME_ERROR_1004)
            raise ComError(EXCEPTION_OCCURRED, "Exception occurred.", details, None) from None


def _target(value):
    """xlwings hands our objects back inside wrappers of its own."""
    value = getattr(value, "__dict__", {}).get("_inner", value)
    return value.target if isinstance(value, Dispatch) else value


def _collection(app, members, face, **methods):
    def item(key):
        return face(pick(members(), key))

    return Dispatch(
        app,
        get={"Count": lambda: len(members()), "Application": lambda: application(app)},
        methods={"()": item, "Item": item, **methods},
        items=lambda: map(face, members()),
    )


def application(app):
    get = {
        "Application": lambda: application(app),
        "Hwnd": lambda: app.window,
        "Version": lambda: "16.0",
        "StartupPath": lambda: app.startup_path,
        "Workbooks": lambda: _collection(app, lambda: app.books, workbook, Add=lambda: workbook(app.add_book())),
        "ActiveWorkbook": lambda: workbook(app.front),
        "ActiveSheet": lambda: worksheet(app.front.front),
        "ScreenUpdating": lambda: app.screen_updating,
        "DisplayAlerts": lambda: app.display_alerts,
        "Calculation": lambda: MANUAL if app.manual else AUTOMATIC,
        # pywin32 gives a tuple, which counts from 0: the list separator, fifth to Excel, is at 4.
        "International": lambda: (1.0, 1.0, ".", ",", ",", "R", "C"),
    }
    put = {
        "Visible": flag,
        "StatusBar": app.show_status,
        "ScreenUpdating": setter(app, "screen_updating", flag),
        "DisplayAlerts": setter(app, "display_alerts", flag),
        "EnableCancelKey": setter(app, "escape_halts_macro", one_of({0: False, 1: True})),
    }
    return Dispatch(app, app, get, put, {"Calculate": lambda: None, "Quit": lambda: setattr(app, "running", False)})


def workbook(book):
    def add(Before):
        return worksheet(book.add_sheet(book.sheets.index(Before)))

    def window(index):
        return Dispatch(book.app, put={"DisplayGridlines": lambda on: setattr(book.front, "gridlines", flag(on))})

    get = {
        "Name": lambda: book.name,
        "Application": lambda: application(book.app),
        "Worksheets": lambda: _collection(book.app, lambda: book.sheets, worksheet, Add=add),
        "ActiveSheet": lambda: worksheet(book.front),
    }
    methods = {"Activate": lambda: book.front.activate(), "Close": lambda SaveChanges: book.close(), "Windows": window}
    return Dispatch(book.app, book, get, methods=methods)


def worksheet(sheet):
    book, app = sheet.book, sheet.book.app

    def move(Before):
        book.sheets.remove(sheet)
        book.sheets.insert(book.sheets.index(Before), sheet)

    def charts():
        return _collection(app, lambda: sheet.charts, chart_object, Add=lambda *at: chart_object(sheet.add_chart(*at)))

    get = {
        "Name": lambda: sheet.name,
        "Index": lambda: book.sheets.index(sheet) + 1,
        "Parent": lambda: workbook(book),
        "Application": lambda: application(app),
        "Visible": lambda: -int(sheet.visible),
        "ProtectContents": lambda: sheet.protected,
        "PageSetup": lambda: Dispatch(app, put=page_setup(sheet, PAGE_SETUP)),
        "UsedRange": lambda: cell_range(sheet.used()),
        "Cells": lambda: cell_range(sheet["A1:XFD1048576"]),
    }
    methods = {
        "Range": lambda address: cell_range(sheet[address]),
        "ChartObjects": charts,
        "Activate": sheet.activate,
        "Select": sheet.select,
        "Delete": sheet.delete,
        "Move": move,
    }
    return Dispatch(app, sheet, get, {"Name": sheet.rename, "Visible": setter(sheet, "visible", flag)}, methods)


def cell_range(cells):
    app = cells.sheet.book.app

    def formats(name, convert):
        return lambda value: cells.format(name, convert(value))

    def border(index):
        side = one_of(SIDES)(index)
        line = one_of({1: "continuous"})
        put = {"Color": lambda value: cells.border(side, "color", color(value))}
        return Dispatch(app, put=put | {"LineStyle": lambda value: cells.border(side, "line", line(value))})

    def none_has_validation(kind):
        raise Refused("No cells were found")

    font = {
        "Bold": formats("bold", flag),
        "Italic": formats("italic", flag),
        "Size": formats("size", lambda size: number(size, 1, 409)),
        "Color": formats("color", color),
    }
    get = {
        "Value": lambda: _shaped([[_as_sent(value) for value in row] for row in cells.values()]),
        "Formula": lambda: _shaped(cells.formula_bar()),
        "NumberFormat": cells.number_format,
        "Address": lambda: cells.address,
        "Worksheet": lambda: worksheet(cells.sheet),
        "Application": lambda: application(app),
        "Row": lambda: cells.top,
        "Column": lambda: cells.left,
        "Rows": lambda: Dispatch(app, get={"Count": lambda: cells.height}),
        "Columns": lambda: Dispatch(app, get={"Count": lambda: cells.width}),
        "Left": lambda: cells.left_points,
        "Top": lambda: cells.top_points,
        "EntireRow": lambda: Dispatch(app, put={"Hidden": cells.hide_rows}),
        "Font": lambda: Dispatch(app, put=font),
        "Interior": lambda: Dispatch(app, put={"Color": formats("fill", color)}),
        "Validation": lambda: validation(cells),
    }
    put = {
        "Value": cells.enter,
        "Formula": lambda rows: cells.enter(rows, as_formulas=True),
        "NumberFormat": formats("number_format", number_format),
        "WrapText": formats("wrap", flag),
        "HorizontalAlignment": formats("align", one_of(ALIGNMENTS)),
        "ColumnWidth": cells.set_width,
    }
    methods = {
        "Clear": cells.clear,
        "ClearFormats": lambda: cells.clear(contents=False),
        "Insert": lambda Shift, CopyOrigin: one_of({-4121: cells.insert_rows})(Shift)(),
        "Borders": border,
        "GetAddress": lambda *options: cells.external_address,
        "SpecialCells": none_has_validation,
    }
    return Dispatch(app, cells, get, put, methods)


def _as_sent(value):
    if isinstance(value, datetime):
        return value.replace(tzinfo=UTC)
    return NOT_AVAILABLE_ERROR if value is NOT_AVAILABLE else value


def _shaped(rows):
    return rows[0][0] if len(rows) == len(rows[0]) == 1 else tuple(map(tuple, rows))


def validation(cells):
    rules = cells.sheet.validations

    def kind():
        if cells.address not in rules:
            raise Refused("There is no validation")
        return LIST

    def add(Type, Formula1):
        check(Type == LIST, "no list", Type)
        cells.add_list(Formula1)

    put = {"InCellDropdown": flag, "ShowError": lambda on: rules[cells.address].update(rejects=flag(on))}
    methods = {"Add": add, "Delete": lambda: rules.pop(cells.address, None)}
    return Dispatch(cells.sheet.book.app, get={"Type": kind}, put=put, methods=methods)


def chart_object(chart: spreadsheet.Chart):
    get = {"Name": lambda: chart.name, "Chart": lambda: plot(chart)}
    return Dispatch(chart.sheet.book.app, chart, get, {"Name": setter(chart, "name", title)}, {"Delete": chart.delete})


def plot(chart):
    app = chart.sheet.book.app

    def set_source(cells, by):
        check(by == BY_COLUMNS, "by rows")
        chart.plot_columns(cells)

    def all_series():
        def item(index):
            return series(app, chart.series[number(index, 1, len(chart.series)) - 1])

        return Dispatch(app, get={"Count": lambda: len(chart.series)}, methods={"()": item, "Item": item})

    get = {
        "HasTitle": lambda: chart.title is not None,
        "ChartTitle": lambda: Dispatch(
            app, get={"Text": lambda: chart.title}, put={"Text": setter(chart, "title", title)}
        ),
        "Legend": lambda: Dispatch(app, put={"Position": setter(chart, "legend", one_of({-4107: "bottom"}))}),
    }
    put = {"HasTitle": flag, "HasLegend": flag, "ChartType": setter(chart, "kind", one_of(CHART_TYPES))}
    methods = {
        "SetSourceData": set_source,
        "SeriesCollection": all_series,
        "Axes": lambda which, group: axis(app, chart.axis(one_of(AXES)(which))),
        "GetIDsOfNames": lambda locale, name: {"HasAxis": 52}[name],
        "Invoke": lambda member, locale, how, answers, which, *rest: chart.axis(one_of(AXES)(which)) is not None,
    }
    return Dispatch(app, chart, get, put, methods)


def axis(app, settings):
    get = {
        "AxisTitle": lambda: Dispatch(app, put={"Text": storer(settings, "title", title)}),
        "TickLabels": lambda: Dispatch(app, put={"NumberFormat": storer(settings, "format", number_format)}),
    }
    put = {
        "HasTitle": flag,
        "TickLabelPosition": storer(settings, "labels", one_of({-4134: "low"})),
        "MinimumScale": storer(settings, "least", lambda value: typed(value, float)),
        "MinimumScaleIsAuto": lambda on: settings.pop("least", None),
    }
    return Dispatch(app, get=get, put=put)


def series(app, settings):
    def paint(name):
        fore_color = Dispatch(app, put={"RGB": storer(settings, name, color)})
        return lambda: Dispatch(
            app, None, {"ForeColor": lambda: fore_color}, {"Visible": flag}, {"Solid": lambda: None}
        )

    put = {
        "XValues": storer(settings, "categories", lambda cells: cells.address),
        "ChartType": storer(settings, "kind", one_of(CHART_TYPES)),
        "MarkerStyle": storer(settings, "marker", one_of(MARKERS)),
        "MarkerSize": storer(settings, "marker size", lambda size: number(size, 2, 72)),
        "MarkerForegroundColor": storer(settings, "marker edge", color),
        "MarkerBackgroundColor": storer(settings, "marker fill", color),
    }
    return Dispatch(
        app, get={"Format": lambda: Dispatch(app, get={"Line": paint("line"), "Fill": paint("fill")})}, put=put
    )
