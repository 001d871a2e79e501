"""A price moves by at most a share of the one before, and each move may have a cost."""

import numpy as np

from coplan.model.arrays import Arrays
from coplan.plan import SAME_PRICE
from coplan.shapes import Floats
from coplan.solver.program.factory import Factory, Prices
from coplan.solver.program.linear import Linear
from coplan.solver.rules.base import Rule


class PriceChanges(Rule):
    fields = ("max_price_change", "price_change_cost")

    def is_active(self, data: Arrays) -> bool:
        return bool(np.isfinite(data.max_price_change).any() or data.price_change_cost.any())

    def add_rows(self, factory: Factory) -> None:
        """The first period's limit is in the range of its price. A primal keeps the changes that it is given."""
        data, prices, program = factory.data, factory.prices, factory.program
        if prices is None:
            return
        before = prices.price.delayed(1) + _in_first_period(data)
        move = prices.price - before
        is_limited = np.isfinite(data.max_price_change)[:, None]
        most_move = before * np.where(is_limited, data.max_price_change[:, None], 0.0)
        limited = prices.starts & is_limited & (np.arange(data.shape[1]) > 0) & prices.price.varies & before.varies
        program.at_most(move, most_move, limited)
        program.at_most(-move, most_move, limited)
        if not factory.is_primal:
            self._charge(factory, prices, move)

    def _charge(self, factory: Factory, prices: Prices, move: Linear) -> None:
        data, program = factory.data, factory.program
        today = data.today_price[:, None]
        low_before, high_before = (np.hstack([today, limit[:, :-1]]) for limit in (prices.low, prices.high))
        charged = prices.starts & (data.price_change_cost[:, None] > 0) & ~np.isnan(low_before)
        changed = program.whole(0.0, 1.0 * charged)
        for rise, widest in ((move, prices.high - low_before), (-move, high_before - prices.low)):
            program.at_most(rise, changed * np.fmax(widest, 0.0), charged & (widest > SAME_PRICE * prices.high))
        factory.pay(changed * data.price_change_cost[:, None])


def _in_first_period(data: Arrays) -> Floats:
    return np.nan_to_num(data.today_price)[:, None] * (np.arange(data.shape[1]) == 0)
