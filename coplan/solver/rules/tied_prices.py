"""A tied product has a price in every period, within the reach of its rules, and shares it until the next review."""

import numpy as np

from coplan.model.arrays import Arrays
from coplan.model.price_reach import price_limits
from coplan.solver.rules.base import Rule
from coplan.solver.terms import Terms


class TiedPrices(Rule):
    fields = ("price_reviews",)

    def is_active(self, data: Arrays) -> bool:
        return bool(data.tied.any())

    def narrow(self, terms: Terms, data: Arrays) -> None:
        terms.price_is_free &= ~data.tied
        terms.one_price &= ~data.tied  # constant pricing is then a single review
        terms.floor, terms.ceiling = price_limits(data)


class CrossEffects(Rule):
    """It comes after the rules that limit prices. The shift is part of each market's rows."""

    fields = ("cross_elasticity",)

    def is_active(self, data: Arrays) -> bool:
        return bool(data.cross_slope.any())

    def narrow(self, terms: Terms, data: Arrays) -> None:
        today = data.today_price[:, None]
        rises = (np.where(data.crossed[:, None], limit - today, 0.0) for limit in (terms.floor, terms.ceiling))
        at_floor, at_ceiling = (data.cross_slope[:, :, None] * rise[data.partner] for rise in rises)
        terms.least_shift = np.minimum(at_floor, at_ceiling).sum(axis=1)
        terms.most_shift = np.maximum(at_floor, at_ceiling).sum(axis=1)
