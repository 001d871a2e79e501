"""Where no sales may be lost, sales equal demand. It is part of each cell's best response."""

from coplan.model.arrays import Arrays
from coplan.solver.rules.base import Rule


class AllServed(Rule):
    fields = ("allow_lost_sales",)

    def is_active(self, data: Arrays) -> bool:
        return not data.allow_lost_sales
