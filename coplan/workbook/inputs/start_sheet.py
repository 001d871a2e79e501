"""The first sheet of a new workbook: how to start. Nothing on it is read."""

from coplan.workbook.layout import (
    CAPACITY,
    CROSS_EFFECTS,
    FORECAST,
    HISTORY,
    PRODUCTS,
    SEASONALITY,
    SETTINGS,
    START,
    WHAT_IF,
)
from coplan.workbook.sheet import HEADING, NOTE, TITLE, Area, Sheet, Style

_SECTIONS = {
    "How to start": [
        (
            f"1  {PRODUCTS}",
            "Enter each product's demand and costs. Demand at a price P is α − βP, times the seasonality.",
        ),
        (f"2  {CAPACITY}", "Enter what each machine or line has available in each period."),
        (f"3  {SEASONALITY}", "Enter how demand rises and falls. Blank means 1: an ordinary period."),
        (f"4  {SETTINGS}", "Set the advertising budget, and whether prices may change from period to period."),
        ("5  Optimize", "Click Optimize on the Coplan tab. Without the add-in, save and run: coplan solve FILE.xlsx"),
    ],
    "Making it your own": [
        ("Yellow cells", "These are your inputs. Select one to see what it means. Formulas are fine."),
        ("Another product", f"Add a row to {PRODUCTS}, and one with the same name to {SEASONALITY}."),
        ("Another period", f"Add a column to {CAPACITY}, {SEASONALITY} and any other sheet that has periods."),
        (
            "No α and β?",
            f"Paste past sales into {HISTORY}, or start from a forecast: coplan new FILE.xlsx --forecast",
        ),
        (
            "More inputs",
            f"On {PRODUCTS}, click the + above Curves, Prices, Lots, Stock or another subject. All may stay blank.",
        ),
        ("Publishable prices", f"On {SETTINGS}, give a price step and ending, review dates, or the largest change."),
        ("Related products", f"On {CROSS_EFFECTS}, list the products that take sales from each other."),
        ("Values by period", f'Add a sheet shaped like {SEASONALITY}, named "Unit cost" or "Overtime cost", say.'),
        (
            "Questions",
            f"On {WHAT_IF}, list values to try: Capacity at 40, 50 and +10%, say. Or turn on Compare strategies.",
        ),
    ],
}
_WITH_FORECAST = {  # the lines that differ, by their label above
    f"1  {PRODUCTS}": (f"1  {PRODUCTS}", "Enter each product's price today, its elasticity and its costs."),
    f"2  {CAPACITY}": (f"2  {FORECAST}", "Enter the units that you expect to sell in each period at today's price."),
    f"3  {SEASONALITY}": (f"3  {CAPACITY}", "Enter what each machine or line has available in each period."),
    "Another product": ("Another product", f"Add a row to {PRODUCTS}, and one with the same name to {FORECAST}."),
    "Another period": ("Another period", f"Add a column to {FORECAST}, {CAPACITY} and any other sheet with periods."),
    "No α and β?": (
        "Elasticity",
        "2 means that a price 1% higher sells 2% less. To keep a price, choose the curve fixed and a Given price.",
    ),
    "Values by period": ("Values by period", f'Add a sheet shaped like {FORECAST}, named "Unit cost", say.'),
}
_LIVE = {  # xlwings can neither give a cell help nor fold columns
    "Yellow cells": "These are your inputs. Formulas are fine. For help on every cell, run: coplan new FILE.xlsx",
    "More inputs": f"Scroll right on {PRODUCTS} for stock, price limits, orders and other curves. They may stay blank.",
}


def start_sheet(units: str | None, live: bool, forecast: bool = False) -> Sheet:
    subtitle = units or "Use any units, but the same ones for quantity and for money on every sheet."
    sheet = Sheet(START, [["Prices, production and advertising, planned together"], [subtitle]], gridlines=False)
    sheet.widths = [(0, 1, 20), (1, 1, 100)]
    sheet.styles = [(Area(0, 0), TITLE), (Area(1, 0), NOTE)]
    for heading, usual in _SECTIONS.items():
        lines = [_WITH_FORECAST.get(line[0], line) for line in usual] if forecast else usual
        top = len(sheet.rows) + 1
        sheet.rows += [[], [heading]]
        sheet.rows += [[label, _LIVE.get(label, words) if live else words] for label, words in lines]
        sheet.styles += [(Area(top, 0), HEADING), (Area(top + 1, 0, len(lines)), Style(bold=True))]
    return sheet
