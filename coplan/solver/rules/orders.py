"""Each period sells at least its committed orders, at that period's price."""

from collections.abc import Iterator

import numpy as np

from coplan.errors import Problem
from coplan.model import Model
from coplan.model.arrays import Arrays
from coplan.solver.program.factory import Factory
from coplan.solver.rules.base import Binding, Rule, Shortfall, figure, product_problem
from coplan.solver.rules.margins import Margins
from coplan.solver.terms import Terms


class Orders(Rule):
    fields = ("min_sales",)

    def is_active(self, data: Arrays) -> bool:
        return bool(data.min_sales.any())

    def narrow(self, terms: Terms, data: Arrays) -> None:
        terms.orders = np.maximum(terms.orders, data.min_sales)

    def add_rows(self, factory: Factory) -> None:
        orders = factory.data.min_sales
        factory.keep("min_sales", orders, factory.sales, where=orders > 0)

    def explain(self, shortfall: Shortfall, model: Model, data: Arrays) -> Problem:
        orders = data.min_sales[shortfall.item, shortfall.period]
        reached = figure(orders - shortfall.amount, -1)
        message = (
            f"committed orders are {figure(orders)}, but demand reaches only {reached} at the prices allowed. "
            f"Lower the orders to {reached}, or allow a lower price."
        )
        return product_problem(model, shortfall, message)

    def bindings(self, margins: Margins) -> Iterator[Binding]:
        gain = margins.unit_worth - margins.price + margins.gain_by_unpinning
        yield Binding("min_sales", margins.at_orders, gain, margins.data.min_sales)
