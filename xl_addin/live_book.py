"""An open workbook and its sheets. They are listed once, since each question to Excel takes time."""

from collections.abc import Iterator
from itertools import count, islice

import xlwings as xw

from coplan.errors import CoplanError
from xl_addin import direct
from xl_addin.log import explained, log

_NAMES_TRIED = 3


class LiveBook:
    """`pages` has the worksheets by name, in the order of their tabs."""

    def __init__(self, book: xw.Book, app: xw.App) -> None:
        self.book, self.app, self.name = book, app, book.name
        self.pages: dict[str, xw.Sheet] = {}
        self.list_pages()

    def list_pages(self) -> None:
        sheets = self.book.sheets
        self.pages = {page.name: page for page in sheets}
        if not direct.on_windows(self.book):  # Mac knows a listed sheet by its position, which a new one changes
            self.pages = {name: sheets(name) for name in self.pages}

    def still_has(self, name: str) -> bool:
        """Except under the button on Windows, the planner can rename or delete a sheet while we work."""
        try:
            return bool(self.pages[name].name == name)
        except Exception:
            return False

    def calculate(self) -> None:
        """With manual calculation, a formula may show an old value."""
        if self.app.calculation == "manual":
            self.app.calculate()

    def add_sheet(self, name: str) -> str:
        """Add a last sheet, and return its name: "Summary (coplan)" or the like, if `name` is taken in any case."""
        taken = {taken.casefold() for taken in self.pages}
        last = next(page for page in reversed(self.pages.values()) if is_visible(page))
        self.show(last)  # with several tabs selected, Excel would add as many sheets
        sheets = self.book.sheets
        with explained(
            f"The sheet {name} cannot be added. If the workbook is protected, choose Review > Protect Workbook to "
            "switch that off, and click Optimize again."
        ):
            unnamed = sheets.add(after=last).name
        free = (choice for choice in _names_like(name) if choice.casefold() not in taken)
        for choice in islice(free, _NAMES_TRIED):
            try:
                sheets(unnamed).name = choice
                page = sheets(choice)
                given: str = page.name  # asked back, as Mac may refuse in silence
            except Exception:  # xlwings does not list chart sheets, and one of them may have the name
                log.info("Excel refused the sheet name %s", choice)
            else:
                self.pages[given] = page
                return given
        sheets(unnamed).delete()
        raise CoplanError(
            f"No sheet can be named {name}. Rename your own sheets of that name, and click Optimize again."
        )

    def show(self, page: xw.Sheet) -> None:
        """Bring a sheet to the front. Failing to is no reason to stop."""
        try:
            direct.activate(self.book)
            if not is_visible(page):
                page.visible = True
            direct.select(page)
        except Exception:
            log.exception("A sheet could not be shown")


def is_visible(page: xw.Sheet) -> bool:
    return page.visible in (True, -1)  # Windows says -1, 0 for hidden, and 2 for very hidden


def _names_like(name: str) -> Iterator[str]:
    yield name
    yield f"{name} (coplan)"
    yield from (f"{name} (coplan {number})" for number in count(2))
