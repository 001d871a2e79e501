"""The Summary sheet.

Everything down to the last product keeps its cell from run to run, so formulas may point at it. The lists whose
length changes with the plan stand below that, and the top says where they are.
"""

from collections.abc import Sequence

from coplan.analysis.gain import Gain
from coplan.errors import Problem
from coplan.result import Result
from coplan.workbook.document import Document
from coplan.workbook.report.summary import accounts, decision, headline, limits, lists
from coplan.workbook.report.summary.places import ACCOUNTS_TOP, NAME, NOTICE, PROFIT, WIDTH
from coplan.workbook.sheet import Area, Sheet

__all__ = ["NAME", "NOTICE", "PROFIT", "summary_sheet"]


def summary_sheet(
    document: Document,
    result: Result,
    gain: Gain | str,
    source: str,
    warnings: Sequence[Problem],
    previous_profit: float | None,
) -> Sheet:
    sheet = Sheet(NAME, [[] for _ in range(ACCOUNTS_TOP)], gridlines=False, portrait=True)
    headline.add_headline(sheet, document, result, source)
    headline.add_comparisons(sheet, result, gain, previous_profit)
    charts_top = decision.add_decision(sheet, result, gain)
    limits.add_what_limits_profit(sheet, result)
    accounts.add_accounts(sheet, result)
    lists.add_warnings(sheet, warnings, source)
    lists.add_arrears(sheet, result)
    limits.add_resources(sheet, result)
    limits.add_costly_limits(sheet, result)
    lists.add_curves(sheet, document)
    sheet.print_area = Area(0, 0, len(sheet.rows), max(WIDTH + 1, *map(len, sheet.rows)))
    decision.add_charts(sheet, result, gain, charts_top)  # last, as their figures stand beside all the rest
    return sheet
