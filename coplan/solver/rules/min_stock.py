"""Each period ends with at least its minimum stock. The closing stock is the last period's minimum."""

from collections.abc import Iterator

import numpy as np

from coplan.errors import Problem
from coplan.model import Model
from coplan.model.arrays import Arrays
from coplan.shapes import Bools
from coplan.solver.program.factory import Factory
from coplan.solver.rules.base import Binding, Rule, Shortfall, figure, product_problem
from coplan.solver.rules.margins import Margins
from coplan.solver.terms import Terms


class MinimumStock(Rule):
    fields = ("min_stock", "closing_stock")

    def is_active(self, data: Arrays) -> bool:
        return bool(data.min_stock.any())

    def narrow(self, terms: Terms, data: Arrays) -> None:
        terms.least_stock = np.where(data.min_stock > 0, data.min_stock, terms.least_stock)

    def add_rows(self, factory: Factory) -> None:
        least = factory.data.min_stock
        factory.keep("min_stock", least, factory.stock, where=least > 0)

    def explain(self, shortfall: Shortfall, model: Model, data: Arrays) -> Problem:
        _, product, period, amount = shortfall
        least = data.min_stock[product, period]
        if _is_closing_stock(model, data)[product, period]:
            shortfall = shortfall._replace(field="closing_stock")
        message = f"a stock of {figure(least)} cannot be reached. Lower it to {figure(least - amount, -1)}."
        return product_problem(model, shortfall, message)

    def bindings(self, margins: Margins) -> Iterator[Binding]:
        least = margins.data.min_stock
        binds = (least > 0) & (margins.plan.stock <= least + margins.near)
        closing = _is_closing_stock(margins.model, margins.data)
        yield Binding("min_stock", binds & ~closing, margins.carrying, least)
        yield Binding("closing_stock", binds & closing, margins.carrying, least)


def _is_closing_stock(model: Model, data: Arrays) -> Bools:
    """(J, T) where the limit comes from the closing stock."""
    closing = np.zeros(data.shape, dtype=bool)
    closing[:, -1] = [product.closing_stock for product in model.products] == data.min_stock[:, -1]
    return closing
