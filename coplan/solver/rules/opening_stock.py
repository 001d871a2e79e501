"""The opening stock is at hand in the first period, already paid for."""

from coplan.model.arrays import Arrays
from coplan.solver.rules.base import Rule
from coplan.solver.terms import Terms


class OpeningStock(Rule):
    fields = ("opening_stock",)

    def is_active(self, data: Arrays) -> bool:
        return bool(data.opening_stock.any())

    def narrow(self, terms: Terms, data: Arrays) -> None:
        terms.inflow[:, 0] += data.opening_stock
