"""Results made without the solver, so that the report is tested against figures worked out by hand."""

import numpy as np

from coplan.model import Model, Product, Resource
from coplan.model.arrays import Arrays
from coplan.plan import Plan
from coplan.result import Limit, Progress, Result
from coplan.workbook.document import Document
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


def catalogue(products, periods=4, resources=1, names=None):
    """Product j, from 1, sells j units in every period at a price of 5, and spends j on advertising."""
    names = names or [f"P{j}" for j in range(1, products + 1)]
    items = [Product(name, alpha=2 * j, beta=j / 5, ad_effect=1e-12) for j, name in enumerate(names, 1)]
    lines = [Resource(f"R{r}", products**2 * r) for r in range(1, resources + 1)]
    model = Model([f"W{t}" for t in range(1, periods + 1)], items, lines, ad_budget="unlimited")
    volume = np.arange(1, products + 1)[:, None]
    return result_of(model, 5, volume, volume, volume)


def sheets_of(result, warnings=(), previous_profit=None, **document):
    sheets = report(Document(result.model, **document), result, "plan.xlsx", warnings, previous_profit)
    return {sheet.name: sheet for sheet in sheets}


def row_of(sheet, label):
    """The cells after the first that is `label` in column A, without the blanks."""
    return next([cell for cell in row[1:] if cell is not None] for row in sheet.rows if row[:1] == [label])


def text_of(sheet):
    return " ".join(cell for row in sheet.rows for cell in row if isinstance(cell, str))
