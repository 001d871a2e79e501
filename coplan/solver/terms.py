"""The terms on which each product is made, stocked and sold, once every rule has had its say.

The rules write here and the engines read here, so that no engine need know which field a limit came from.
"""

from dataclasses import dataclass

import numpy as np

from coplan.model.arrays import delayed
from coplan.plan import TOLERANCE
from coplan.shapes import Bools, Floats, Ints


@dataclass
class Terms:
    """Arrays are (J, T) unless stated, and "no limit" is inf."""

    least_lot: Floats  # in a period with a setup
    most_lot: Floats  # below 0 where not even a setup fits
    must_set_up: Bools
    lot_step: Floats  # (J, 1) of which a lot is a whole multiple, or 0
    lead: Ints  # (J,) periods from the start of a lot, by which lots are listed, to its arrival
    inflow: Floats  # units that come to hand in the period, already paid for
    least_stock: Floats  # of stock less backlog
    most_stock: Floats
    backlog_cost: Floats  # for each unit below 0
    target_stock: Floats
    shortfall_cost: Floats  # for each unit below the target
    target_may_pay: Bools  # (J, 1) whether it could be worth making anything just to come nearer to it
    orders: Floats  # the least sales
    floor: Floats  # of the price
    ceiling: Floats
    one_price: Bools  # (J,) whether all periods share a price
    price_is_free: Bools  # (J,) whether a price may move by itself and by any amount, within its floor and ceiling
    least_shift: Floats  # what the other products' prices add to f
    most_shift: Floats
    least_spend: Floats  # in a period with any advertising
    given_spend: Floats  # NaN where the spend is to be chosen

    @classmethod
    def unlimited(cls, products: int, periods: int) -> "Terms":
        """The terms of a model with no rules."""

        def table(value: float) -> Floats:
            return np.full((products, periods), value)

        return cls(
            least_lot=table(0.0),
            most_lot=table(np.inf),
            must_set_up=np.zeros((products, periods), dtype=bool),
            lot_step=np.zeros((products, 1)),
            lead=np.zeros(products, dtype=int),
            inflow=table(0.0),
            least_stock=table(0.0),
            most_stock=table(np.inf),
            backlog_cost=table(np.inf),
            target_stock=table(0.0),
            shortfall_cost=table(0.0),
            target_may_pay=np.zeros((products, 1), dtype=bool),
            orders=table(0.0),
            floor=table(0.0),
            ceiling=table(np.inf),
            one_price=np.zeros(products, dtype=bool),
            price_is_free=np.ones(products, dtype=bool),
            least_shift=table(0.0),
            most_shift=table(0.0),
            least_spend=table(0.0),
            given_spend=table(np.nan),
        )

    @property
    def received(self) -> Floats:
        """The inflow so far."""
        return np.cumsum(self.inflow, axis=1)

    @property
    def locked_lots(self) -> Floats:
        """What is made whatever else is decided."""
        return self.least_lot * self.must_set_up

    @property
    def wanted_stock(self) -> Floats:
        """The stock that must be kept, or may be worth keeping, for its own sake."""
        return np.maximum(self.least_stock, self.target_stock * self.target_may_pay)

    @property
    def backlogs(self) -> Bools:
        """(J, 1) whether the product may ever deliver late."""
        return np.asarray(np.any(self.least_stock < 0, axis=1, keepdims=True))

    def on_arrival(self, started: Floats) -> Floats:
        return delayed(started, self.lead)

    def at_start(self, arriving: Floats) -> Floats:
        return delayed(arriving, -self.lead)

    def usable(self, arriving: Floats) -> Floats:
        """How much of what arrives each period can sell: what has come so far or, with backlog, what ever will."""
        so_far = np.cumsum(arriving, axis=1)
        return np.where(self.backlogs, so_far[:, -1:], so_far)

    def supplied(self, setup: Bools) -> Bools:
        """Where there can be anything to sell, with these setups."""
        kept = np.minimum.accumulate(self.least_stock[:, ::-1], axis=1)[:, ::-1]
        return (self.usable(self.on_arrival(setup * 1.0)) > 0) | (self.usable(self.inflow) > np.maximum(kept, 0.0))

    def cheapest(self, cost: Floats, holding: Floats) -> Floats:
        """The least cost of a unit in each period, if it is made at `cost` and then held or delivered late.

        Until the first lot can arrive, it is the first period's cost.
        """
        least = delayed(cost, self.lead, cost[:, :1]).T.copy()
        for t, carrying in enumerate(holding.T[:-1]):
            np.minimum(least[t + 1], least[t] + carrying, out=least[t + 1])
        for t in reversed(range(len(least) - 1)) if self.backlogs.any() else ():
            np.minimum(least[t], least[t + 1] + self.backlog_cost[:, t], out=least[t])
        return np.ascontiguousarray(least.T)

    def rounded(self, lots: Floats) -> Floats:
        return self.rounded_down(lots + self.lot_step / 2)

    def rounded_up(self, lots: Floats) -> Floats:
        return -whole_steps(-lots, self.lot_step)

    def rounded_down(self, lots: Floats) -> Floats:
        return whole_steps(lots, self.lot_step)


def whole_steps(lots: Floats, step: Floats) -> Floats:
    """Rounded down where there is a step, passing over a rounding error."""
    if not step.any():
        return lots
    divisor = np.where(step > 0, step, 1.0)
    return np.where(step > 0, np.floor(lots / divisor + TOLERANCE) * divisor, lots)
