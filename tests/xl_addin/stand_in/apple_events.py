"""The objects of Excel for Mac. Each command, `get` and `set` among them, is one Apple event."""

from contextlib import suppress

from tests.xl_addin.stand_in.appscript import Keyword, Thing, k
from tests.xl_addin.stand_in.formulas import NOT_AVAILABLE
from tests.xl_addin.stand_in.spreadsheet import (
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

CHART_TYPES = {name: name for name in ("column_clustered", "column_stacked", "line_markers")}
CHART_TYPES |= {"xyscatter": "xy_scatter", "xy_scatter_lines": "xy_scatter_lines"}
SIDES = {f"edge_{side}": side for side in ("left", "top", "bottom", "right")}
SIDES |= {side: side for side in ("inside_vertical", "inside_horizontal")}
ALIGNMENTS = {f"horizontal_align_{side}": side for side in ("left", "center", "right")}
MARKERS = {"marker_style_circle": "circle", "marker_style_none": "none"}
PAGE_SETUP = ("print_area", "print_title_rows", "zoom", "fit_to_pages_wide", "fit_to_pages_tall")
AXES = {"category_axis": 1, "value_axis": 2}  # with the ids that they are then known by


def one_of(table):
    def meaning(value):
        check(isinstance(value, Keyword) and value.name in table, "no such constant", value)
        return table[value.name]

    return meaning


def color(value):
    check(len(value) == 3, "no colour", value)
    return bytes(typed(number(part, 0, 255), int) for part in value).hex().upper()


def _elements(members, face):
    return lambda: Thing(element=lambda key: face(pick(members, key)))


def application(app):
    get = {
        "workbooks": _elements(app.books, workbook),
        "active_workbook": lambda: workbook(app.front),
        "version": lambda: "16.89",
        "startup_path": lambda: app.startup_path,
        "screen_updating": lambda: app.screen_updating,
        "display_alerts": lambda: app.display_alerts,
        "calculation": lambda: k.calculation_manual if app.manual else k.calculation_automatic,
    }
    put = {
        "status_bar": app.show_status,
        "screen_updating": setter(app, "screen_updating", flag),
        "display_alerts": setter(app, "display_alerts", flag),
    }
    commands = {
        "count": lambda each: len(one_of({"workbook": app.books})(each)),
        "make": lambda new: workbook(app.add_book()),
        "calculate": lambda: None,
        "quit": lambda saving: setattr(app, "running", False),
    }
    return Thing(app, get, put, commands)


def workbook(book):
    window = Thing(put={"display_gridlines": lambda on: setattr(book.front, "gridlines", flag(on))})
    get = {
        "name": lambda: book.name,
        "worksheets": _elements(book.sheets, worksheet),
        "sheets": _elements(book.sheets, worksheet),
        "active_sheet": lambda: worksheet(book.front),
        "windows": lambda: Thing(element=lambda index: window),
    }
    commands = {
        "count": lambda each: len(one_of({"worksheet": book.sheets})(each)),
        "make": lambda new, at: worksheet(book.add_sheet(at)),
        "activate_object": lambda: book.front.activate(),
        "close": lambda saving: book.close(),
    }
    return Thing(book, get, commands=commands)


def worksheet(sheet):
    def make(new, at, with_properties):
        check((new, at) == (k.chart_object, sheet), "no chart of this sheet", new)
        return chart_object(
            sheet.add_chart(*(with_properties[key] for key in (k.left_position, k.top, k.width, k.height)))
        )

    position = sheet.book.sheets.index(sheet) + 1
    get = {
        "name": lambda: sheet.name,
        "entry_index": lambda: position,
        "after": lambda: Thing(position),
        "visible": lambda: k.sheet_visible if sheet.visible else k.sheet_hidden,
        "cells": lambda: Thing(element=lambda address: cell_range(sheet[address])),
        "protect_contents": lambda: sheet.protected,
        "page_setup_object": lambda: Thing(put=page_setup(sheet, PAGE_SETUP)),
        "used_range": lambda: cell_range(sheet.used()),
        "chart_objects": _elements(sheet.charts, chart_object),
    }
    put = {"name": _silently(sheet.rename), "visible": setter(sheet, "visible", flag)}
    commands = {
        "count": lambda each: len(one_of({"chart_object": sheet.charts})(each)),
        "make": make,
        "activate_object": sheet.activate,
        "select": sheet.select,
        "delete": sheet.delete,
    }
    return Thing(sheet, get, put, commands)


def _silently(change):
    """Excel for Mac has been seen to ignore what it does not allow, and the add-in must cope with the worse case."""

    def attempt(*args, **named):
        with suppress(Refused):
            change(*args, **named)

    return attempt


def cell_range(cells):
    def formats(name, convert):
        return _silently(lambda value: cells.format(name, convert(value)))

    def border(which_border):
        side = one_of(SIDES)(which_border)
        line = one_of({"continuous": "continuous"})
        put = {"color": lambda value: cells.border(side, "color", color(value))}
        return Thing(put=put | {"line_style": lambda value: cells.border(side, "line", line(value))})

    def none_has_validation(type):
        raise Refused("No cells were found")

    font = {
        "bold": formats("bold", flag),
        "italic": formats("italic", flag),
        "font_size": formats("size", lambda size: number(size, 1, 409)),
        "color": formats("color", color),
    }
    get = {
        "value": lambda: _shaped([[_as_sent(value) for value in row] for row in cells.values()]),
        "formula": lambda: _shaped(cells.formula_bar()),
        "number_format": lambda: cells.number_format() or k.missing_value,
        "first_row_index": lambda: cells.top,
        "first_column_index": lambda: cells.left,
        "properties": lambda: {k.left_position: cells.left_points, k.top: cells.top_points},
        "entire_row": lambda: Thing(put={"hidden": _silently(cells.hide_rows)}),
        "font_object": lambda: Thing(put=font),
        "interior_object": lambda: Thing(put={"color": formats("fill", color)}),
        "validation": lambda: validation(cells),
    }
    put = {
        "value": _silently(cells.enter),
        "formula": _silently(lambda rows: cells.enter(rows, as_formulas=True)),
        "number_format": formats("number_format", number_format),
        "wrap_text": formats("wrap", flag),
        "horizontal_alignment": formats("align", one_of(ALIGNMENTS)),
        "column_width": _silently(cells.set_width),
    }
    commands = {
        "get_address": lambda external=False, **pins: cells.external_address if external else cells.address,
        "count": lambda each: one_of({"row": cells.height, "column": cells.width})(each),
        "clear_range": _silently(cells.clear),
        "clear_formats": _silently(lambda: cells.clear(contents=False)),
        "insert_into_range": lambda shift: _silently(one_of({"shift_down": cells.insert_rows})(shift))(),
        "get_border": border,
        "special_cells": none_has_validation,
    }
    return Thing(cells, get, put, commands)


def _as_sent(value):
    return "" if value is None else k.missing_value if value is NOT_AVAILABLE else value


def _shaped(rows):
    """One cell comes bare, and one row as a flat list."""
    if len(rows) > 1:
        return rows
    return rows[0] if len(rows[0]) > 1 else rows[0][0]


def validation(cells):
    rules = cells.sheet.validations

    def add(type, formula1):
        check(type == k.validate_list, "no list", type)
        cells.add_list(formula1)

    get = {"validation_type": lambda: k.validate_list if cells.address in rules else k.missing_value}
    put = {"in_cell_dropdown": flag, "show_error": lambda on: rules[cells.address].update(rejects=flag(on))}
    return Thing(None, get, put, {"add_data_validation": add, "delete": lambda: rules.pop(cells.address, None)})


def chart_object(chart):
    get = {"name": lambda: chart.name, "chart": lambda: plot(chart)}
    return Thing(chart, get, {"name": setter(chart, "name", title)}, {"delete": _silently(chart.delete)})


def plot(chart):
    def set_source(source, plot_by):
        check(plot_by == k.by_columns, "by rows")
        chart.plot_columns(source)

    def one_series(index):
        return series(chart.series[number(index, 1, len(chart.series)) - 1])

    get = {
        "has_title": lambda: chart.title is not None,
        "chart_title": lambda: Thing(
            get={"chart_title_text": lambda: chart.title}, put={"chart_title_text": setter(chart, "title", title)}
        ),
        "legend_object": lambda: Thing(
            put={"position": setter(chart, "legend", one_of({"legend_position_bottom": "bottom"}))}
        ),
        "series_collection": lambda: Thing(
            commands={"get": lambda: list(map(series, chart.series))}, element=one_series
        ),
        "axes": lambda: Thing(element=lambda key: axis(chart.axis({1: "category", 2: "value"}[key]))),
    }
    put = {"has_title": flag, "has_legend": flag, "chart_type": setter(chart, "kind", one_of(CHART_TYPES))}
    commands = {
        "set_source_data": set_source,
        "get_has_axis": lambda axis_type, axis_group: bool(chart.series),
        "set_has_axis": lambda axis_exists, axis_type, axis_group: flag(axis_exists),
        "get_axis": lambda axis_type, which_axis: Thing(one_of(AXES)(axis_type)),
    }
    return Thing(chart, get, put, commands)


def axis(settings):
    get = {
        "axis_title": lambda: Thing(put={"axis_title_text": storer(settings, "title", title)}),
        "tick_labels": lambda: Thing(put={"number_format": storer(settings, "format", number_format)}),
    }
    put = {
        "has_title": flag,
        "tick_label_position": storer(settings, "labels", one_of({"tick_label_position_low": "low"})),
        "minimum_scale": storer(settings, "least", lambda value: typed(value, float)),
        "minimum_scale_is_auto": lambda on: settings.pop("least", None),
    }
    return Thing(get=get, put=put)


def series(settings):
    def paint(name):
        return lambda: Thing(
            put={"visible": flag, "fore_color": storer(settings, name, color)}, commands={"solid": lambda: None}
        )

    put = {
        "xvalues": storer(settings, "categories", lambda cells: cells.address),
        "chart_type": storer(settings, "kind", one_of(CHART_TYPES)),
        "marker_style": storer(settings, "marker", one_of(MARKERS)),
        "marker_size": storer(settings, "marker size", lambda size: number(size, 2, 72)),
        "marker_foreground_color": storer(settings, "marker edge", color),
        "marker_background_color": storer(settings, "marker fill", color),
    }
    return Thing(
        get={"chart_format": lambda: Thing(get={"line_format": paint("line"), "fill_format": paint("fill")})}, put=put
    )
