"""The sheets of a live workbook that are coplan's to rewrite. No other sheet is ever written to."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import xlwings as xw

from coplan.errors import CoplanError
from coplan.workbook import marks
from coplan.workbook.marks import SUMMARY, Claim
from coplan.workbook.report.summary import NOTICE, PROFIT
from coplan.workbook.sheet import Area, Content, Sheet
from xl_addin import direct, earlier_summary, painted
from xl_addin.charts import delete_charts
from xl_addin.live_book import LiveBook
from xl_addin.log import explained, log
from xl_addin.painted import Painted
from xl_addin.painter import Painter
from xl_addin.printing import set_up_printing
from xl_addin.record import Record
from xl_addin.source import Block, Rows, read_cell, read_cells, trimmed, used_block
from xl_addin.writing import as_read_back, fill, write_formulas

_CORNER = Area(0, 0)
_LOCKED = (
    "The sheet {} cannot be rewritten. If it is protected, choose Review > Unprotect Sheet, and click Optimize again. "
    "To keep it as it is, rename it: coplan then makes a new one."
)


@dataclass(frozen=True)
class _Untouched:
    """A sheet that is as the last click left it. `block` is its used range, and holds `rows`."""

    painted: Painted
    block: Block
    rows: Rows


class OurSheets:
    """Making one changes nothing. `claims` has our sheets by role; see `marks` for how they are known.

    A sheet whose title the planner has replaced has been put to another use. Its claim is dropped when it is looked at.
    """

    def __init__(self, live: LiveBook) -> None:
        self._live, self.record = live, Record(live)
        self._untouched: dict[str, _Untouched] = {}
        self.claims = self._recorded_claims()

    @property
    def names(self) -> set[str]:
        return {claim.name for claim in self.claims.values()}

    def page(self, role: str) -> xw.Sheet:
        return self._live.pages[self.claims[role].name]

    def read(self, role: str) -> Rows:
        """The cells of one of our sheets; none if there is no such sheet."""
        rows = read_cells(self.page(role)) if role in self.claims else []
        return rows if rows and self._keeps_title(role, rows) else []

    def profit(self) -> float | None:
        """Of the plan now on Summary."""
        if SUMMARY not in self.claims:
            return None
        rows = Block(self.page(SUMMARY), Area(0, 0, PROFIT.top + 1, PROFIT.left + 1)).read()
        value = rows[PROFIT.top][PROFIT.left]
        return value if self._keeps_title(SUMMARY, rows) and isinstance(value, float) else None

    def check_unprotected(self) -> None:
        """Fail before the solve, rather than half-way through writing its results."""
        for role, claim in list(self.claims.items()):
            page = self.page(role)
            if direct.is_protected(page) and self._keeps_title(role, [[read_cell(page, _CORNER)]]):
                raise CoplanError(_LOCKED.format(claim.name))
        if direct.is_protected(self.record.page):
            raise CoplanError(_LOCKED.format(self.record.name))

    def survey(self) -> None:
        """Look again before writing, as the planner may have worked on the sheets during the solve."""
        if self.record.name and not self._live.still_has(self.record.name):
            self._live.list_pages()
        self.record.read()
        self.claims = self._recorded_claims()
        layouts = self.record.layouts()
        self._untouched = {}
        for role in list(self.claims):
            self._look_at(role, layouts.get(role))

    def update_earlier_summary(self) -> bool:
        """After a survey, and before Summary is rewritten. False if the planner's formulas could not follow."""
        if SUMMARY not in self.claims or not earlier_summary.is_earlier(self.page(SUMMARY)):
            return True
        self._untouched.pop(SUMMARY, None)
        return earlier_summary.make_room(self.page(SUMMARY))

    def rewrite(self, sheets: Sequence[Sheet]) -> list[str]:
        """Paint each sheet in place, adding those that are missing. Return what Excel refused to draw."""
        self._add_missing(sheets)  # before any is cleared: adding is what a protected workbook refuses
        self.record.forget_layouts()  # until they are true again
        painter = Painter(self.record)
        for sheet in sheets:
            if not self._touch_up(sheet, painter):
                self._repaint(sheet, painter)
            self.claims[sheet.name] = Claim.of(sheet, self.claims[sheet.name].name)
        self.record.save(self.claims.values())
        self._remember(sheets, refused=painter.refused)
        return [what for refused in painter.refused.values() for what in refused]

    def notify(self, words: Content) -> None:
        """Put words in Summary's row for a warning, if there is a Summary."""
        if SUMMARY in self.claims:
            write_formulas(self.page(SUMMARY), [marks.notice_row(words)], NOTICE.top, NOTICE.left)

    def _recorded_claims(self) -> dict[str, Claim]:
        return {claim.role: claim for claim in self.record.claims if claim.name in self._live.pages}

    def _keeps_title(self, role: str, rows: Rows) -> bool:
        """Whether the sheet, which starts with `rows`, is still ours. If not, its claim is dropped."""
        title = self.claims[role].title
        if title is not None and [row[:1] for row in rows[:1]] != [[title]]:
            del self.claims[role]
        return role in self.claims

    def _look_at(self, role: str, last: Painted | None) -> None:
        page = self.page(role)
        block = used_block(page) if last else None
        if not (last and block and block.size <= 2 * painted.MOST_CELLS):  # blanks count here
            self._keeps_title(role, [[read_cell(page, _CORNER)]])
            return
        rows = trimmed(block.read())
        if self._keeps_title(role, rows) and last.matches(rows):
            self._untouched[role] = _Untouched(last, block, rows)

    def _add_missing(self, sheets: Sequence[Sheet]) -> None:
        missing = [sheet for sheet in sheets if sheet.name not in self.claims]
        if missing:
            self._live.list_pages()
        try:
            for sheet in missing:
                self.claims[sheet.name] = Claim(sheet.name, self._live.add_sheet(sheet.name))
        finally:
            self.record.save(self.claims.values())
        for sheet in missing:
            set_up_printing(self.page(sheet.name), sheet)

    def _remember(self, sheets: Sequence[Sheet], refused: Collection[str]) -> None:
        """A sheet on which Excel refused something is forgotten, so that the next click tries all of it again."""
        layouts = {role: found.painted for role, found in self._untouched.items()}
        for sheet in sheets:
            layouts.pop(sheet.name, None)
            if sheet.name not in refused and painted.can_touch_up(sheet):
                layouts[sheet.name] = Painted.of(sheet)
        self.record.remember_layouts(layouts.values())

    def _touch_up(self, sheet: Sheet, painter: Painter) -> bool:
        """Change only what differs from the last click. False if the sheet must be painted afresh."""
        found, claim = self._untouched.get(sheet.name), self.claims[sheet.name]
        if not found or not painted.can_touch_up(sheet):
            return False
        if found.painted.layout.gridlines != sheet.gridlines or Claim.of(sheet, claim.name) != claim:
            return False
        if not _update_values(found, sheet):
            log.info("%s did not take its new values", claim.name)
            return False
        painter.touch_up(found.block.page, sheet, found.painted.layout)
        return True

    def _repaint(self, sheet: Sheet, painter: Painter) -> None:
        page, claim = self.page(sheet.name), self.claims[sheet.name]
        if direct.is_protected(page):
            raise CoplanError(_LOCKED.format(claim.name))
        self.claims[sheet.name] = replace(claim, title=None)  # so that it stays ours if we get no further
        self.record.save(self.claims.values())
        with explained(_LOCKED.format(claim.name)):
            delete_charts(page, claim.charts)
            page.used_range.rows.hidden = False
            page.clear()
        if read_cell(page, _CORNER) is not None:  # Mac may ignore a command that it does not allow
            raise CoplanError(_LOCKED.format(claim.name))
        painter.paint(page, sheet)


def _update_values(found: _Untouched, sheet: Sheet) -> bool:
    """Whether the page now holds the sheet's values. They are read back, as Mac may refuse in silence."""
    rows = as_read_back(sheet.rows)
    block = found.block.holding(len(sheet.rows), max(map(len, sheet.rows), default=0))
    try:
        block.range.rows.hidden = False  # Excel neither clears nor fills rows that a filter hides
        if rows == found.rows:
            return True
        fill(block, sheet.rows)
    except Exception:  # merged cells, say, which clearing the sheet does away with
        log.info("Excel refused the values", exc_info=True)
        return False
    return trimmed(block.read()) == rows
