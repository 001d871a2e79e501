"""Under constant pricing, a product has one price for all periods."""

from coplan.model.arrays import Arrays
from coplan.solver.rules.base import Rule
from coplan.solver.terms import Terms


class ConstantPrice(Rule):
    fields = ("pricing",)

    def is_active(self, data: Arrays) -> bool:
        return bool(data.constant.any())

    def narrow(self, terms: Terms, data: Arrays) -> None:
        terms.one_price |= data.constant
