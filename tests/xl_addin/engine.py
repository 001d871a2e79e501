"""An xlwings engine over LibreOffice Calc, so that xlwings' real front end drives a live workbook.

It has only the members that the add-in needs, and inherits none: any other call fails. test_back_ends.py holds each
public member against the back ends for Windows and Mac. Where Calc is the more lenient, it refuses as Excel does.
"""

from functools import cache, cached_property
from types import SimpleNamespace

from openpyxl.utils import range_boundaries

from tests.xl_addin.engine_charts import Charts
from tests.xl_addin.engine_ranges import Counted, ExcelError, Range


class Excel:
    """The program, and the tests' view of it. `system` is "Windows" or "Mac"; `language` spells the number formats."""

    def __init__(self, office, system="Windows", language="en-US"):
        self.office, self.system, self.language = office, system, language
        self.books, self.front, self.alerts, self.statuses, self.screen = [], None, [], [], True
        self.app, self.engine = App(self), Engine(self)

    def open(self, path=None):
        self.front = Book(self, self.office.open(path), path.name if path else f"Book{len(self.books) + 1}")
        self.books.append(self.front)
        return self.front


class Engine(Counted):
    def __init__(self, excel):
        self._excel = excel

    @property
    def apps(self):
        return Apps(self._excel)

    @property
    def name(self):
        return "excel"

    @property
    def type(self):
        return "desktop"

    @staticmethod
    def prepare_xl_data_element(x, options):
        return "" if x is None else x


class Apps(Counted):
    def __init__(self, excel):
        self._excel = excel

    def __iter__(self):
        yield self._excel.app

    def __len__(self):
        return 1


class App(Counted):
    def __init__(self, excel):
        self._excel = excel

    engine = property(lambda self: self._excel.engine)
    pid = property(lambda self: self._excel.office.process.pid)
    hwnd = property(lambda self: None)
    version = property(lambda self: "16.0")
    startup_path = property(lambda self: self._excel.startup_path)
    books = property(lambda self: Books(self._excel))
    status_bar = property(None, lambda self, text: self._excel.statuses.append(text))
    screen_updating = property(lambda self: self._excel.screen, lambda self, on: setattr(self._excel, "screen", on))

    @property
    def calculation(self):
        return "automatic" if self._excel.front.xl.isAutomaticCalculationEnabled() else "manual"

    def calculate(self):
        for book in self._excel.books:
            book.xl.calculateAll()

    def alert(self, prompt, title, buttons, mode, callback):
        self._excel.alerts.append(prompt)


class Books(Counted):
    def __init__(self, excel):
        self._excel = excel

    active = property(lambda self: self._excel.front)

    def __iter__(self):
        return iter(self._excel.books)

    def __call__(self, name):
        return next(book for book in self._excel.books if book.name == name)

    def add(self):
        return self._excel.open()


class Book(Counted):
    def __init__(self, excel, document, name):
        self.xl, self._excel, self._name, self._sheets = document, excel, name, document.Sheets
        self._format_type = cache(lambda key: document.NumberFormats.getByKey(key).Type)
        self._plotted = {}  # by chart: its series and their kinds
        # What Calc lacks: sheets that hold only a chart, and used ranges that count formatted cells.
        self.pretend = SimpleNamespace(chart_sheets=set(), used={})

    name = property(lambda self: self._name)
    app = property(lambda self: self._excel.app)
    sheets = property(lambda self: Sheets(self))

    def activate(self):
        self._excel.front = self

    def close(self):
        self._excel.books.remove(self)
        self._excel.front = self._excel.books[-1] if self._excel.books else None
        self.xl.close(True)

    def _check_structure(self):
        if self.xl.isProtected():
            raise ExcelError("The workbook is protected")


class Sheets(Counted):
    def __init__(self, book):
        self._book, self.xl = book, book._sheets

    def __call__(self, name):
        if name in self._book.pretend.chart_sheets or not self.xl.hasByName(name):
            raise ExcelError("That is no worksheet")
        return Sheet(self._book, name)

    def __iter__(self):
        return (Sheet(self._book, name) for name in self.xl.ElementNames if name not in self._book.pretend.chart_sheets)

    def add(self, before, after, name):
        self._book._check_structure()
        name = name or next(f"Sheet{n}" for n in range(1, 99) if not self.xl.hasByName(f"Sheet{n}"))
        self.xl.insertNewByName(name, after.xl.RangeAddress.Sheet + 1)
        return self(name)


class Sheet(Counted):
    def __init__(self, book, name):
        self._book, self._excel, self._name = book, book._excel, name

    # Each object fetched from LibreOffice takes a millisecond, so none is fetched before it is needed.
    xl = cached_property(lambda self: self._book._sheets.getByName(self._name))
    book = property(lambda self: self._book)
    charts = property(lambda self: Charts(self))
    api = property(lambda self: SimpleNamespace(protect_contents=SimpleNamespace(get=self.xl.isProtected)))

    @property
    def name(self):
        return self.xl.Name

    @name.setter
    def name(self, value):
        self._book._check_structure()
        if not self._book.xl.Sheets.hasByName(value):
            self.xl.Name = value
            self._name = value
        elif self._excel.system == "Windows":
            raise ExcelError("That name is already taken")

    @property
    def visible(self):
        return -int(self.xl.IsVisible) if self._excel.system == "Windows" else self.xl.IsVisible

    @visible.setter
    def visible(self, value):
        self._book._check_structure()
        self.xl.IsVisible = value

    @property
    def used_range(self):
        cursor = self.xl.createCursor()
        cursor.gotoStartOfUsedArea(False)
        cursor.gotoEndOfUsedArea(True)
        return self.range(self._book.pretend.used.get(self._name) or cursor.AbsoluteName.rpartition(".")[2], None)

    def _set_gridlines(self, value):
        if not self.xl.IsVisible:
            raise ValueError("hidden sheets can't be activated")

    show_gridlines = property(None, _set_gridlines)

    def range(self, arg1, arg2):
        return Range(self, *range_boundaries(arg1))

    def clear(self):
        Range(self, 1, 1, self.xl.Columns.Count, self.xl.Rows.Count).clear()

    def select(self):
        if self._excel.front is not self._book or not self.xl.IsVisible:
            raise ExcelError("Select method of Worksheet class failed")
        self._book.xl.CurrentController.setActiveSheet(self.xl)

    def delete(self):
        self._book._check_structure()
        self._book.xl.Sheets.removeByName(self.xl.Name)

    def _check_unprotected(self):
        if self.xl.isProtected():
            raise ExcelError("The cell or chart you're trying to change is on a protected sheet")
