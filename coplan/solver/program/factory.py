"""The factory as variables and rows: setups, production and stock. Each active rule then adds rows of its own."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from coplan.model.arrays import Arrays
from coplan.model.price_reach import Reach
from coplan.shapes import Bools, Floats, Ints
from coplan.solver.program.linear import Amount, Linear, total
from coplan.solver.program.program import NO_ROW, Program
from coplan.solver.setups import NO_SETUP, OPEN, SETUP
from coplan.solver.terms import Terms

# Given a field, the typical size of its limits and where they apply: by how much they may be passed.
Leeway = Callable[[str, Floats, Bools], Amount]


def no_leeway(field: str, unit: Floats, where: Bools) -> Amount:
    return 0.0


class Prices(NamedTuple):
    """The prices of the tied products, each (J, T). A variable holds from one of the `starts` until the next."""

    price: Linear
    starts: Bools
    low: Floats
    high: Floats
    reach: Reach


class Factory:
    """`setup`, `production` and `stock` are (J, T), and `stock` is `on_hand` less `backlog`.

    `quantity` and `money` are each product's typical ones, (J, 1).
    """

    def __init__(
        self, program: Program, data: Arrays, quantity: Floats, money: Floats, leeway: Leeway = no_leeway
    ) -> None:
        self.program = program
        self.data = data
        self.quantity = quantity[:, None]
        self.money = money[:, None]
        self.leeway = leeway
        self.capacity_rows = np.full(data.capacity.shape, NO_ROW)
        self.is_primal = False  # if so, the program can have no whole variables
        self.given_lots: Floats | None = None
        self.prices: Prices | None = None
        self._costs: list[Linear] = []

    def add_flows(self, terms: Terms, sales: Linear, choices: Ints, most_lot: Floats, windfall: Amount = 0.0) -> None:
        """Make and stock what is sold. `choices` are those of `setups.py`, and an open one needs a finite lot.

        A `windfall` is stock from nowhere, by which a program with no true solution is given one.
        """
        program, data = self.program, self.data
        self.sales = sales
        self.setup = program.whole((choices == SETUP) * 1.0, (choices != NO_SETUP) * 1.0)
        self.production = program.number(self.quantity, 0.0, np.where(choices == NO_SETUP, 0.0, most_lot), self.money)
        self.most_lot = np.where(choices == NO_SETUP, 0.0, most_lot)
        self.on_hand = self.stock = program.number(self.quantity, np.zeros(data.shape), np.inf, self.money)
        self.backlog = program.number(self.quantity, 0.0, np.maximum(-terms.least_stock, 0.0), self.money)
        if self.backlog.varies.any():
            self.stock = self.on_hand - self.backlog
        is_open = choices == OPEN
        program.at_most(self.production, self.setup * np.where(is_open, most_lot, 0.0), is_open)
        at_hand = self.stock.delayed(1) + self.production.delayed(terms.lead) + terms.inflow + windfall
        if terms.lead.any():
            at_hand += self.leeway("lead_time", self.quantity, np.arange(data.shape[1]) < terms.lead[:, None])
        self.balance_rows = program.equal(at_hand, sales + self.stock)
        self.pay(self.production * data.unit_cost)
        self.pay(self.on_hand * data.holding_cost)
        self.pay(self.setup * data.setup_cost)

    def keep(self, field: str, small: Amount, large: Amount, where: Bools) -> None:
        """Keep a product's limit, in units of the product, or pass it by as much as the leeway allows."""
        self.program.at_most(small, large + self.leeway(field, self.quantity, where), where)

    def pay(self, amount: Linear) -> None:
        self._costs.append(amount)

    @property
    def cost(self) -> Linear:
        """All but advertising."""
        return total(self._costs)
