"""A lot arrives some periods after it starts. Receipts are lots that are already on their way."""

from collections.abc import Iterator

import numpy as np

from coplan.errors import Problem
from coplan.model import Model
from coplan.model.arrays import Arrays
from coplan.solver.rules.base import Binding, Rule, Shortfall, figure, product_problem
from coplan.solver.rules.margins import Margins
from coplan.solver.terms import Terms


class LeadTime(Rule):
    fields = ("lead_time",)

    def is_active(self, data: Arrays) -> bool:
        return bool(data.lead_time.any())

    def narrow(self, terms: Terms, data: Arrays) -> None:
        terms.lead = data.lead_time

    def explain(self, shortfall: Shortfall, model: Model, data: Arrays) -> Problem:
        message = (
            f"{figure(shortfall.amount, 1)} more units are needed before any new lot can arrive. Enter receipts or "
            "more opening stock, shorten the lead time, or enter a backlog cost or a stock shortfall cost."
        )
        return product_problem(model, shortfall, message)

    def bindings(self, margins: Margins) -> Iterator[Binding]:
        """A unit that could arrive sooner would be worth more than it costs."""
        data = margins.data
        waiting = np.arange(data.shape[1]) == data.lead_time[:, None] - 1
        worth = np.minimum(margins.unit_worth, margins.price.max(axis=1, keepdims=True))
        yield Binding("lead_time", waiting, worth - margins.unit_cost[:, :1], margins.plan.size)


class Receipts(Rule):
    fields = ("receipts",)

    def is_active(self, data: Arrays) -> bool:
        return bool(data.receipts.any())

    def narrow(self, terms: Terms, data: Arrays) -> None:
        terms.inflow += data.receipts
