"""What an Excel holds, in words that belong to neither system. Rows and columns count from 1."""

import math
import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import product

from tests.xl_addin.stand_in import formulas
from tests.xl_addin.stand_in.formulas import Formula, bounds_of, letters_of

ROW_POINTS, CHARACTER_POINTS, USUAL_WIDTH = 15.0, 5.25, 8.43
_NUMBER_FORMAT = re.compile(r'(General|@|"[^"]*"|\[[<>=\d.]+\]|E\+|[#0,.%;+\- ])+')


class Refused(Exception):
    """Excel declines, as it does on a protected sheet."""


class Misuse(BaseException):
    """A call that Excel would reject or misunderstand. It is no `Exception`, so that the add-in cannot swallow it."""


def check(holds, *what):
    if not holds:
        raise Misuse(*what)


def typed(value, *kinds):
    check(type(value) in kinds, "of the wrong type", value)
    return value


def number(value, least, most):
    check(least <= typed(value, int, float) <= most, "out of range", value)
    return value


def number_format(value):
    check(_NUMBER_FORMAT.fullmatch(value), "no number format", value)
    return value


def title(value):
    check(len(typed(value, str)) <= 255 and not value.startswith("="), "no title", value)
    return value


def flag(value):
    return typed(value, bool)


def page_setup(sheet, names):
    """The setters of a sheet's page setup, under one system's five `names`."""

    def address(value):
        check(re.fullmatch(r"\$\w+(\$\d+)?:\$\w+(\$\d+)?", value), "no address", value)
        return value

    def pages(value):
        return typed(number(value, 1, 32_767), int)

    meanings = {"area": address, "heading": address, "zoom": flag, "wide": pages, "tall": pages}
    return {name: storer(sheet.printing, *meaning) for name, meaning in zip(names, meanings.items(), strict=True)}


def setter(owner, name, convert):
    return lambda value: setattr(owner, name, convert(value))


def storer(settings, name, convert):
    return lambda value: settings.update({name: convert(value)})


class Application:
    def __init__(self, pid):
        self.pid, self.window, self.startup_path = pid, 1000 + pid, ""
        self.books, self.front, self.running = [], None, True
        self.calls, self.statuses, self.alerts = Counter(), [], []
        self.screen_updating, self.display_alerts, self.manual, self.escape_halts_macro = True, True, False, True

    def add_book(self, name=None):
        self.front = Workbook(self, name or f"Book{len(self.books) + 1}")
        self.books.append(self.front)
        return self.front

    def show_status(self, text):
        check(text is False or len(typed(text, str)) <= 255, "no status", text)
        self.statuses.append(text)


def pick(items, key):
    """By position from 1, or by name in any letter case."""
    found = [item for place, item in enumerate(items, 1) if key == place or str(key).lower() == item.name.lower()]
    if not found:
        raise Refused(f"There is no {key}")
    return found[0]


class Workbook:
    def __init__(self, app, name):
        self.app, self.name, self.sheets = app, name, []
        self.front = self.add_sheet(0)

    def __getitem__(self, name):
        return pick(self.sheets, name)

    @property
    def names(self):
        return [sheet.name for sheet in self.sheets]

    def add_sheet(self, position):
        name = next(f"Sheet{n}" for n in range(1, 99) if f"Sheet{n}" not in self.names)
        self.front = Worksheet(self, name)
        self.sheets.insert(position, self.front)
        return self.front

    def close(self):
        self.app.books.remove(self)
        self.app.front = self.app.books[-1] if self.app.books else None


class Worksheet:
    def __init__(self, book, name):
        self.book, self.name = book, name
        self.cells, self.formats, self.widths, self.hidden_rows = {}, {}, {}, set()
        self.charts, self.validations, self.printing = [], {}, {}
        self.visible, self.protected, self.gridlines = True, False, True

    def __getitem__(self, address):
        return Cells(self, *bounds_of(address))

    def rename(self, name):
        check(0 < len(name) <= 31 and not set(name) & set(r"\/?*[]:"), "no sheet name", name)
        if name.lower() in (sheet.name.lower() for sheet in self.book.sheets if sheet is not self):
            raise Refused("That name is taken")
        formulas.repoint(self.book, self.name, name)
        self.name = name

    def delete(self):
        formulas.repoint(self.book, self.name, None)
        self.book.sheets.remove(self)
        self.book.front = next(sheet for sheet in self.book.sheets if sheet.visible)

    def activate(self):
        self.book.front, self.book.app.front = self, self.book

    def select(self):
        if not self.visible or self.book.app.front is not self.book:
            raise Refused("Select method of Worksheet class failed")
        self.activate()

    def used(self):
        rows, columns = zip(*({*self.cells, *self.formats} or {(1, 1)}), strict=True)
        return Cells(self, min(rows), min(columns), max(rows), max(columns))

    def add_chart(self, *place):
        self.check_unprotected()
        self.charts.append(Chart(self, f"Chart {len(self.charts) + 1}", tuple(number(n, 0, 1e6) for n in place)))
        return self.charts[-1]

    def check_unprotected(self):
        if self.protected:
            raise Refused("The sheet is protected")


