"""Where things stand on Summary. Rows and columns count from 0."""

from collections.abc import Sequence
from dataclasses import replace

from coplan.workbook.report.figures import RIGHT, number_format
from coplan.workbook.sheet import HEADER, HEADING, Area, Content, Sheet, Style

NAME = "Summary"
WIDTH = 10  # columns
NOTICE = Area(1, 0, 1, WIDTH + 1)  # kept free for the notice that the results are out of date; see marks.notice_row
PROFIT = Area(2, 1)
GAP_ROW, WARNINGS_ROW = 5, 9
DECISION = Area(11, 0, 32, WIDTH)  # release 0.1 lacks these rows: see xl_addin/earlier_summary.py
LIMITS_TITLE = "What limits profit"
LIMITS_TOP = DECISION.top + DECISION.height
LIMITS_ROW, ACCOUNTS_TOP = LIMITS_TOP + 6, LIMITS_TOP + 7
FIGURES_LEFT = 16  # of the figures behind the charts, which is clear of the widest table

LINE = 135  # characters that fit from column B to the last
MOST_LISTED = 20
TABLE_HEADER = replace(HEADER, wrap=None)  # a long header runs on into the blank cells beside it

Row = list[Content]


def lead_figure(places: int) -> Style:
    """For a figure in column B that starts a sentence in column C."""
    return Style(number_format=number_format(places), align="left", bold=True)


def section(sheet: Sheet, title: str, header: Sequence[Content], rows: list[Row], text_from: int = 0) -> int:
    """Add a table at the bottom, and return its first row of data. Its columns hold figures up to `text_from`."""
    top = len(sheet.rows) + 3
    sheet.rows += [[], [title], list(header), *rows]
    sheet.styles += [(Area(top - 2, 0), HEADING), (Area(top - 1, 0, 1, max(WIDTH, len(header))), TABLE_HEADER)]
    if numbers := (text_from or len(header)) - 1:
        sheet.styles.append((Area(top - 1, 1, 1, numbers), RIGHT))
    return top
