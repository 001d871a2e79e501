"""The sheets of a live workbook that are coplan's to rewrite. No other sheet is ever written to."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import count, islice

import xlwings as xw

from coplan.errors import CoplanError
from coplan.workbook import marks
from coplan.workbook.grid import Book
from coplan.workbook.marks import HEAD, RECORD, SUMMARY, Claim
from coplan.workbook.report.summary import NOTICE, PROFIT
from coplan.workbook.sheet import Area, Content, Sheet
from xl_addin.charts import delete_charts
from xl_addin.log import log
from xl_addin.painter import Painter, is_visible, write, write_formulas
from xl_addin.source import as_rows, cells, read_cell

_CORNER = Area(0, 0)
_LOCKED = (
    "The sheet {} cannot be rewritten. If it is protected, choose Review > Unprotect Sheet, and click Optimize again. "
    "To keep it as it is, rename it: coplan then makes a new one."
)


class OurSheets:
    """Making one changes nothing. `claims` has our sheets by role; see `marks` for how they are known."""

    def __init__(self, book: xw.Book) -> None:
        self.book = book
        self.record: str | None = None
        self.claims: dict[str, Claim] = {}
        names = book.sheet_names
        for name in (name for name in names if name.startswith(RECORD)):
            claims = marks.read_claims(as_rows(cells(book.sheets[name], HEAD).formula))
            if claims is not None:
                self.record = name
                self.claims = {claim.role: claim for claim in claims if claim.name in names and self._intact(claim)}
                break

    @property
    def names(self) -> set[str]:
        return {claim.name for claim in self.claims.values()}

    def page(self, role: str) -> xw.Sheet:
        return self.book.sheets[self.claims[role].name]

    def profit(self) -> float | None:
        """Of the plan now on Summary."""
        value = read_cell(self.page(SUMMARY), PROFIT) if SUMMARY in self.claims else None
        return value if isinstance(value, float) else None

    def check_unprotected(self) -> None:
        """Fail now rather than half-way. xlwings cannot ask, so each title is written over itself."""
        titles = {claim.name: claim.title for claim in self.claims.values()}
        for name, title in (titles | {self._record().name: marks.SIGNATURE}).items():
            with _explained(_LOCKED.format(name)):
                write(self.book.sheets[name], [[title]])

    def rewrite(self, sheets: Sequence[Sheet]) -> list[str]:
        """Paint each sheet in place, adding those that are missing. Return what Excel refused to draw."""
        self._record()
        try:
            for sheet in sheets:  # all before any is cleared: adding is what a protected workbook refuses
                claim = self.claims.get(sheet.name) or Claim(sheet.name, add_sheet(self.book, sheet.name).name)
                self.claims[sheet.name] = replace(claim, title=None)
        finally:
            self._save()
        painter = self.painter()
        for sheet in sheets:
            page, claim = self.page(sheet.name), self.claims[sheet.name]
            delete_charts(page, claim.charts)
            page.used_range.rows.hidden = False  # Excel neither clears nor fills rows that a filter hides
            page.clear()
            if read_cell(page, _CORNER) is not None:  # Mac may ignore a command that it does not allow
                raise CoplanError(_LOCKED.format(claim.name))
            painter.paint(page, sheet)
            self.claims[sheet.name] = Claim.of(sheet, claim.name)
        self._save()
        return painter.refused

    def painter(self) -> Painter:
        return Painter(cells(self._record(), Area(0, HEAD.width)))

    def notify(self, words: Content) -> None:
        """Put words in Summary's place for a warning, if there is a Summary."""
        if SUMMARY in self.claims:
            write(self.page(SUMMARY), [[words]], NOTICE.top, NOTICE.left)

    def watch(self, solved: Book, inputs_now: Callable[[], Book]) -> None:
        """Have Summary warn once the input sheets differ from `inputs_now()`."""
        record, code = self._record(), marks.code_for(solved)
        height, width = record.used_range.shape
        cells(record, Area(HEAD.height, 0, max(1, height - HEAD.height), width)).clear()
        for top, rows in marks.body(inputs_now(), code):
            write(record, rows, top)
        self.notify(marks.notice(code, record.name))

    def _intact(self, claim: Claim) -> bool:
        """A sheet whose title the planner has replaced has been put to another use."""
        return claim.title is None or read_cell(self.book.sheets[claim.name], _CORNER) == claim.title

    def _record(self) -> xw.Sheet:
        if self.record is None:
            page = add_sheet(self.book, RECORD)
            self.record = page.name
            self._save()
            page.visible = False
        return self.book.sheets[self.record]

    def _save(self) -> None:
        write_formulas(self._record(), marks.head(self.claims.values()))


def add_sheet(book: xw.Book, name: str) -> xw.Sheet:
    """A new last sheet. Where the name is taken, in any letter case, it becomes "Summary (coplan)" or the like."""
    names = book.sheet_names
    taken = {name.casefold() for name in names}
    last = next(page for page in map(book.sheets, reversed(names)) if is_visible(page))
    show(last)  # with several tabs selected, Excel would add as many sheets
    with _explained(
        f"The sheet {name} cannot be added. If the workbook is protected, choose Review > Protect Workbook to switch "
        "that off, and click Optimize again."
    ):
        unnamed = book.sheets.add(after=last).name
    for choice in islice((choice for choice in _choices(name) if choice.casefold() not in taken), 3):
        try:
            book.sheets[unnamed].name = choice
            return book.sheets[book.sheets[choice].name]  # asked back, as Mac may refuse in silence
        except Exception:  # xlwings does not list chart sheets, and one of them may have the name
            log.info("Excel refused the sheet name %s", choice)
    book.sheets[unnamed].delete()
    raise CoplanError(f"No sheet can be named {name}. Rename your own sheets of that name, and click Optimize again.")


def show(page: xw.Sheet) -> None:
    """Bring a sheet to the front. Failing to is no reason to stop."""
    try:
        book = page.book
        if book.app.books.active.name != book.name:  # only then: on Mac this asks for one more permission
            book.activate()
        if not is_visible(page):
            page.visible = True
        page.select()
    except Exception:
        log.exception("A sheet could not be shown")


def _choices(name: str) -> Iterator[str]:
    yield name
    yield f"{name} (coplan)"
    yield from (f"{name} (coplan {number})" for number in count(2))


@contextmanager
def _explained(message: str) -> Iterator[None]:
    try:
        yield
    except Exception as fault:
        log.exception(message)
        raise CoplanError(message) from fault
