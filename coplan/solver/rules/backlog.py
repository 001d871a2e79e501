"""Units may be delivered late, at a cost for each period that they are outstanding."""

import numpy as np

from coplan.model.arrays import Arrays
from coplan.solver.program.factory import Factory
from coplan.solver.rules.base import Rule
from coplan.solver.terms import Terms


class Backlog(Rule):
    fields = ("backlog_cost",)

    def is_active(self, data: Arrays) -> bool:
        return bool(data.may_backlog.any())

    def narrow(self, terms: Terms, data: Arrays) -> None:
        terms.least_stock = np.where(data.may_backlog, -np.inf, terms.least_stock)
        terms.backlog_cost = np.where(data.may_backlog, data.backlog_cost, np.inf)

    def add_rows(self, factory: Factory) -> None:
        factory.pay(factory.backlog * factory.data.backlog_cost)
