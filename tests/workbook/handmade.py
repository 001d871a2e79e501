"""Results made without the solver, so that the report is tested against figures worked out by hand."""

import numpy as np
import pytest

from coplan.model import Model, Product, Resource
from coplan.model.arrays import Arrays
from coplan.plan import Plan
from coplan.result import Limit, Progress, Result
from coplan.workbook.document import Document
from coplan.workbook.report.summary.places import FIGURES_LEFT
from coplan.workbook.run import report


def result_of(model, price, sales, production, advertising=0.0, **given):
    data = Arrays.of(model)
    price, sales, production, advertising = (
        np.broadcast_to(np.array(table, dtype=float), data.shape) for table in (price, sales, production, advertising)
    )
    plan = Plan(data, price, sales, production, (production > 0) * 1.0, advertising)
    usual = {"status": "optimal", "bound": plan.profit, "seconds": 0.5, "iterations": 1, "budget_worth": 0.0}
    usual |= {"shadow_price": np.zeros(data.capacity.shape), "limits": (), "history": ()}
    return Result(model=model, plan=plan, **usual | given)


def caps(**given):
    """Cap: revenue 720, less 230 to make, 15 to hold, 60 of setups and 4 of advertising, is 411; it loses 5 sales.

    Contract: 120 less 30 is 90. The line runs 10 and 20 over in Jan and Feb, which costs 60. The profit is 441.
    """
    products = [
        Product("Cap", alpha=100, beta=10, unit_cost=2, holding_cost=0.5, setup_cost=20, ad_effect=5, max_price=7),
        Product("Contract", demand="fixed", alpha=10, price=4, unit_cost=1),
    ]
    line = Resource("Line", 50, overtime_cost=2, overtime_limit=20)
    model = Model(["Jan", "Feb", "Mar"], products, [line], ad_budget=4)
    usual = {
        "shadow_price": np.array([[2.0, 2.5, 0.0]]),
        "budget_worth": 0.75,
        "limits": (Limit("max_price", "Cap", (1,), 12.5),),
        "history": (Progress(0.1, -np.inf, 900), Progress(0.2, 400, np.inf), Progress(0.3, 430, 450)),
    }
    prices, sales, made = [[6, 7, 6], [4] * 3], [[50, 30, 35], [10] * 3], [[50, 60, 5], [10] * 3]
    return result_of(model, prices, sales, made, [[4, 0, 0], [0] * 3], **usual | given)


def _packs_model():
    """Large sells 500 − 40P. Small sells 100 at today's prices, and 20 more for each 1 on Large's price."""
    limits = {"min_price": 1, "max_price": 12, "today_volume": 100}
    large = Product("Large", today_price=10, elasticity=4, unit_cost=4.25, price_step=1, price_change_cost=18, **limits)
    small = Product("Small", today_price=5, elasticity=2, unit_cost=3, cross_elasticity={"Large": 2}, **limits)
    return Model(["Jan", "Feb", "Mar"], [large, small], max_price_index=1.02)


def packs(**given):
    """Large is cut to 9 in Feb, and earns 575 + 665 + 665 − 18 = 1,887. Small earns 200 + 160 + 160 = 520."""
    sales = [[100, 140, 140], [100, 80, 80]]
    return result_of(_packs_model(), [[10, 9, 9], [5, 5, 5]], sales, sales, **given)


def packs_today(**given):
    """Large earns 1,725, and Small 600."""
    return result_of(_packs_model(), [[10], [5]], 100, 100, **given)


def catalogue(products, periods=4, resources=1, names=None):
    """Product j, from 1, sells j units in every period at a price of 5, and spends j on advertising."""
    names = names or [f"P{j}" for j in range(1, products + 1)]
    items = [Product(name, alpha=2 * j, beta=j / 5, ad_effect=1e-12) for j, name in enumerate(names, 1)]
    lines = [Resource(f"R{r}", products**2 * r) for r in range(1, resources + 1)]
    model = Model([f"W{t}" for t in range(1, periods + 1)], items, lines, ad_budget="unlimited")
    volume = np.arange(1, products + 1)[:, None]
    return result_of(model, 5, volume, volume, volume)


def sheets_of(result, warnings=(), previous_profit=None, gain="Not known.", **document):
    sheets = report(Document(result.model, **document), result, gain, "plan.xlsx", warnings, previous_profit)
    return {sheet.name: sheet for sheet in sheets}


def row_of(sheet, label):
    """The cells after the first that is `label` in column A, without the blanks or the figures behind charts."""
    return next([cell for cell in row[1:FIGURES_LEFT] if cell is not None] for row in sheet.rows if row[:1] == [label])


def text_of(sheet):
    return " ".join(cell for row in sheet.rows for cell in row if isinstance(cell, str))


def assert_lists_add_up_to_plan(sheets, model):
    """From rows by sheet name: replay the price changes from today's prices, and book the orders."""
    plan, changes, orders = (
        [dict(zip(header, row, strict=False)) for row in rows]
        for header, *rows in (sheets[name] for name in ("Plan", "Price changes", "Orders"))
    )
    moves = {(change["Product"], change["Period"]): change for change in changes}
    starts, dues = ({(o["Product"], o[date]): o["Quantity"] for o in orders} for date in ("Start", "Due"))
    assert (len(moves), len(starts)) == (len(changes), len(orders))
    prices = {product.name: product.today_price for product in model.products}
    for row in plan:
        name, cell = row["Product"], (row["Product"], row["Period"])
        move = moves.pop(cell, {})
        if move:
            assert (move["From"], move["To"]) == (pytest.approx(prices[name]), row["Price"])
        prices[name] = (prices[name] or row["Price"]) + move.get("Change", 0)
        assert prices[name] == pytest.approx(row["Price"])
        assert move.get("Cost", 0) == row.get("Price change cost", 0)
        assert starts.pop(cell, 0) == row["Production"]
        assert dues.get(cell, 0) == row.get("Arrivals", row["Production"])
    assert not moves and not starts
