"""What if we are wrong: one sentence, one table and one chart."""

from dataclasses import replace

from coplan.analysis.stress_cases import TITLES, StressTest
from coplan.workbook.report.analysis_page import GAP_FORMAT, Page, gap_cell
from coplan.workbook.sheet import WARNING, Content, Sheet, Style

NAME = "Stress test"
_MEANINGS = {
    "profit": "The plan's prices and advertising are kept, and production is planned again.",
    "today": "Prices stay as they are; production and advertising are planned for the changed demand.",
    "best": "Everything is planned for the changed demand.",
}
_CHANGES = (
    "An elasticity of 2 that is 30% higher is 2.6. Each curve is turned about today's price, or else about the plan's "
    "average price."
)


def stress_sheet(test: StressTest) -> Sheet:
    page = Page(NAME, "What if we are wrong")
    page.say([test.finding], Style(bold=True))
    page.say(test.warnings, WARNING)
    names = list(test.planned.figures)
    shape = page.shape_for(figure.profit for case in test.shown for figure in case.figures.values())
    header = ["Case", *(TITLES[name] for name in names), "Widest gap"]
    rows: list[list[Content]] = [
        [case.label, *(figure.profit for figure in case.figures.values()), gap_cell(case.least_proven)]
        for case in test.shown
    ]
    if test.has_today:
        header[1:1] = ["Gain", "Verdict"]
        for row, case in zip(rows, test.shown, strict=True):
            row[1:1] = [case.gain, case.verdict]
    table = page.table("Profit", header, rows, shape)
    page.column(table, table.width - 1, Style(number_format=GAP_FORMAT))
    if test.has_today:
        page.chart("column", "Gain over today's prices", ("Case", "Gain in profit"), replace(table, width=2))
    else:
        page.chart("column", "Profit if we are wrong", ("Case", "Profit"), replace(table, width=3))
    page.keep_room(1, wide=True)
    page.heading("Notes")
    page.say(test.notes)
    page.say([*(f"{TITLES[name]}: {_MEANINGS[name]}" for name in names), _CHANGES])
    return page.finished()
