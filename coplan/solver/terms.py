"""The terms on which each product is made, stocked and sold, once every rule has had its say.

The rules write here and the engines read here, so that no engine need know which field a limit came from.
"""

from dataclasses import dataclass

import numpy as np

from coplan.shapes import Bools, Floats


@dataclass
class Terms:
    """Arrays are (J, T) unless stated, and "no limit" is inf."""

    least_lot: Floats  # in a period with a setup
    most_lot: Floats  # below 0 where not even a setup fits
    inflow: Floats  # units that come to hand in the period, already paid for
    least_stock: Floats
    most_stock: Floats
    orders: Floats  # the least sales
    floor: Floats  # of the price
    ceiling: Floats
    one_price: Bools  # (J,) whether all periods share a price
    price_is_free: Bools  # (J,) whether a price may move by itself and by any amount, within its floor and ceiling
    least_spend: Floats  # in a period with any advertising

    @classmethod
    def unlimited(cls, products: int, periods: int) -> "Terms":
        """The terms of a model with no rules."""

        def table(value: float) -> Floats:
            return np.full((products, periods), value)

        return cls(
            least_lot=table(0.0),
            most_lot=table(np.inf),
            inflow=table(0.0),
            least_stock=table(0.0),
            most_stock=table(np.inf),
            orders=table(0.0),
            floor=table(0.0),
            ceiling=table(np.inf),
            one_price=np.zeros(products, dtype=bool),
            price_is_free=np.ones(products, dtype=bool),
            least_spend=table(0.0),
        )

    @property
    def received(self) -> Floats:
        """The inflow so far."""
        return np.cumsum(self.inflow, axis=1)
