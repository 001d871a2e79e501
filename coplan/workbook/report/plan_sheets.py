"""The result sheets that are plain tables: a header in row 1, names in column A, and nothing else.

A cell keeps its place for as long as the products, resources and periods keep theirs, so formulas may point at it.
"""

from collections.abc import Sequence

import numpy as np

from coplan.arrears import arrears_of
from coplan.model.curves import Array
from coplan.plan import SAME_PRICE, TOLERANCE, Plan
from coplan.result import Result
from coplan.workbook.report.figures import RIGHT, cells, figure_width, figures, places_for, ratio, text_width
from coplan.workbook.sheet import HEADER, MAX_ROWS, NOTE, Area, Content, Sheet, Style

PRODUCT_SHEETS = ("Prices", "Production", "Setups", "Advertising")
PLAN_SHEETS = ("Plan", "Plan 2")  # the largest model allowed has under twice the rows that a sheet holds
CAPACITY_SHEET = "Capacity use"
CHANGE_COST, CROSS_DEMAND = "Price change cost", "Demand from others' prices"  # headers

Column = tuple[Array, int | None]  # values, and their decimal places; None for a percentage

_CENTS, _MOST_POINT_PLACES = 2, 8
_MOST_TYPED_PLACES = 4  # a price today that has more is an average, and no price point


def price_places(prices: Array) -> int:
    """A price always shows its cents."""
    return max(_CENTS, places_for(prices))


def planned_price_places(plan: Plan) -> int:
    """Enough to show every price point in full, so that 1.295 is never read as 1.30."""
    data = plan.data
    has_points = (data.price_step > 0) | ~np.isnan(data.price_list).all(axis=1)
    price, today = plan.price[has_points], data.today_price[has_points, None]
    points = _places_showing(price[price != today], _MOST_POINT_PLACES)
    return max(price_places(plan.price), points, _places_showing(today, _MOST_TYPED_PLACES))


def _places_showing(prices: Array, most: int) -> int:
    """The fewest that show all of `prices` in full; 0 if even `most` do not, as with thirds."""
    prices = np.unique(np.nan_to_num(prices))
    enough = (n for n in range(most + 1) if np.allclose(prices.round(n), prices, rtol=SAME_PRICE, atol=0))
    return next(enough, 0)


def product_sheets(result: Result) -> list[Sheet]:
    """A row per product and a column per period."""
    plan, periods = result.plan, result.model.periods
    names = [[product.name] for product in result.model.products]
    tables = (
        (plan.price, planned_price_places(plan)),
        (plan.production, places_for(plan.production)),
        (plan.setup, 0),
        (plan.advertising, places_for(plan.advertising)),
    )
    sheets = []
    for name, (values, places) in zip(PRODUCT_SHEETS, tables, strict=True):
        sheet = table(name, ["Product", *periods], names, values)
        sheet.styles.append((Area(1, 1, *values.shape), figures(places, dash=values is not plan.price)))
        sheet.widths.append((1, len(periods), figure_width(values, places, text_width(periods, 10, 16))))
        sheets.append(sheet)
    return sheets


def plan_columns(result: Result) -> dict[str, Column]:
    """The figures of the Plan table by header, each (J, T). Those that only some plans have come last."""
    plan, costs = result.plan, result.plan.costs
    units, money = places_for(plan.sales), places_for(plan.revenue)
    held = np.abs(plan.stock) > TOLERANCE * plan.size  # any less is the solver's rounding
    columns: dict[str, Column] = {
        "Price": (plan.price, planned_price_places(plan)),
        "Demand": (plan.demand, units),
        "Sales": (plan.sales, units),
        "Lost sales": (plan.lost_sales, units),
        "Production": (plan.production, units),
        "Setup": (plan.setup, 0),
        "Stock": (plan.stock * held, units),
        "Revenue": (plan.revenue, money),
        "Production cost": (costs["production"], money),
        "Holding cost": (costs["holding"] * held, money),
        "Setup cost": (costs["setup"], money),
        "Advertising": (plan.advertising, money),
        "Product profit": (plan.revenue - sum(costs.values()), money),
    }
    if plan.data.lead_time.any():
        columns["Arrivals"] = (plan.arrivals, units)
    if plan.data.receipts.any():
        columns["Receipts"] = (plan.data.receipts, units)
    for arrears in arrears_of(plan):
        columns[arrears.label] = (arrears.units, units)
        columns[f"{arrears.label} cost"] = (arrears.cost, money)
    if plan.data.price_change_cost.any():
        columns[CHANGE_COST] = (costs.get("price_change", np.zeros(plan.data.shape)), money)
    if plan.data.crossed.any():
        columns[CROSS_DEMAND] = (plan.cross_demand, units)
    return columns


