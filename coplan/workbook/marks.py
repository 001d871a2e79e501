"""The hidden sheet that says which sheets are coplan's own, and whether the inputs have changed since the solve.

Its head claims each result sheet through a formula that points at it. Excel rewrites that formula when the sheet is
renamed or deleted, so a sheet that the planner later makes under the same name is never taken for ours.

Its body is a copy of the input sheets, with formulas that compare them cell by cell. While all are equal, one cell
shows a code for those inputs, and the notice on Summary looks for that code.
"""

import hashlib
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time

from coplan.workbook.grid import Book, Value
from coplan.workbook.report.summary import NAME as SUMMARY
from coplan.workbook.report.summary import NOTICE
from coplan.workbook.sheet import MAX_COLUMNS, MAX_ROWS, Area, Content, Formula, Sheet, address

RECORD = "coplan record"
SIGNATURE = "coplan record, version 1. It tells coplan's sheets from yours, and when inputs change. Do not edit it."
HEAD = Area(0, 0, 40, 5)  # the signature, then a row for each claim
VERDICT = Area(HEAD.height, 0)  # shows the inputs' code while they are as solved
CHANGED = "Out of date: an input sheet has changed since this plan was solved. Click Optimize again."

_SPARE_ROWS, _SPARE_COLUMNS = 50, 10  # blank cells watched beyond the inputs, where products and periods get added
_ANYTHING = Formula("=NA()")  # in the copy, a cell that is not compared

Rows = list[list[Content]]


@dataclass(frozen=True)
class Claim:
    """The sheet `name` holds our `role`. They differ where the planner had a sheet of that name first."""

    role: str
    name: str
    title: str | None = None  # what we left in A1; None while the sheet is being rewritten
    charts: tuple[str, ...] = ()  # titles of our charts that have no name to know them by

    @classmethod
    def of(cls, sheet: Sheet, name: str) -> "Claim":
        first = next((value for row in sheet.rows[:1] for value in row[:1]), None)
        return cls(sheet.name, name, first if isinstance(first, str) and first else None)


def stamp(results: list[Sheet], inputs: Book) -> list[Sheet]:
    """The result sheets of a new workbook, with the notice on Summary, followed by the hidden record."""
    claims = [replace(Claim.of(sheet, sheet.name), charts=tuple(c.title for c in sheet.charts)) for sheet in results]
    code = code_for(inputs)
    rows = head(claims) + body(inputs, code)
    marked = [with_notice(sheet, notice(code, RECORD)) if sheet.name == SUMMARY else sheet for sheet in results]
    return [*marked, Sheet(RECORD, rows, hidden=True)]


def with_notice(summary: Sheet, words: Content) -> Sheet:
    rows = [list(row) for row in summary.rows]
    rows += [[] for _ in range(NOTICE.top + 1 - len(rows))]
    rows[NOTICE.top] = notice_row(words)
    return replace(summary, rows=rows)


def notice_row(words: Content) -> list[Content]:
    """Plain words stand at the left. A formula stands beyond Summary's last column, and its words run back from there.

    It depends on every cell of the input sheets. Within the columns that a planner's lookup of Summary covers, it
    would make such a lookup on an input sheet a circular reference.
    """
    blanks: list[Content] = [None] * (NOTICE.width - 1)
    return [*blanks, words] if isinstance(words, Formula) else [words, *blanks]


def notice(code: str, record: str) -> Formula:
    """Blank while the inputs are those with this code. A copy of Summary kept from an older solve warns too."""
    verdict = f"{quoted(record)}!{address(VERDICT.top, VERDICT.left, pinned=True)}"
    return Formula(f'=IF(IFERROR({verdict}="{code}",FALSE),"","{CHANGED}")')


def code_for(inputs: Book) -> str:
    cells = repr([(grid.name, grid.rows) for grid in inputs.values()])
    return f"inputs {hashlib.sha256(cells.encode()).hexdigest()[:16]}"


def head(claims: Iterable[Claim]) -> Rows:
    """Always the whole of HEAD, so that one write replaces every claim or none."""
    rows: Rows = [[SIGNATURE, None, None, None, None]]
    for claim in claims:
        pointer = Formula(f"={quoted(claim.name)}!$A$1")
        rows.append([claim.role, claim.name, pointer, claim.title, "\n".join(claim.charts)])
    return rows + [[None] * HEAD.width for _ in range(HEAD.height - len(rows))]


def read_claims(formulas: Sequence[Sequence[str]]) -> list[Claim] | None:
    """From HEAD as the formula bar shows it, the claims whose sheet was neither renamed nor deleted.

    None if this is no record.
    """
    if formulas[0][0] != SIGNATURE:
        return None
    claims = []
    for role, name, pointer, title, charts in formulas[1:]:
        target = re.match(r"=(?:'((?:[^']|'')+)'|([^'!]+))!", pointer)
        if name and target and (target[2] or target[1].replace("''", "'")) == name:
            claims.append(Claim(role, name, title or None, tuple(charts.splitlines())))
    return claims


def body(inputs: Book, code: str) -> Rows:
    """The rows below the head: the verdict beside a count of differences for each sheet, then a copy of each."""
    counts: list[Content] = []
    copies: Rows = []
    top = VERDICT.top + 1
    for number, grid in enumerate(inputs.values(), 1):
        height = min(len(grid.rows) + _SPARE_ROWS, MAX_ROWS - top - (len(inputs) - number))
        width = min(max(map(len, grid.rows), default=0) + _SPARE_COLUMNS, MAX_COLUMNS)
        now = f"{quoted(grid.name)}!{Area(0, 0, height, width).address(pinned=True)}"
        then = Area(top, 0, height, width).address(pinned=True)
        # 1/EXACT is a number only where two cells are equal; an error in either makes it an error too.
        counts.append(Formula(f'=SUMPRODUCT((1-ISERROR({then}))*(1-ISNUMBER(1/EXACT({now}&"",{then}&""))))'))
        copies += [[_copy(value) for value in row] for row in grid.rows[:height]]
        copies += [[] for _ in range(height - len(grid.rows))]
        top += height
    counted = Area(VERDICT.top, VERDICT.left + 1, 1, max(len(counts), 1)).address(pinned=True)
    return [[Formula(f'=IF(SUM({counted})=0,"{code}","changed")'), *counts], *copies]


def _copy(value: Value) -> Content:
    """What Excel will find equal to the cell. Where that is in doubt the cell is not watched: no false alarms."""
    if value is None or isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    if isinstance(value, date) and value.year > 1904 and not (isinstance(value, datetime) and value.time() != time()):
        return Formula(f"=DATE({value.year},{value.month},{value.day})")  # right in both of Excel's date systems
    return _ANYTHING


def quoted(sheet_name: str) -> str:
    return "'{}'".format(sheet_name.replace("'", "''"))
