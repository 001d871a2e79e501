"""No period ends with more than its maximum stock."""

from collections.abc import Iterator

import numpy as np

from coplan.errors import Problem
from coplan.model import Model
from coplan.model.arrays import Arrays
from coplan.solver.program.factory import Factory
from coplan.solver.rules.base import Binding, Rule, Shortfall, figure, product_problem
from coplan.solver.rules.margins import Margins
from coplan.solver.terms import Terms

_LEAST_STAKE = 0.01  # of the product's size: a limit of 0 is ranked as if it were this


class MaximumStock(Rule):
    fields = ("max_stock",)

    def is_active(self, data: Arrays) -> bool:
        return bool(np.isfinite(data.max_stock).any())

    def narrow(self, terms: Terms, data: Arrays) -> None:
        terms.most_stock = np.minimum(terms.most_stock, data.max_stock)

    def add_rows(self, factory: Factory) -> None:
        most = factory.data.max_stock
        factory.keep("max_stock", factory.on_hand, most, where=np.isfinite(most))

    def explain(self, shortfall: Shortfall, model: Model, data: Arrays) -> Problem:
        most = data.max_stock[shortfall.item, shortfall.period]
        needed = figure(most + shortfall.amount, 1)
        causes = ["opening stock", "minimum lot"]
        causes += ["receipts"] * bool(data.receipts[shortfall.item].any())
        causes += ["lot multiple"] * bool(data.lot_multiple[shortfall.item])
        message = (
            f"stock cannot be brought below {needed}, and the maximum is {figure(most)}. "
            f"Raise the maximum stock to {needed}, or lower the {', '.join(causes)} or minimum price."
        )
        return product_problem(model, shortfall, message)

    def bindings(self, margins: Margins) -> Iterator[Binding]:
        plan = margins.plan
        binds = plan.stock >= margins.data.max_stock - margins.near
        yield Binding("max_stock", binds, -margins.carrying, np.maximum(plan.stock, _LEAST_STAKE * plan.size))