def long_sheets(result: Result) -> list[Sheet]:
    """A row per product and period. Products that would pass Excel's last row go on to a second sheet."""
    model, columns = result.model, plan_columns(result)
    names, most = [product.name for product in model.products], (MAX_ROWS - 1) // len(model.periods)
    sheets = []
    for name, first in zip(PLAN_SHEETS, range(0, len(names), most), strict=False):
        part = {header: (values[first : first + most], places) for header, (values, places) in columns.items()}
        sheets.append(_long_table(name, "Product", names[first : first + most], model.periods, part))
    return sheets


def capacity_sheet(result: Result) -> Sheet:
    """A row per resource and period. The last three columns appear once the model has overtime or setup times."""
    plan, data, model = result.plan, result.plan.data, result.model
    if not model.resources:
        note = "There is no resource, so capacity does not limit this plan."
        return Sheet(CAPACITY_SHEET, [[note]], [(Area(0, 0), NOTE)], [(0, 1, 60)])
    units, spare = places_for([data.capacity, plan.used]), data.capacity - plan.used
    columns: dict[str, Column] = {
        "Capacity": (data.capacity, units),
        "Used": (plan.used, units),
        "Spare": (np.where(spare > TOLERANCE * data.capacity, spare, 0.0), units),
        "Share used": (ratio(plan.used, data.capacity), None),
        "Worth of one more unit": (result.shadow_price, places_for(result.shadow_price)),
    }
    if data.overtime_limit.any() or data.setup_time.any():
        columns["Used by setups"] = (data.setup_time @ plan.setup, units)
        columns["Overtime"] = (plan.overtime, units)
        columns["Overtime cost"] = (plan.overtime_cost, places_for(plan.overtime_cost))
    return _long_table(CAPACITY_SHEET, "Resource", [r.name for r in model.resources], model.periods, columns)


def _long_table(name: str, owner: str, items: list[str], periods: Sequence[str], columns: dict[str, Column]) -> Sheet:
    labels = [[item, period] for item in items for period in periods]
    values = np.column_stack([values.ravel() for values, _ in columns.values()])
    sheet = table(name, [owner, "Period", *columns], labels, values)
    sheet.widths.append((1, 1, text_width(periods, 10, 24)))
    for left, (header, (values, places)) in enumerate(columns.items(), 2):
        style = Style(number_format="0.0%", align="right") if places is None else figures(places, header != "Price")
        sheet.styles.append((Area(1, left, len(labels)), style))
        sheet.widths.append((left, 1, figure_width(values, places or 0, text_width([header], 11))))
    return sheet


def table(name: str, header: list[Content], labels: list[list[str]], values: Array) -> Sheet:
    """Each row is its `labels`, which stay in view, and then its `values`."""
    frozen = len(header) - values.shape[1]
    return Sheet(
        name,
        rows=[header, *(label + row for label, row in zip(labels, cells(values), strict=True))],
        styles=[(Area(0, 0, 1, len(header)), HEADER), (Area(0, frozen, 1, len(header) - frozen), RIGHT)],
        widths=[(0, 1, text_width({label[0] for label in labels}))],
        freeze=(1, frozen),
    )
