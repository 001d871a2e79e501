"""In every period, today's volumes cost at most a multiple of what they cost at today's prices."""

import numpy as np

from coplan.errors import Problem
from coplan.model import Model
from coplan.model.arrays import Arrays
from coplan.plan import TOLERANCE
from coplan.solver import tuning
from coplan.solver.program.factory import Factory
from coplan.solver.rules.base import Rule, Shortfall, figure
from coplan.wording import periods_text


class PriceIndex(Rule):
    fields = ("max_price_index",)

    def is_active(self, data: Arrays) -> bool:
        return bool(data.index_weight.any())

    def add_rows(self, factory: Factory) -> None:
        data, prices = factory.data, factory.prices
        if prices is None:
            return
        weight = data.index_weight[:, None]
        index = (prices.price * weight).sum(axis=0)[None]
        is_new = np.asarray(prices.starts.any(axis=0, keepdims=True))
        lowest = np.sum(weight * prices.low, axis=0)
        # The lowest prices may pass the maximum by a rounding error, and a primal needs a little room to move in.
        just_met = factory.is_primal | (lowest < data.max_price_index + TOLERANCE)
        limit = np.maximum(data.max_price_index, (lowest + tuning.HAIR) * just_met)
        leeway = factory.leeway("max_price_index", np.ones((1, 1)), is_new)
        factory.program.at_most(index, limit + leeway, is_new)

    def explain(self, shortfall: Shortfall, model: Model, data: Arrays) -> Problem:
        needed = figure(data.max_price_index + shortfall.amount, 1)
        message = (
            f"In {periods_text(model.periods, [shortfall.period])} prices must rise to an index of {needed}, for "
            f"demand to be what can be served, and the maximum is {data.max_price_index:g}. "
            "Raise the maximum, allow lost sales, or add capacity."
        )
        return Problem(message, "max_price_index")
