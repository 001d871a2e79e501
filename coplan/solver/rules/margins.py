"""What small changes to a plan would earn, with its setups kept. The rules price their limits from these."""

import numpy as np

from coplan.model import Model
from coplan.model.arrays import Arrays, delayed
from coplan.plan import TOLERANCE
from coplan.shapes import Bools, Floats
from coplan.solver import tuning
from coplan.solver.solution import Solution


class Margins:
    """All are (J, T)."""

    def __init__(self, model: Model, data: Arrays, solution: Solution) -> None:
        self.model = model
        self.data = data
        self.plan = plan = solution.plan
        self.near = TOLERANCE * plan.size  # a quantity this near to a limit is at it
        self.price = np.nan_to_num(plan.price)
        self.unit_worth = solution.worth.unit_in_the_long_run
        self.unit_cost = data.unit_cost + data.capacity_use.T @ solution.worth.capacity  # capacity included
        self.lot_margin = delayed(self.unit_worth, -data.lead_time) - self.unit_cost  # from starting one more unit
        self.whole_lot_margin = delayed(solution.worth.unit, -data.lead_time) - self.unit_cost  # if no lot could follow
        self.dollar_worth = solution.worth.dollar

        worth_later = np.zeros(data.shape)
        worth_later[:, :-1] = self.unit_worth[:, 1:]
        self.carrying = data.holding_cost + self.unit_worth - worth_later  # the loss from one more unit in stock

        self.at_orders = (data.min_sales > 0) & (plan.sales <= data.min_sales * (1 + TOLERANCE))
        self.at_ceiling = self.price >= data.max_price * (1 - TOLERANCE)
        locked = ~np.isnan(data.locked_price)
        self.price_is_locked = np.where(data.constant[:, None], locked.any(axis=1, keepdims=True), locked)
        self._price_effects()

    def _price_effects(self) -> None:
        """Set the gain from a rise of 1 in the price, and from the rise that one unit less of orders would allow."""
        data, plan = self.data, self.plan
        slope = np.zeros(data.shape)
        for rows, curve in data.curves():
            slope[rows] = curve.slope(np.where(plan.sales[rows] > 0, self.price[rows], 1.0))
        units_lost = data.seasonality * -slope
        served = (plan.sales > 0) & (plan.lost_sales == 0)
        pinning = self.at_orders & served  # these orders take all the demand, so the price cannot rise
        priced = np.array([product.demand != "fixed" for product in self.model.products])[:, None]
        rise = priced * (plan.sales - (served & ~pinning) * (self.price - self.unit_worth) * units_lost)

        by_shift = data.seasonality * served * (self.price - self.unit_worth)
        np.add.at(rise, data.partner, data.cross_slope[:, :, None] * by_shift[:, None])
        at_index = plan.price_index >= data.max_price_index * (1 - tuning.NEAR_THE_INDEX)
        rise *= ~(at_index & (data.index_weight[:, None] > 0))  # there a rise must be paid for by another's cut

        pins = self._over_shared_price(pinning)
        shared_rise = self._over_shared_price(rise)
        self.pinned = pins > 0
        self.gain_by_price = shared_rise / self._over_shared_price(np.ones(data.shape))
        gain_by_pin = shared_rise / np.maximum(pins, 1) / np.maximum(units_lost, tuning.TINY)
        self.gain_by_unpinning = (pinning & ~self.at_ceiling) * gain_by_pin

    def _over_shared_price(self, table: Floats | Bools) -> Floats:
        """For each cell, the sum over the periods that must have its price."""
        starts = self.data.may_change | (np.arange(self.data.shape[1]) == 0)
        term = np.cumsum(starts) - 1
        return np.bincount(term, table.ravel())[term].reshape(table.shape).astype(float)
