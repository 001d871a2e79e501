"""The moves of price in a plan, and what each does to demand."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coplan.plan import TOLERANCE, Plan
from coplan.shapes import Bools, Floats


@dataclass(frozen=True, eq=False)
class PriceChanges:
    """All arrays are (J, T). `before` is the price in force when the period starts, and NaN while there is none.

    It stays in force through a period in which the product is not offered.
    """

    plan: Plan
    changed: Bools
    before: Floats

    @classmethod
    def of(cls, plan: Plan) -> "PriceChanges":
        """Under a rule of prices the audit says what a change is. A free price must move by more than rounding."""
        changed, before = np.zeros(plan.data.shape, dtype=bool), np.empty(plan.data.shape)
        in_force = plan.data.today_price
        for t, price in enumerate(plan.price.T):
            before[:, t] = in_force
            has_moved = np.abs(price - in_force) > TOLERANCE * price
            changed[:, t] = np.where(plan.data.tied, plan.price_changed[:, t], has_moved)
            in_force = np.where(changed[:, t] | np.isnan(in_force), price, in_force)
        return cls(plan, changed, before)

    @cached_property
    def demand_unchanged(self) -> Floats:
        """The period's demand had this one price not moved, with advertising and the other prices as planned."""
        plan = self.plan
        return plan.data.demand(self.before, plan.advertising, plan.data.shift(plan.price))
