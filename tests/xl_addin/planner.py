"""A planner at a workbook. Edits and looks go straight to LibreOffice, and only `click` goes through xlwings."""

import re
from pathlib import Path

import xlwings as xw
from openpyxl.utils import get_column_letter

import xl_addin
from coplan.model import Model, Product, Resource
from coplan.settings import Settings
from coplan.workbook.document import Document
from coplan.workbook.files import save
from tests.xl_addin.engine_ranges import as_in_calc
from tests.xl_addin.office import options, struct

PROFIT = "Summary!B3"


def simple(alpha=10):
    """Each of its two periods earns (α − βc)² / 4β, which is 16."""
    product = Product("A", alpha=alpha, beta=1, unit_cost=2)
    return Document(Model(["Jan", "Feb"], [product], [Resource("Line", 100)]), Settings(gap=1e-6))


class Planner:
    def __init__(self, excel, what, folder):
        if what is not None and not isinstance(what, Path):
            document, what = what, folder / f"plan {len(excel.books) + 1}.xlsx"
            save(document, what)
        self.excel, self.impl, self.path = excel, excel.open(what), what
        self.document, self.book = self.impl.xl, xw.Book(impl=self.impl)

    def click(self):
        """Return the message box's words, if one was shown."""
        self.book.set_mock_caller()
        self.excel.alerts.clear()
        xl_addin.main()
        return "\n".join(self.excel.alerts) or None

    @property
    def names(self):
        return list(self.document.Sheets.ElementNames)

    @property
    def front(self):
        return self.document.CurrentController.ActiveSheet.Name

    def sheet(self, name):
        return self.document.Sheets.getByName(name)

    def add(self, name, **cells):
        self.document.Sheets.insertNewByName(name, len(self.names))
        for address, text in cells.items():
            self.type(f"{name}!{address}", text)

    def cell(self, place):
        name, address = place.split("!")
        return self.sheet(name).getCellRangeByName(address)

    def __getitem__(self, place):
        return self.cell(place).DataArray[0][0]

    def notice(self, summary="Summary"):
        """What the row for a warning shows."""
        return "".join(self.cell(f"{summary}!A2:Z2").DataArray[0])

    def type(self, place, text):
        text = str(text)
        self.cell(place).FormulaLocal = as_in_calc(text) if text.startswith("=") else text

    def rows(self, name, what="DataArray"):
        """From A1, without the blanks at the ends."""
        cursor = self.sheet(name).createCursorByRange(self.cell(f"{name}!A1"))
        cursor.gotoEndOfUsedArea(True)
        return trimmed(getattr(cursor, what))

    def typed(self, *names):
        """What the formula bar shows, on the sheets named or on all."""
        return {name: self.rows(name, "FormulaArray") for name in names or self.names}

    def find(self, name, row, column=None):
        """The cell in the row labelled `row`: under the header that starts with `column`, or beside the label."""
        texts = [
            (r, c, v) for r, cells in enumerate(self.rows(name)) for c, v in enumerate(cells) if isinstance(v, str)
        ]
        top, left = next((r, c) for r, c, text in texts if text == row or (not column and text.startswith(row)))
        left = next(c for r, c, text in reversed(texts) if r < top and text.startswith(column)) if column else left + 1
        return f"{name}!{get_column_letter(left + 1)}{top + 1}"

    def links(self):
        """The links on Problems: what each shows, and where it leads."""
        formulas = [row[0] for row in self.rows("Problems", "FormulaArray") if row]
        found = (re.fullmatch(r"""=HYPERLINK\("#'(.+)'!(\w+)";"(.+)"\)""", formula) for formula in formulas)
        return {link[3]: f"{link[1]}!{link[2]}" for link in found if link}

    def add_chart(self, name, title):
        charts = self.sheet(name).Charts
        charts.addNewByName(
            "mine", struct("awt.Rectangle", 0, 0, 5000, 5000), (struct("table.CellRangeAddress"),), False, False
        )
        chart = charts.getByName("mine").EmbeddedObject
        chart.HasMainTitle = True
        chart.Title.String = title

    def charts(self, name):
        return sorted(chart.EmbeddedObject.Title.String for chart in self.sheet(name).Charts)

    def save(self, path):
        for name in self.names:
            for chart in self.sheet(name).Charts:
                if chart.EmbeddedObject.hasControllersLocked():
                    chart.EmbeddedObject.unlockControllers()
        self.document.storeToURL(path.as_uri(), options(FilterName="Calc MS Excel 2007 XML"))
        return path


def trimmed(rows):
    rows = [["" if value is None else value for value in row] for row in rows]
    for row in rows:
        while row and row[-1] == "":
            row.pop()
    while rows and not rows[-1]:
        rows.pop()
    return rows
