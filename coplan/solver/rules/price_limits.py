"""Each price lies between its floor and its ceiling. A given price is a pair of equal limits."""

from collections.abc import Iterator

import numpy as np

from coplan.model.arrays import Arrays
from coplan.plan import TOLERANCE
from coplan.solver.rules.base import Binding, Rule
from coplan.solver.rules.margins import Margins
from coplan.solver.terms import Terms


class PriceLimits(Rule):
    fields = ("min_price", "max_price", "price")

    def is_active(self, data: Arrays) -> bool:
        return bool(data.min_price.any() or np.isfinite(data.max_price).any())

    def narrow(self, terms: Terms, data: Arrays) -> None:
        terms.floor = np.maximum(terms.floor, data.min_price)
        terms.ceiling = np.minimum(terms.ceiling, data.max_price)

    def bindings(self, margins: Margins) -> Iterator[Binding]:
        floor = margins.data.min_price
        at_floor = (floor > 0) & (margins.price <= floor * (1 + TOLERANCE))
        is_open = ~margins.price_is_locked
        yield Binding("max_price", margins.at_ceiling & ~margins.pinned & is_open, margins.gain_by_price, margins.price)
        yield Binding("min_price", at_floor & is_open, -margins.gain_by_price, margins.price)
