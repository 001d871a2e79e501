"""A document to its result sheets: the one thing that both `coplan solve` and the Optimize button do."""

from collections.abc import Sequence
from dataclasses import dataclass

from coplan.analysis.gain import Gain, gain_over_today, was_interrupted
from coplan.earlier import EarlierPlan
from coplan.errors import CoplanError, Problem
from coplan.result import Result
from coplan.wording import Say, amount, percent_up
from coplan.workbook.document import Document
from coplan.workbook.grid import Book
from coplan.workbook.report import charts, summary
from coplan.workbook.report.action_sheets import CHANGES_SHEETS, ORDERS_SHEETS, order_sheets, price_change_sheets
from coplan.workbook.report.analysis_sheets import ANALYSIS_SHEETS, analysis_sheets
from coplan.workbook.report.plan_sheets import (
    CAPACITY_SHEET,
    PLAN_SHEETS,
    PRODUCT_SHEETS,
    capacity_sheet,
    long_sheets,
    product_sheets,
)
from coplan.workbook.sheet import Sheet
from coplan.workbook.solving import located, solve_document, warnings_for

RESULT_SHEETS = (
    summary.NAME,
    *PRODUCT_SHEETS,
    *PLAN_SHEETS,
    CAPACITY_SHEET,
    charts.NAME,
    *CHANGES_SHEETS,
    *ORDERS_SHEETS,
    *ANALYSIS_SHEETS,
)


@dataclass(frozen=True)
class Outcome:
    result: Result
    sheets: list[Sheet]
    warnings: list[Problem]
    gain: Gain | str  # or why there is no figure


def run(
    document: Document,
    source: str,
    *,
    book: Book | None = None,
    progress: Say | None = None,
    searching: Say | None = None,
    previous_profit: float | None = None,
    start: EarlierPlan | None = None,
) -> Outcome:
    """`source` is the file's name, for Summary. With `book`, which it was read from, problems name their cells.

    `searching` is told in place of `progress` while a search is under way, and may end it as Ctrl-C does.
    """
    result = solve_document(document, book, searching or progress, start)
    gain = gain_over_today(result, document.settings, searching or progress)
    analyses, doubts = _analyses(document, result, was_interrupted(gain), searching or progress)
    warnings = list(dict.fromkeys(warnings_for(document, book, result) + located(book, doubts)))
    if progress:
        progress(f"Profit {amount(result.profit)}, gap {percent_up(result.gap)}. Writing the results")
    sheets = report(document, result, gain, source, warnings, previous_profit)
    return Outcome(result, sheets + analyses, warnings, gain)


def report(
    document: Document,
    result: Result,
    gain: Gain | str,
    source: str,
    warnings: Sequence[Problem] = (),
    previous_profit: float | None = None,
) -> list[Sheet]:
    return [
        summary.summary_sheet(document, result, gain, source, warnings, previous_profit),
        *product_sheets(result),
        *long_sheets(result),
        capacity_sheet(result),
        charts.charts_sheet(result, gain),
        *price_change_sheets(result),
        *order_sheets(result),
    ]


def _analyses(
    document: Document, result: Result, interrupted: bool, progress: Say | None
) -> tuple[list[Sheet], list[Problem]]:
    """The plan is kept whatever becomes of the analyses, and Ctrl-C stops them all."""
    if not (document.settings.compare or document.settings.stress or document.what_if or document.history):
        return [], []
    stopped = Problem("The run was interrupted, so the analyses are left out. Solve again to get them.")
    if interrupted or result.status == "interrupted":
        return [], [stopped]
    try:
        return analysis_sheets(document, result, progress)
    except KeyboardInterrupt:
        return [], [stopped]
    except CoplanError as error:
        return [], [Problem("The analyses are left out, for the reason that follows."), *error.problems]