@dataclass
class Cells:
    sheet: Worksheet = field(repr=False)
    top: int
    left: int
    bottom: int
    right: int

    height = property(lambda self: self.bottom - self.top + 1)
    width = property(lambda self: self.right - self.left + 1)
    rows = property(lambda self: range(self.top, self.bottom + 1))
    columns = property(lambda self: range(self.left, self.right + 1))
    top_points = property(lambda self: (self.top - 1) * ROW_POINTS)

    @property
    def left_points(self):
        return CHARACTER_POINTS * sum(self.sheet.widths.get(column, USUAL_WIDTH) for column in range(1, self.left))

    @property
    def address(self):
        first, last = f"${letters_of(self.left)}${self.top}", f"${letters_of(self.right)}${self.bottom}"
        return first if first == last else f"{first}:{last}"

    @property
    def external_address(self):
        return f"'[{self.sheet.book.name}]{self.sheet.name}'!{self.address}"

    def values(self):
        return [[formulas.value_at(self.sheet, (row, column)) for column in self.columns] for row in self.rows]

    def formula_bar(self):
        return [[formulas.shown(self.sheet.cells.get((row, column))) for column in self.columns] for row in self.rows]

    def enter(self, data, as_formulas=False):
        """As if typed. Excel would repeat, cut or pad an array of another shape, and say nothing."""
        self.sheet.check_unprotected()
        rows = data if isinstance(data, list) else [[data]]
        check([len(row) for row in rows] == [self.width] * self.height, "of the wrong shape", self.address)
        check(self.sheet.hidden_rows.isdisjoint(self.rows), "a filter may hide these rows", self.address)
        for row, values in zip(self.rows, rows, strict=True):
            for column, value in zip(self.columns, values, strict=True):
                self.sheet.cells.pop((row, column), None)
                if value != "":
                    self.sheet.cells[row, column] = self._understood(value, (row, column), as_formulas)

    def _understood(self, value, place, as_formulas):
        if not isinstance(typed(value, str, float, bool), str):
            check(math.isfinite(value), "no number", value)
            return value
        check(len(value) <= (8192 if as_formulas else 32_767), "too long", value[:50])
        if value.startswith("'"):
            return value[1:]
        if value.startswith("="):
            check(as_formulas, "a formula given as a value is read in the user's language", value)
            check(set(formulas.sheets_in(value)) <= set(self.sheet.book.names), "a link to no sheet", value)
            return Formula(value)
        check(re.fullmatch(r"\d,\d{3}\.\d+", value), "Excel might take this text for something else", value)
        self.sheet.formats.setdefault(place, {})["number_format"] = "#,##0.00"
        return float(value.replace(",", ""))

    def number_format(self):
        found = {self.sheet.formats.get(place, {}).get("number_format", "General") for place in self._places()}
        return found.pop() if len(found) == 1 else None

    def format(self, name, value):
        self.sheet.check_unprotected()
        for place in self._places():
            self.sheet.formats.setdefault(place, {})[name] = value

    def border(self, side, name, value):
        check(side != "inside_horizontal" or self.height > 1, "there is one row")
        check(side != "inside_vertical" or self.width > 1, "there is one column")
        self.format(f"border {name}", value)

    def set_width(self, width):
        self.sheet.check_unprotected()
        self.sheet.widths |= dict.fromkeys(self.columns, number(width, 0, 255))

    def hide_rows(self, hidden):
        self.sheet.check_unprotected()
        change = self.sheet.hidden_rows.update if typed(hidden, bool) else self.sheet.hidden_rows.difference_update
        change(self.rows)

    def clear(self, contents=True):
        self.sheet.check_unprotected()
        for table in (self.sheet.formats, self.sheet.cells) if contents else (self.sheet.formats,):
            for place in [place for place in table if place[0] in self.rows and place[1] in self.columns]:
                del table[place]

    def insert_rows(self):
        """Formulas that point at the cells below would follow them, which only the LibreOffice tests show."""
        self.sheet.check_unprotected()
        check(self.width == 16_384, "not whole rows", self.address)
        for name in ("cells", "formats"):
            table = getattr(self.sheet, name)
            setattr(self.sheet, name, {(r + self.height * (r >= self.top), c): v for (r, c), v in table.items()})

    def add_list(self, source):
        """A drop-down, which at first rejects every other entry."""
        if found := re.fullmatch(r"='\[(.+)\](.+)'!(.+)", source):
            check(found[1] == self.sheet.book.name, "a list in another workbook", source)
            choices = [value for row in self.sheet.book[found[2]][found[3]].values() for value in row]
        else:
            choices = source.split(",")
        self.sheet.validations[self.address] = {"choices": choices, "rejects": True}

    def _places(self):
        return product(self.rows, self.columns)


@dataclass
class Chart:
    """Each of `series` is a dict of its settings, and so is each of `axes`."""

    sheet: Worksheet = field(repr=False, compare=False)
    name: str
    place: tuple = field(compare=False)  # it moves with the cells under it, which is not modelled
    kind: str = "column_clustered"
    title: str | None = None
    legend: str | None = None
    series: list = field(default_factory=list)
    axes: dict = field(default_factory=lambda: {"category": {}, "value": {}})

    def plot_columns(self, cells):
        """Series keep their look by position, and lose their categories."""
        check(cells.sheet is self.sheet and cells.height > 1, "no data for a chart", cells.address)
        check(not (self.series and "scatter" in self.kind), "a scatter would take the first column for x")
        self.series = [*self.series, *({} for _ in cells.columns)][: cells.width]
        for series, column in zip(self.series, cells.columns, strict=True):
            series.pop("categories", None)
            series["values"] = Cells(self.sheet, cells.top, column, cells.bottom, column).address

    def axis(self, which):
        check(self.series, "an empty chart has no axes")
        return self.axes[which]

    def delete(self):
        self.sheet.check_unprotected()
        self.sheet.charts = [chart for chart in self.sheet.charts if chart is not self]
