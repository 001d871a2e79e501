"""The strategies side by side, and what each step is worth."""

from dataclasses import replace

from coplan.analysis.comparison import Comparison
from coplan.analysis.figure import Figure
from coplan.analysis.strategies import LABELS
from coplan.workbook.report.analysis_page import GAP_FORMAT, Page, gap_cell
from coplan.workbook.sheet import Area, Content, Sheet, Style

NAME = "Comparison"
_MOST_NARROW = 5  # strategies whose names fit under a chart of half the page
_GAINS = {
    "constant": "Dynamic prices",
    "no_advertising": "Advertising",
    "uncoordinated": "Coordination",
    "today": "New prices",
    "free_prices": "Price rules",
    "stand_alone": "Cross effects",
}
_MEANINGS = {
    "dynamic": "A price for every period.",
    "constant": "One price per product.",
    "no_advertising": "Your pricing, with a budget of 0.",
    "uncoordinated": "Marketing sets prices and advertising first; operations then does its best.",
    "today": "Prices stay as they are; production and advertising are planned.",
    "free_prices": "No price points, reviews, index, or limits and costs of a change. Price limits and locks stay.",
    "stand_alone": "Prices and advertising ignore the cross effects; production is planned for the true demand.",
}


def comparison_sheet(comparison: Comparison) -> Sheet:
    page = Page(NAME, "What each way of planning earns")
    page.say(comparison.findings.values(), None)
    page.say(comparison.notes)
    rows = [[comparison.label(name), f.profit, f.bound, gap_cell(f), f.state] for name, f in comparison.items()]
    shape = page.shape_for(figure.profit for figure in comparison.values())
    table = page.table("Profit", ["Strategy", "Profit", "Upper bound", "Gap", "Status"], rows, shape)
    page.column(table, 3, Style(number_format=GAP_FORMAT))
    page.chart("column", "Profit by strategy", ("Strategy", "Profit"), Area(table.top, 0, table.height, 2))
    rows = [[_GAINS[name], *_gain(comparison.rival_of(name), comparison[name])] for name in comparison.findings]
    table = page.table("What each is worth", ["Step", "Gain", "Share"], rows, shape)
    page.column(table, 2, Style(number_format="0.00%"))
    page.chart("column", "What each step is worth", ("Step", "Gain in profit"), Area(table.top, 0, table.height, 2))
    page.keep_room(2, wide=len(comparison) > _MOST_NARROW)
    page.say(f"{LABELS[name]}: {_MEANINGS[name]}" for name in comparison)
    return replace(page.finished(), one_page=True)


def _gain(plan: Figure, other: Figure) -> list[Content]:
    if plan.profit is None or other.profit is None:
        return [None, "No plan"]
    if not (plan.beats(other) or other.beats(plan)):
        return [None, "Within gaps"]
    return [plan.profit - other.profit, plan.profit / other.profit - 1 if other.profit > 0 else None]
