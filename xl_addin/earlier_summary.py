"""A Summary from release 0.1, which lacks the rows that now stand above "What limits profit".

Inserting those rows, and not only writing further down, has Excel move the planner's formulas with their figures.
"""

from dataclasses import replace

import xlwings as xw

from coplan.workbook.report.summary.places import DECISION, LIMITS_TITLE
from coplan.workbook.sheet import MAX_COLUMNS, Area
from xl_addin.log import log
from xl_addin.source import cells, read_cell

NOT_MOVED = (
    f"From row {DECISION.top + 1}, the figures on Summary now stand {DECISION.height} rows lower. "
    "Check any formulas of yours that point at them."
)


def is_earlier(page: xw.Sheet) -> bool:
    return read_cell(page, Area(DECISION.top, 0)) == LIMITS_TITLE


def make_room(page: xw.Sheet) -> bool:
    """Whether Excel did. That is looked at, as Mac may refuse in silence."""
    try:
        cells(page, replace(DECISION, width=MAX_COLUMNS)).insert("down")
    except Exception:
        log.info("Excel refused to insert rows", exc_info=True)
    return not is_earlier(page)
