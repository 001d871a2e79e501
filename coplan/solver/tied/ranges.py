"""Finite ranges for tied prices that still hold a best plan.

One tied price cannot be moved alone. But all of a product's prices can be held above one price point, or below
another: that adds no change and widens none, so it keeps every rule. Arrays are (J, T) unless stated.
"""

import numpy as np

from coplan.model.arrays import Arrays
from coplan.model.price_points import PricePoints
from coplan.model.price_reach import Reach, endless_at_zero, reach
from coplan.shapes import Bools, Floats, Ints
from coplan.solver import ranges, tuning
from coplan.solver.terms import Terms


class Ties:
    """What the engines need to know of the tied `products`. The rows of other products mean nothing.

    Where a price has an `open_top`, the highest in its range stands for all those above it too.
    """

    def __init__(self, data: Arrays, terms: Terms, supply: Floats, most_spend: Floats) -> None:
        self.data = data
        self.terms = terms
        self.products: Ints = np.flatnonzero(data.tied)
        self.points = PricePoints(data, np.arange(data.shape[0]))
        self.opens: Bools = data.may_change | (np.arange(data.shape[1]) == 0)  # where a term of one price begins
        self.most_lift = data.ad_effect[:, None] * most_spend ** data.ad_exponent[:, None]
        self.endless: Bools = endless_at_zero(data)

        floor = np.maximum(terms.floor, self._bottom(supply))
        top, is_open = self._top(supply)
        self.open_top: Bools = is_open & (terms.ceiling > top) & data.tied[:, None]
        ceiling = np.minimum(terms.ceiling, top)
        self.reach = self._reach_that_sells(floor, ceiling, supply)
        self.open_top &= self.reach.high >= top

    @property
    def has_path(self) -> Bools:
        """(J,) whether a period's price matters to the next one's."""
        data = self.data
        is_limited = np.isfinite(data.max_price_change) | (data.price_change_cost > 0)
        return data.tied & (is_limited | ~self.opens.all(axis=1))

    def _bottom(self, supply: Floats) -> Floats:
        """(J, 1). A rise to it pays, unless a low price serves the index or another product."""
        data, terms = self.data, self.terms
        today = data.today_price
        lowest = ranges.lowest_shared_price(data, terms, supply)
        bottom = np.fmin(np.minimum(lowest, terms.ceiling.min(axis=1)), today)
        bottom = self.points.down(np.where(np.isinf(bottom), 0.0, bottom))
        serves_others = (data.index_weight > 0) | data.crossed

        # An endless curve has no demand to speak of at 0 itself, so its range stops just short of that.
        if data.allow_lost_sales:
            nearly_free = tuning.NEARLY_FREE * today
        else:
            flooded = data.demand(np.broadcast_to(today[:, None], data.shape), 0.0) * tuning.FLOODED_MARKET
            nearly_free = ranges.price_for(data, flooded).min(axis=1)
        nearly_free = np.minimum(nearly_free, terms.ceiling.min(axis=1))
        return np.where(serves_others, np.where(self.endless, nearly_free, 0.0), bottom)[:, None]

    def _top(self, supply: Floats) -> tuple[Floats, Bools]:
        """(J, 1) a price above which nothing sells, or so little that the top is left open; and whether it is."""
        data, terms = self.data, self.terms
        needed = np.fmax(terms.floor.max(axis=1), data.today_price)[:, None]
        overtime = data.capacity_use.T @ data.overtime_cost.max(axis=1)
        dearest = np.median(data.unit_cost, axis=1) + np.median(data.holding_cost, axis=1) * data.shape[1] + overtime
        scarce = np.where((supply > 0) & (data.seasonality > 0), ranges.price_for(data, supply), 0.0)
        likely = np.maximum(needed, scarce.max(axis=1, keepdims=True))

        ceilings = np.where(np.isfinite(terms.ceiling), terms.ceiling, 0.0).max(axis=1, keepdims=True)
        most_lift = self.most_lift.max(axis=1, keepdims=True)
        top = np.zeros(needed.shape)
        is_open = np.zeros(needed.shape, dtype=bool)
        for rows, curve in data.curves():
            if curve.reaches_zero:
                top[rows] = np.maximum(curve.price(-most_lift[rows]), needed[rows])
                continue
            is_open[rows] = True
            with np.errstate(all="ignore"):
                best = np.where(curve.inelastic, 0.0, curve.best_price(dearest[rows, None]))
                usual = np.maximum(best, np.where(likely[rows] > 0, likely[rows], 1.0 * (best == 0)))
                top[rows] = np.fmin(curve.price(tuning.DRIED_UP_MARKET * curve.volume(usual)), tuning.OPEN_TOP * usual)
            # Wherever revenue may rise with the price for good, the planner has had to set a ceiling.
            may_rise = curve.inelastic | (most_lift[rows] > 0)
            top[rows] = np.maximum(np.maximum(top[rows], usual), ceilings[rows] * may_rise)
        top[data.crossed] = np.inf
        return self.points.up(top), is_open

    def _reach_that_sells(self, floor: Floats, ceiling: Floats, supply: Floats) -> Reach:
        """Without the prices that would miss the orders, or raise more demand than can be served."""
        data, terms, rows = self.data, self.terms, self.products
        for_orders = ranges.price_for(data, terms.orders, self.most_lift + terms.most_shift)
        highest = np.minimum(ceiling, np.where(terms.orders > 0, for_orders, np.inf) * (1 + tuning.SELLING_SLACK))
        lowest = floor
        if not data.allow_lost_sales:
            for_supply = np.where(data.seasonality > 0, ranges.price_for(data, supply, terms.least_shift), 0.0)
            for_supply = np.where(self.open_top, np.minimum(for_supply, ceiling), for_supply)
            lowest = np.maximum(floor, for_supply * (1 - tuning.SELLING_SLACK))

        found = Reach(np.ones(data.shape), np.ones(data.shape), np.full(data.shape, np.nan))
        for limits in ((lowest, highest), (floor, ceiling), (terms.floor, ceiling)):  # the later have no plan
            own = reach(data, rows, limits[0][rows], limits[1][rows])
            for table, values in zip(found, own, strict=True):
                table[rows] = values
            rows = rows[own.is_empty.any(axis=1)]
            if not rows.size:
                break
        return found

    def most_useful_sales(self, most_spend: Floats) -> Floats:
        """Where sales may be lost, it pays to refuse any more: they would sell below cost."""
        data, terms = self.data, self.terms
        if not data.allow_lost_sales:
            return np.full(data.shape, np.inf)
        cost = terms.cheapest(data.unit_cost, data.holding_cost)
        with np.errstate(over="ignore"):
            above_cost = data.demand(np.maximum(cost, self.reach.low), most_spend, terms.most_shift)
        useful = np.maximum(above_cost, ranges.forced_sales(terms)) + terms.lot_step
        return np.where(data.tied[:, None], useful, np.inf)

    def terms_of(self, j: int) -> list[Ints]:
        """The product's periods, in the runs that share a price."""
        return np.split(np.arange(self.data.shape[1]), np.flatnonzero(self.opens[j])[1:])
